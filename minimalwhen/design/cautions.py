"""What a design's user should know about the properties that it rests on."""

from collections import defaultdict

from minimalwhen.case import Case
from minimalwhen.design.network import Design
from minimalwhen.design.periods import period_warnings


def property_warnings(case: Case, design: Design | None) -> list[str]:
    """Warnings on triple points, the ranges of correlations and k_ij. With no design, only streams' ends count."""
    return period_warnings(case, design or Design(), _in_one_period)


def _in_one_period(case: Case, design: Design) -> list[str]:
    ideal = case.model.properties == "ideal"
    streams = [stream for stream in case.streams if stream.fluid and not (ideal and stream.fcp and stream.kappa)]
    if not streams:
        return []
    from minimalwhen.fluids.validity import validity_warnings  # a case without real fluids never loads thermo

    # An ideal gas takes real properties at its supply and target only.
    return list(validity_warnings(case, streams, {} if ideal else _temperatures(design)))


def _temperatures(design: Design) -> dict[str, list[float]]:
    """Each stream's temperatures at the ends of its units, where its extremes lie."""
    visited: dict[str, list[float]] = defaultdict(list)
    for exchanger in design.exchangers:
        visited[exchanger.hot] += [exchanger.t_hot_in, exchanger.t_hot_out]
        visited[exchanger.cold] += [exchanger.t_cold_in, exchanger.t_cold_out]
    for machine in design.machines:
        visited[machine.stream] += [machine.t_in, machine.t_out]
    return visited
