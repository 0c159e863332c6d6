"""A stream's supply and target as text."""

from minimalwhen.case import Case, Stream
from minimalwhen.fluids import supply_state, target_state
from minimalwhen.report.text import Display


def stream_ends(case: Case, stream: Stream) -> tuple[str, str]:
    """Where a vapour fraction is given, the temperature is the one that follows from it."""
    show = Display(case)

    def text(t: float, p: float | None, vapour: float | None) -> str:
        return show.state(t, p) + ("" if vapour is None else f", {100 * vapour:.4g}% vapour")

    return (
        text(supply_state(case, stream).t, stream.p_supply, stream.vapour_supply),
        text(target_state(case, stream).t, stream.p_target, stream.vapour_target),
    )
