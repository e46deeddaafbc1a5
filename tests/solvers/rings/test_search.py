from unittest import mock

import networkx as nx
import numpy as np
import pytest

import degnet
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.run import Run
from degnet.solvers.rings import tours
from degnet.solvers.rings.designs import Designs, is_two_connected
from tests.strategies import posed


def _lattice(limit):
    graph, rng = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(16, 34)), np.random.default_rng(0)
    nx.set_edge_attributes(graph, {edge: int(rng.integers(5, 15)) for edge in graph.edges}, "cost")
    nx.set_node_attributes(graph, limit, "max_degree")
    return posed(graph, "two-connected")


def test_a_sparse_table_gives_the_tours_of_a_dense_one():
    instance, found = _lattice(2), []
    for largest in (10**4, 10):
        run = Run()
        search = tours.TourSearch(
            candidates := Candidates(instance, run), run, lambda tour, r=run: r.offer(tour.ids, tour.total)
        )
        with mock.patch.object(tours, "LARGEST_MATRIX", largest):
            search.aim(np.zeros(instance.n), candidates.graph, candidates.graph.cost)
        search.search(600)
        search.restart(300)
        found.append((search.table.shape[1], run.upper))
    assert found[0][0] == instance.n > 20 > found[1][0]
    assert found[1][1] == pytest.approx(found[0][1], rel=0.01)
    assert found[0][1] < np.inf


def test_the_gaps_of_a_tour_are_closed_and_the_ports_repaired():
    instance = _lattice(3)
    whole, tour = Graph.of(instance), degnet.solve(_lattice(2), method="heuristic", time_limit=0.5)
    ids = [instance.edges.between(u, v)[0] for u, v, _ in tour.edges]
    designs = Designs(instance, run := Run())
    designs.promising = whole.ids
    designs.close_gaps(Graph.of(instance, np.delete(ids, np.s_[::9])), whole, 1e8)
    design = Graph.of(instance, run.best.edges)
    assert is_two_connected(design)
    assert design.degrees().max() <= 3
    assert run.upper < 1.1 * tour.objective
