"""The four annual costs and their sum, of one design or of several side by side."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from minimalwhen.design.result import CostBreakdown
from minimalwhen.report.plots.style import INK, SERIES, canvas, legend_below
from minimalwhen.report.text import money

_PARTS = ("Machines", "Electricity", "Exchangers", "Utilities", "Total")


def costs_figure(designs: Mapping[str, CostBreakdown]) -> Figure:
    """`designs` maps a label for the legend, which may be empty, to costs."""
    figure, axes = canvas(5.6, 1.3 + 1.0 * len(designs))
    height = 0.76 / len(designs)
    for index, (label, costs) in enumerate(designs.items()):
        amounts = [costs.work_capital, costs.work_operating, costs.heat_capital, costs.heat_operating, costs.total]
        places = np.arange(len(_PARTS)) + (index - (len(designs) - 1) / 2) * height
        colour = SERIES[index % len(SERIES)]
        axes.barh(places, amounts, 0.9 * height, color=colour if label else [*[colour] * 4, INK], label=label)
        for place, amount in zip(places, amounts, strict=True):
            # Always to the right, so that the label of a credit cannot run into the names.
            at = max(amount, 0.0), place
            axes.annotate(money(amount), at, (4, 0), textcoords="offset points", va="center", fontsize=8, color=INK)
    axes.set_yticks(range(len(_PARTS)), _PARTS)
    axes.invert_yaxis()
    axes.grid(False)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0, labelsize=9)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel("Cost per year", fontsize=8, color=INK)
    legend_below(figure, axes, columns=2)
    return figure
