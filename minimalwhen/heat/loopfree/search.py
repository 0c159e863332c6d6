"""Best-first branch and bound over the utilities' duties. The tables settle everything else."""

import heapq
import itertools
import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from minimalwhen.heat.clock import Clock, OutOfTime
from minimalwhen.heat.loopfree.duties import Box
from minimalwhen.heat.loopfree.layout import Layout
from minimalwhen.heat.loopfree.points import free_axes, network_at
from minimalwhen.heat.loopfree.records import FOREST
from minimalwhen.heat.loopfree.workspace import Candidates, Workspace
from minimalwhen.heat.network import HeatNetwork
from minimalwhen.heat.problem import HeatProblem

# Wide boxes have dense tables and weak bounds. From this many nodes on, the first box is cut into slices that double
# in width, beginning at this share of the streams' total duty.
_SLICED_FROM, _FIRST_SLICE = 9, 0.01

_threads = threading.local()


@dataclass(frozen=True)
class Node:
    """The networks of one layout whose utility duties lie in a box. None of them costs less than `bound`."""

    bound: float
    layout: Layout
    box: Box
    candidates: Candidates | None = None  # None until the box, or a wider one, has been screened


def roots(problem: HeatProblem) -> list[Node]:
    """Nodes that cover every loop-free network of a problem that has tasks."""
    usable = [side for side in problem.utilities if problem.greatest_duty(side) > 0]
    nodes: list[Node] = []
    for count in range(min(len(usable), len(problem.tasks)) + 1):  # a stream has at most one heater or cooler
        for used in itertools.combinations(usable, count):
            layout = Layout(problem, used)
            box = layout.duties.narrow(layout.duties.whole, math.inf)
            for part in _slices(layout, box) if box else ():
                nodes.append(Node(layout.duties.least_cost(part) + problem.least_capital, layout, part))
    return nodes


def _slices(layout: Layout, box: Box) -> Iterable[Box]:
    width = _FIRST_SLICE * float(np.abs(layout.signed[: layout.streams]).sum())
    if len(box.low) == 1 and layout.nodes >= _SLICED_FROM and layout.fits_tables:
        least = box.low[0]
        while (at := max(least + width, 2 * box.low[0] - least)) < box.high[0] - width:
            part, box = box.split(0, at)
            yield part
    yield box


@dataclass
class Exploration:
    """A search from some nodes for the cheapest network below `cutoff`, which falls with each one found.

    Without `bridges`, no group of connected streams may use more than one utility.
    """

    cutoff: float
    tolerance: float
    bridges: bool = True
    best: HeatNetwork | None = None
    closed: float = math.inf  # no network of the nodes that are done with costs less
    visited: int = 0
    _queue: list[tuple[float, int, Node]] = field(default_factory=list)
    _serials: Iterable[int] = field(default_factory=itertools.count)

    @property
    def open(self) -> list[Node]:
        return [node for _, _, node in sorted(self._queue)]

    def add(self, nodes: Iterable[Node]) -> None:
        for node, serial in zip(nodes, self._serials, strict=False):
            if node.layout.fits_tables:
                heapq.heappush(self._queue, (node.bound, serial, node))
            else:
                self.closed = min(self.closed, node.bound)

    def run(self, clock: Clock, most_nodes: float = math.inf, most_states: float = math.inf) -> None:
        """Search until nothing is open, the effort is spent or time is up. The fields are valid in each case."""
        if not hasattr(_threads, "workspace"):
            _threads.workspace = Workspace()
        workspace: Workspace = _threads.workspace
        most_states += workspace.states_costed
        while self._queue and self.visited < most_nodes and workspace.states_costed < most_states:
            node = self._queue[0][2]
            try:
                bound, children = self._visit(workspace, node, clock)
            except OutOfTime:
                return
            heapq.heappop(self._queue)
            # What a visit prunes costs at least the cutoff of that moment, and the cutoff only falls.
            self.closed = min(self.closed, self.cutoff, math.inf if children else bound)
            self.add(children)

    def _visit(self, workspace: Workspace, node: Node, clock: Clock) -> tuple[float, list[Node]]:
        """A node's bound, and its children if it needs any."""
        if node.bound >= self.cutoff - self.tolerance:
            return node.bound, []
        layout = node.layout
        box = layout.duties.narrow(node.box, self.cutoff - layout.problem.least_capital)
        if box is None:
            return math.inf, []
        self.visited += 1
        candidates = node.candidates
        if candidates is None:
            if self.cutoff == math.inf and len(box.low):  # one point is much quicker, and its cost prunes the box
                point = self._screen(workspace, layout, Box(box.middle, box.middle), clock)
                self._try(workspace, layout, point, box, clock)
            candidates = self._screen(workspace, layout, box, clock)
        workspace.set_box(layout, box)
        with workspace.costed(candidates, self.cutoff, clock) as costed:
            bound = max(costed.cost, node.bound)
            if bound >= self.cutoff:
                return bound, []
            candidates = costed.survivors(self.cutoff)
        self._try(workspace, layout, candidates, box, clock)
        widths = box.high - box.low
        axis = max(free_axes(layout, candidates), key=widths.__getitem__, default=None)
        if axis is None or widths[axis] < layout.tiny / 1000 or bound >= self.cutoff - self.tolerance:
            return bound, []
        return bound, [Node(bound, layout, part, candidates) for part in box.split(axis, box.middle[axis])]

    def _screen(self, workspace: Workspace, layout: Layout, box: Box, clock: Clock) -> Candidates:
        candidates = workspace.screen(layout, box, self.cutoff, clock)
        if self.bridges:
            return candidates
        agenda = candidates.agenda
        return Candidates(agenda[(agenda["members"] >> layout.streams == 0) | (agenda["kind"] == FOREST)], self.cutoff)

    def _try(self, workspace: Workspace, layout: Layout, candidates: Candidates, box: Box, clock: Clock) -> None:
        network = network_at(workspace, layout, candidates, box.middle, self.cutoff, clock)
        if network is not None and network.cost < self.cutoff:
            self.best, self.cutoff = network, network.cost
