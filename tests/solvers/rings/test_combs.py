from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.engine.cutting import CutLP
from degnet.generators import generate
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.certificates import certificate
from degnet.model.run import Run
from degnet.solvers.rings.combs import comb_row, combs
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from degnet.solvers.rings.tightening import TOOTH, tighten
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import Rejected
from tests.enumeration import build
from tests.strategies import posed

N = 10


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


@cache
def _complete():
    """The formulation of the complete graph, and the columns of each of its tours."""
    form = _formulation(posed(build([(u, v, 1) for u, v in combinations(range(N), 2)], 2), "two-connected"))
    column = np.zeros((N, N), dtype=int)
    column[form.graph.tail, form.graph.head] = column[form.graph.head, form.graph.tail] = range(len(form.graph))
    orders = np.array([(0, *order) for order in permutations(range(1, N)) if order[0] < order[-1]])
    return form, column[orders, np.roll(orders, 1, axis=1)]


@st.composite
def places(draw):
    """A comb of three teeth, as `tighten` takes it."""
    handles = draw(st.integers(1, 4))
    ends = [TOOTH * tooth + depth for tooth in (1, 2, 3) for depth in (0, handles)]
    rest = [TOOTH * draw(st.integers(0, 3)) + draw(st.integers(0, handles)) for _ in range(N - len(ends))]
    return np.array(draw(st.permutations(ends + rest)))


def _row(form, comb):
    return comb_row(form, comb % TOOTH, [np.flatnonzero(comb // TOOTH == tooth) for tooth in (1, 2, 3)])


@given(places())
def test_every_tour_keeps_a_comb_and_the_verifier_accepts_no_higher_side(comb):
    form, tours = _complete()
    row, coefficients = _row(form, comb), np.zeros(len(form.graph))
    coefficients[row.columns] = row.values
    assert coefficients[tours].sum(axis=1).min() >= row.lower

    def bound(raised):
        entry = form.describe(row, 1.0) | {"side": round(row.lower) + raised}
        return certified_bound(form.instance, certificate(form.instance, "edges", [entry]), None, np.zeros(0, int))

    assert bound(0) == max(0, row.lower + np.minimum(1 - coefficients, 0).sum())
    with pytest.raises(Rejected, match="side"):
        bound(1)


@given(places(), st.integers(0, 1000))
def test_tightening_keeps_a_comb_and_knows_its_slack(comb, seed):
    (form, _), rng = _complete(), np.random.default_rng(seed)
    x = rng.random(len(form.graph)) * (rng.random(len(form.graph)) < 0.4) * 0.6
    support, values = form.support(x)
    found = np.array([comb])
    (slack,) = tighten(Graph(N, support.ids, support.tail, support.head, values), found, rng)
    before, after = (-(row := _row(form, c)).violation(x) / (1 + len(row.cut.inner)) for c in (comb, found[0]))
    assert all({0, max(comb % TOOTH)} <= set(found[0][found[0] // TOOTH == tooth] % TOOTH) for tooth in (1, 2, 3))
    assert slack == pytest.approx(after)
    assert slack <= before + 1e-9


def test_nested_handles_certify_the_tour_of_three_long_rows():
    """Three paths between two hubs, at their distances. Plain combs leave the bound below the tour."""
    paths = nx.Graph()
    for row in "abc":
        nx.add_path(paths, ["left", *(f"{row}{i}" for i in range(7)), "right"])
    far = dict(nx.all_pairs_shortest_path_length(paths))
    graph = build([(u, v, 10 * far[u][v]) for u, v in combinations(paths, 2)], 2)
    result = degnet.solve(graph, "two-connected")
    assert degnet.verify(graph, result).certified_bound == result.objective == 10 * (2 * 8 + 2 * 7)
    assert any(cut.get("inner") for cut in result.certificate["cuts"])
