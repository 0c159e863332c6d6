"""What a case asks of the search."""

from minimalwhen.case.schema import Case


def needs_general(case: Case) -> str | None:
    """The first thing in the case that only the general scope can express, as a short noun phrase."""
    needs = {
        "periods": case.periods,
        "a steam cycle": case.steam_cycles,
        "a utility system": case.systems,
        "a utility in series": any(utility.series for utility in case.utilities),
        "a utility's investment": any(utility.investment for utility in case.utilities),
        "an open target": any(stream.open_target for stream in case.streams),
    }
    return next((need for need, present in needs.items() if present), None)


def without_systems(case: Case) -> Case:
    """What the minimal scope can solve: plain utilities, fixed targets, and the matches between these."""
    streams = tuple(stream.model_copy(update={"open_target": None}) for stream in case.streams)
    utilities = tuple(utility.model_copy(update={"series": None, "investment": None}) for utility in case.utilities)
    names = {stream.name for stream in streams} | {utility.name for utility in utilities}
    matches = tuple(match for match in case.matches or () if {match.hot, match.cold} <= names)
    kept = {"streams": streams, "utilities": utilities, "matches": matches or None}
    return case.model_copy(update=kept | {"systems": None, "steam_cycles": None})
