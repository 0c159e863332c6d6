"""What a heat network must do for one stream."""

from dataclasses import dataclass

from minimalwhen.fluids.curve import HeatCurve


@dataclass(frozen=True)
class HeatTask:
    """A stream's one stretch of cooling (`hot`) or heating, with its film coefficient in kW/(m² K)."""

    stream: str
    hot: bool
    curve: HeatCurve
    h: float
