"""What a work network must do for one stream."""

from dataclasses import dataclass
from typing import Literal

from minimalwhen.fluids import State

MachineKind = Literal["compressor", "expander", "valve"]


@dataclass(frozen=True)
class PressureTask:
    """A stream's one change of pressure."""

    stream: str
    kind: MachineKind
    suction: State
    discharge: State
    power: float  # kW taken or given, never negative
    fcp: float  # the stream's heat capacity flow in kW/K, for cost laws with size = "fcp"
