"""Getting the general search's kernels ready, so that compiling them never counts against a time limit."""

import functools
import random

from minimalwhen.heat.compiled import is_cached
from minimalwhen.search.general.annealing import bare_flowsheet
from minimalwhen.search.general.descent import iterate
from minimalwhen.search.general.plant import Plant
from minimalwhen.search.general.settle import settle
from minimalwhen.search.warmup import small_case


def needs_compiling() -> bool:
    return not is_cached(iterate)


@functools.cache
def warm_up() -> None:
    plant = Plant(small_case())
    settle(plant, bare_flowsheet(plant, random.Random(0)))
