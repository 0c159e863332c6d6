"""The keys that a sweep varies, and their values."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from minimalwhen.case import Case, CaseError
from minimalwhen.case.errors import refuse, shorten
from minimalwhen.case.overrides import override, parse_assignment

MOST_POINTS = 100_000

_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)


class Grid:
    """Every combination of the values, with the last key changing fastest."""

    def __init__(self, case: Case, vary: Mapping[str, Iterable[object]]) -> None:
        if not isinstance(vary, Mapping) or not vary:
            raise CaseError('vary: should map one or more keys to their values, such as {"emat": [5, 10]}')
        self.axes: dict[str, tuple[object, ...]] = {}
        faults = []
        for key, values in vary.items():
            try:
                self.axes[key] = _listed(key, values)
                _require_key(case, key, self.axes[key][0])
            except CaseError as error:
                faults += error.messages
        for outer, inner in itertools.permutations(self.axes, 2):
            if inner.startswith(f"{outer}."):
                faults.append(f"{inner}: is part of {outer}, which is varied too; vary one of the two")
        refuse(faults)
        self.size = math.prod(map(len, self.axes.values()))
        if self.size > MOST_POINTS:
            raise CaseError(f"vary: the grid has more than {MOST_POINTS:,} points, the limit for one sweep")

    def __iter__(self) -> Iterator[dict[str, object]]:
        return (dict(zip(self.axes, values, strict=True)) for values in itertools.product(*self.axes.values()))


def parse_variations(texts: Iterable[str]) -> dict[str, list[object]]:
    """Read each KEY=V1,V2,... as `--set` reads one value."""
    vary: dict[str, list[object]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = _split(listed)
        if not key or not all(value.strip() for value in values):
            raise CaseError(f"--vary {shorten(text)}: should be KEY=V1,V2,..., such as emat=5,10,20")
        if key in vary:
            raise CaseError(f"--vary {key}: is given twice; list all its values in one")
        vary[key] = [parse_assignment(f"{key}={value}")[1] for value in values]
    return vary


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes."""
    values, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{", "(")) - (token in ("]", "}", ")"))
        if token == "," and depth <= 0:
            values.append("")
        else:
            values[-1] += token
    return values


def _listed(key: object, values: Any) -> tuple[object, ...]:
    if not isinstance(key, str) or not key.strip():
        raise CaseError(f"vary: a key should be text, such as streams.HP1.t_supply, not {shorten(key)}")
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise CaseError(f"{key}: should have a list of values to take, not {shorten(values)}")
    listed = tuple(  # numpy's integers and booleans are not Python's, which the schema asks for
        value.tolist() if hasattr(value, "tolist") else value for value in itertools.islice(values, MOST_POINTS + 1)
    )
    if not listed:
        raise CaseError(f"{key}: has no values to take")
    return listed


def _require_key(case: Case, key: str, value: object) -> None:
    """Refuse a key that no value could make right. A bad value fails only its own points."""
    override(case.model_dump(mode="json"), {key: value})
    try:
        case.with_values({key: value})
    except CaseError as error:
        places = ((message.partition(": unknown key")[0], message) for message in error.messages)
        refuse(message for place, message in places if f"{key}.".startswith(f"{place}."))
