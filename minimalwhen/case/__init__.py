"""What the user states: the schema of a case, its units and its readers."""

from minimalwhen.case.costs import CostLaw, Costs, Electricity
from minimalwhen.case.errors import CaseError
from minimalwhen.case.matches import Match
from minimalwhen.case.periods import Period
from minimalwhen.case.quantities import Flow, Units
from minimalwhen.case.read import load
from minimalwhen.case.schema import Case
from minimalwhen.case.settings import Machines, Model
from minimalwhen.case.streams import Interaction, Stream, Utility

__all__ = [
    "Case",
    "CaseError",
    "CostLaw",
    "Costs",
    "Electricity",
    "Flow",
    "Interaction",
    "Machines",
    "Match",
    "Model",
    "Period",
    "Stream",
    "Units",
    "Utility",
    "load",
]
