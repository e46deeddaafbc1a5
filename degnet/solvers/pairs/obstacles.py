"""Plain reasons why a network for all pairs does not exist."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from degnet.graphs.disjoint import Ways
from degnet.graphs.flows import Network
from degnet.graphs.graph import Graph, leaving
from degnet.graphs.search import doubly_joined, on_a_ring
from degnet.model.arrays import ints
from degnet.model.instance import Instance
from degnet.model.reasons import Reason, named, reason, shared_node
from degnet.model.words import plural, some


def obstacles(instance: Instance, graph: Graph) -> Iterator[Reason]:
    """A pair that may go unmet for a penalty is none."""
    if instance.posed_as.uses("penalties"):
        return
    yield from _small_cuts(instance, graph)
    if instance.disjoint == "nodes":
        ways, ends = Ways(graph, True), ints([(p.source, p.target, p.requirement) for p in instance.pairs]).T
        for pair in compress(instance.pairs, ends[2] > 1 + on_a_ring(graph, ends[0], ends[1])):
            for _, lost in ways.weak_cuts(
                np.ones(len(graph)), 1.0, pair.source, ints([pair.target]), pair.requirement - 0.5
            ):
                yield shared_node(instance, pair.source, pair.target, lost, pair.requirement)


def _small_cuts(instance: Instance, graph: Graph) -> Iterator[Reason]:
    network, ones, names = Network(graph.n, graph.tail, graph.head), np.ones(len(graph)), instance.names
    ends = ints([(pair.source, pair.target, pair.requirement) for pair in instance.pairs]).T
    for pair in compress(instance.pairs, (ends[2] > 2) | ~doubly_joined(graph, *ends)):
        for _, side in network.weak_sets(ones, ones, pair.source, ints([pair.target]), pair.requirement):
            cut = graph.sub(leaving(*graph.adjacency, side, -1))
            links = [[names[u], names[v]] for u, v in zip(cut.tail, cut.head, strict=True)]
            through = f"every path uses one of the links {some([f'{u}–{v}' for u, v in links])}"
            message = (
                f"{names[pair.source]} and {names[pair.target]} need {plural(pair.requirement, 'separate path')}, "
                f"but {through if links else 'no candidate links connect them'}."
            )
            lacking = plural(pair.requirement - len(links), "candidate link")
            remedy = f"Add {lacking} between {named(instance, side)} and the other nodes."
            yield reason(instance, "small-cut", message, [pair.source, pair.target], links=links, remedy=remedy)
