"""A tree problem as it stands between two reductions: its graph, its best tree and its best duals."""

from functools import cached_property

import numpy as np

from degnet.graphs.graph import Graph
from degnet.graphs.spanning import Tree
from degnet.model.arrays import ints, mask_of
from degnet.model.demands import Demands, tree_demands
from degnet.model.errors import SolverError
from degnet.model.instance import Instance
from degnet.model.run import Design, Run
from degnet.solvers.steiner.arborescence import root_choices
from degnet.solvers.steiner.local_search import Draft, LocalSearch
from degnet.solvers.steiner.remainder import Remainder


class Core:
    """`graph` holds a best design, unless the run has one already. `draft` is the best tree known in that graph."""

    def __init__(self, instance: Instance, graph: Graph, run: Run) -> None:
        demands = tree_demands(instance)
        assert demands is not None
        self.instance, self.graph, self.run, self.demands = instance, graph, run, demands.without_met_groups()
        self.is_fixed = graph.among(instance.fixed)
        self.roots = root_choices(graph, self.demands)
        self.draft: Draft | None = None
        if (node := _single_node(self.demands)) is not None:
            self.submit(self.local.draft(np.zeros(len(graph), dtype=np.bool_), mask_of(graph.n, [node])))

    @cached_property
    def local(self) -> LocalSearch:
        return LocalSearch(self.graph, self.demands, self.is_fixed, self.run.rng)

    @property
    def keys(self) -> int:
        """How many terminals, prizes and members of groups the best tree holds."""
        return int(self.local.is_key[self.draft.inside].sum()) if self.draft else 0

    def note(self, draft: Draft | None) -> bool:
        """Keep a tree if it is the best here, and say whether it keeps every limit."""
        if draft and draft.beats(self.draft):
            self.draft = draft
        return draft is not None and not draft.excess

    def submit(self, draft: Draft | None) -> None:
        if self.note(draft) and draft:
            self.run.offer(self.graph.ids[draft.used], draft.value, int(draft.inside.argmax()))

    def recall(self) -> None:
        """Take up the run's best design, if the graph holds it."""
        best = self.run.best
        if best and best.node is not None and (not self.draft or self.draft.excess or best.value < self.draft.value):
            used = self.graph.among(best.edges)
            if used.sum() == len(best.edges):
                inside = mask_of(self.graph.n, np.r_[self.graph.tail[used], self.graph.head[used], best.node])
                self.note(self.local.draft(used, inside))

    def part(self, rest: Remainder, bounding: bool) -> "Core":
        """What is left of this graph as a problem of its own, whose designs come back here, and its bounds if asked."""
        run, known = self.run, Design(ints([]), self.run.upper - rest.offset)

        def relay(value: float | None, bound: float) -> None:
            nonlocal known
            if child.best and child.best is not known:
                known = child.best
                draft = self._lift(rest, known)
                if draft.excess or draft.value > (known.value + rest.offset) * (1 + 1e-9):
                    raise SolverError("a design of the reduced graph is none of the whole")
                self.submit(draft)
            if bounding:
                run.raise_bound(run.upper if child.proved else min(bound + rest.offset, run.upper))

        bound, seed = max(run.bound - rest.offset, 0.0), int(run.rng.integers(2**62))
        child = run.child(seed=seed, step=run.step, best=known, bound=bound, on_progress=relay)
        instance = rest.instance()
        core = Core(instance, Graph.of(instance), child)
        if not _is_joinable(core):
            child.raise_bound(child.upper)
        relay(None, child.bound)
        return core

    def _lift(self, rest: Remainder, design: Design) -> Draft:
        graph, small = self.graph, rest.graph
        nodes = np.r_[small.tail[design.edges], small.head[design.edges], design.node]
        used, inside = rest.expand(mask_of(len(small), design.edges), mask_of(small.n, nodes))
        links = graph.sub(used)  # two edges may stand for paths that meet, which closes a cycle
        tree = Tree.of(links, np.where(self.is_fixed[used], -1.0, links.cost))
        return self.local.pruned(mask_of(len(graph), np.flatnonzero(used)[tree.edges]), inside)


def _is_joinable(core: Core) -> bool:
    """Whether some component meets every terminal and group."""
    label = core.graph.components()
    common = set(label[core.demands.terminals].tolist())
    if len(common) > 1:
        return False
    sets = [common] * len(common) + [set(label[list(group)].tolist()) for group in core.demands.groups]
    return not sets or bool(set.intersection(*sets))


def _single_node(demands: Demands) -> int | None:
    """The best node that is a design by itself, if there is one."""
    wanted = [{v} for v in demands.terminals[:2].tolist()] + [set(group) for group in demands.groups]
    return min(set.intersection(*wanted), default=None) if wanted else int(demands.prizes.argmax())
