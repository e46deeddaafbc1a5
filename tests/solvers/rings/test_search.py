from itertools import permutations
from unittest import mock

import networkx as nx
import numpy as np
import pytest

import degnet
from degnet.engine.cutting import CutLP
from degnet.generators import generate
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.run import Run
from degnet.solvers.rings import tours
from degnet.solvers.rings.combs import combs
from degnet.solvers.rings.designs import Designs, is_two_connected
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import Rejected
from tests.enumeration import build
from tests.strategies import posed


def _formulation(instance):
    return TwoConnectedFormulation(Candidates(instance, Run()), Graph.of(instance), lambda *_: None)


def _prism():
    """Two triangles at 1/2, joined by links at 1. Node 0 is split in two, so that a tooth holds a tight set."""
    halves = [(0, 1), (6, 2), (1, 2), (3, 4), (4, 5), (3, 5), (0, 3), (6, 3)]
    graph = build([(u, v, 1) for u, v in nx.complete_graph(7).edges])
    nx.set_node_attributes(graph, 2, "max_degree")
    instance = posed(graph, "two-connected")
    x = np.zeros(len(instance.edges))
    for value, links in ((0.5, halves), (1.0, [(0, 6), (1, 4), (2, 5)])):
        x[[instance.edges.between(instance.position[str(u)], instance.position[str(v)])[0] for u, v in links]] = value
    return instance, x


def test_a_comb_cuts_off_a_fractional_point_and_no_tour():
    instance, x = _prism()
    form = _formulation(instance)
    rows = [row for _ in range(20) for row in combs(form, *form.support(x), [])]
    assert not form.separate(x)
    assert any(row.violation(x) > 0.9 and max(map(len, row.cut.teeth)) == 3 for row in rows)
    for order in permutations(range(1, 7)):
        tour = np.zeros(len(x))
        tour[[instance.edges.between(u, v)[0] for u, v in zip((0, *order), (*order, 0), strict=True)]] = 1
        assert all(row.violation(tour) <= 0 for row in rows)


def test_combs_are_certified_for_tours_alone():
    instance, run = posed(generate("geometric", problem="two-connected", n=120, max_degree=2, seed=1)), Run()
    form = _formulation(instance)
    form.candidates.run = run
    CutLP(form, run).solve_root(strict=True)
    certificate = run.certificate()
    assert any(cut["kind"] == "comb" for cut in certificate["cuts"])
    assert certified_bound(instance, certificate, None, np.zeros(0, int)) >= run.certified_bound * (1 - 1e-9)
    instance.max_degree[0] = 3
    with pytest.raises(Rejected, match="need not be a tour"):
        certified_bound(instance, certificate, None, np.zeros(0, int))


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
