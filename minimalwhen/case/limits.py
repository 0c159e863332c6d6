"""How large a case may be. The limits lie far above any plant, and are tested before anything slow."""

from collections.abc import Iterator, Mapping
from typing import Any

MOST_STREAMS = 1000
MOST_UTILITIES = 100
MOST_COMPONENTS = 100  # of one fluid
MOST_FLUID_NAMES = 500  # of one case, since each is looked up
MOST_KIJ = 5000


def excesses(data: Mapping[str, Any]) -> Iterator[str]:
    for key, limit in {"streams": MOST_STREAMS, "utilities": MOST_UTILITIES, "kij": MOST_KIJ}.items():
        entries = data.get(key)
        if isinstance(entries, list | tuple) and len(entries) > limit:
            yield f"{key}: has {len(entries):,} entries, and the limit is {limit:,}"
