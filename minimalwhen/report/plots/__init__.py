"""A result's plots as matplotlib figures. None touches pyplot, so none opens a window or stays in memory."""

from typing import Literal, get_args

from matplotlib.figure import Figure

from minimalwhen.case import CaseError
from minimalwhen.case.errors import suggestion
from minimalwhen.design.result import Result
from minimalwhen.report.grid import grid_figure
from minimalwhen.report.plots.costs import costs_figure
from minimalwhen.report.plots.heat import composite_figure, exchanger_figure, grand_composite_figure
from minimalwhen.report.plots.sides import sides_of

Kind = Literal["grid", "composite", "grand-composite", "exchanger", "costs"]


def plot(result: Result, kind: Kind = "grid", name: str | None = None) -> Figure:
    """Draw a result's design. The kind "exchanger" takes the `name` of an exchanger, heater or cooler."""
    case, design = result.case, result.design
    if kind not in get_args(Kind):
        raise CaseError(f"kind: should be one of {', '.join(get_args(Kind))}, not {kind!r}")
    if design is None or result.costs is None:
        raise CaseError(f"result: has no design to plot; its status is {result.status}")
    if kind == "exchanger":
        exchangers = {exchanger.name: exchanger for exchanger in design.exchangers}
        if name is None:
            raise CaseError(f"name: missing; the design's exchangers are {', '.join(exchangers) or 'none'}")
        if name not in exchangers:
            raise CaseError(f"name: {name!r} is no exchanger of the design{suggestion(name, exchangers)}")
        return exchanger_figure(case, exchangers[name], sides_of(case, design)[name])
    if name is not None:
        raise CaseError(f"name: only an exchanger's plot takes one, not {kind!r}")
    if kind == "grid":
        return grid_figure(case, design)
    if kind == "costs":
        return costs_figure({"": result.costs})
    draw = composite_figure if kind == "composite" else grand_composite_figure
    return draw(case, design, sides_of(case, design))
