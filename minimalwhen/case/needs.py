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
