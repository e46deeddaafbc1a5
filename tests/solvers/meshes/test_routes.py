"""`k-connected`, and pairs whose routes share no site, against enumeration."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import degnet
from degnet.engine.cutting import CutLP
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.graphs.search import on_a_ring
from degnet.model.run import Run
from degnet.solvers.meshes.designs import Designs
from degnet.solvers.meshes.formulation import MeshFormulation
from degnet.solvers.meshes.obstacles import is_mesh
from degnet.solvers.meshes.prices import bound_by_degrees
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import measure
from tests.enumeration import build
from tests.strategies import posed

# Two triangles with a common site, and a dear link that bypasses it.
BOW = [("a", "b", 1), ("b", "hub", 1), ("hub", "a", 1), ("c", "d", 1), ("d", "hub", 1), ("hub", "c", 1), ("a", "c", 9)]


def drawn(seed, n, most):
    rng = random.Random(seed)
    ends = rng.sample(list(combinations(range(n), 2)), most)
    routes = rng.choice([1, 2, 2, 3])
    limits = {v: routes + rng.choice([0, 1, 1, 5]) for v in range(n)}
    links = [(u, v, rng.randint(1, 20), rng.random() < 0.1) for u, v in [*ends, rng.choice(ends)]]
    return build(links, limits, problem="k-connected", requirement=routes, disjoint=rng.choice(["links", "nodes"]))


def survives(graph, links):
    routes, kept = graph.graph["requirement"], nx.MultiGraph(link[:2] for link in links)
    if len(kept) < len(graph) or any(not routes <= d <= graph.nodes[v]["max_degree"] for v, d in kept.degree):
        return False
    if graph.graph["disjoint"] == "nodes":
        return nx.node_connectivity(nx.Graph(kept)) >= routes
    rests = (nx.MultiGraph(link[:2] for link in rest) for rest in combinations(links, len(links) - routes + 1))
    return all(len(rest) == len(graph) and nx.is_connected(rest) for rest in rests)


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_every_method_against_enumeration(seed):
    graph = drawn(seed, 5, 9)
    links = list(graph.edges(data=True))
    fixed, free = ([link for link in links if link[2]["fixed"] == wanted] for wanted in (True, False))
    subsets = ([*fixed, *own] for size in range(len(free) + 1) for own in combinations(free, size))
    best = min((sum(link[2]["cost"] for link in own) for own in subsets if survives(graph, own)), default=None)
    for method in ("exact", "heuristic"):
        result = degnet.solve(graph, method=method)
        assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
        assert degnet.verify(graph, result.to_dict())


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_the_annealing_keeps_the_routes(seed):
    instance = posed(drawn(seed, 14, 55))

    def check(value, bound):
        assert measure(instance, np.arange(instance.n), run.best.edges).objective == value

    run = Run(seed, on_progress=check)
    if is_mesh(instance, graph := Graph.of(instance)):
        designs = Designs(instance, graph, run)
        assert designs.restart(1e6) + designs.improve(1e6) > 0


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_a_solved_lp_meets_every_cut_without_every_few_nodes(seed):
    graph = drawn(seed, 7, 18)
    graph.graph.update(requirement=3, disjoint="nodes")
    nx.set_node_attributes(graph, 7, "max_degree")
    instance, run = posed(graph), Run()
    lp = CutLP(form := MeshFormulation(Candidates(instance, run), Graph.of(instance), lambda *_: None), run)
    lp.solve()
    assert (lp.x is None) == (nx.node_connectivity(nx.Graph(graph)) < 3)
    for labels in np.ndindex(*[3] * 7) if lp.x is not None else ():
        side = np.array(labels)
        if {0, 1} <= {*labels}:
            assert lp.x[side[form.graph.tail] + side[form.graph.head] == 1].sum() >= 3 - labels.count(2) - 1e-6


def test_links_may_share_a_site_and_nodes_may_not():
    graph, pairs = build(BOW), [("b", "d", 2, 10)]
    costs = {
        (problem, disjoint): degnet.solve(graph, problem, disjoint=disjoint, **more).objective
        for problem, more in (
            ("k-connected", {}),
            ("survivable", {"pairs": pairs}),
            ("prize-collecting", {"pairs": pairs}),
        )
        for disjoint in ("links", "nodes")
    }
    assert list(costs.values()) == [6, 13, 6, 13, 6, 10]
    assert "may share a site" in degnet.solve(graph, "survivable", pairs=pairs).summary()


@pytest.mark.parametrize("problem", ["k-connected", "survivable"])
def test_the_verifier_rejects_routes_through_one_site(problem):
    more = {"pairs": [("b", "d", 2)]} if problem == "survivable" else {}
    shared = degnet.solve(build(BOW), problem, disjoint="links", **more).to_dict() | {
        "instance_digest": None,
        "rules": {},
    }
    assert not degnet.verify(build(BOW), shared, disjoint="nodes", **more)


@pytest.mark.parametrize("routes", [3, 4])
def test_the_verifier_finds_the_sites_whose_loss_splits_a_design(routes):
    shared = range(routes - 1)
    links = {pair for own in ((10, 11), (20, 21)) for pair in combinations((*shared, *own), 2)}
    graph = build([(u, v, 1, True) for u, v in sorted(links)], requirement=routes)
    by_links = degnet.solve(graph, "k-connected", disjoint="links")
    assert by_links.status == "optimal"
    assert not degnet.verify(graph, by_links.to_dict() | {"instance_digest": None, "rules": {}})
    by_nodes = degnet.solve(graph, "k-connected")
    assert by_nodes.reason["kind"] == "shared-node" and by_nodes.reason["nodes"][2:] == list(map(str, shared))
    assert degnet.verify(graph, by_nodes, strict=True)


def test_a_bridge_is_named():
    graph = build([*BOW[:3], ("a", "far", 1)], disjoint="links")
    result = degnet.solve(graph, "k-connected")
    assert result.reason["message"].startswith("The loss of a–far cuts far off") and degnet.verify(
        graph, result, strict=True
    )


def test_two_edge_connected_leads_to_k_connected():
    result = degnet.solve(build(BOW), "two-edge-connected")
    assert (result.problem, result.objective, result.rules) == (
        "k-connected",
        6,
        {"requirement": 2, "disjoint": "links"},
    )
    assert degnet.verify(build(BOW), result.to_dict())
    with pytest.raises(degnet.InputError, match="use k-connected"):
        degnet.solve(build(BOW), "edge-connected")
    with pytest.raises(degnet.InputError, match="use --problem k-connected"):
        degnet.solve(build(BOW), "two-connected", disjoint="links")


def test_approx_takes_what_its_theorems_cover():
    graph = build([(u, v, 1 + (u * v) % 5) for u, v in combinations(range(6), 2)], 4)
    assert degnet.solve(graph, "k-connected", "approx", requirement=3, disjoint="links").algorithm == "louis-vishnoi"
    assert degnet.solve(graph, "k-connected", "approx").algorithm == "tree-augmentation"
    for problem, options in (("k-connected", {"requirement": 3}), ("survivable", {"pairs": [(0, 1, 2)]})):
        with pytest.raises(degnet.InputError, match="routes that share no site; use --method"):
            degnet.solve(graph, problem, "approx", disjoint="nodes", **options)


@given(st.integers(0, 2**32))
def test_two_nodes_are_on_a_ring_if_a_block_of_two_links_or_more_holds_both(seed):
    rng = random.Random(seed)
    links = [(*rng.sample(range(9), 2), 1) for _ in range(rng.randint(1, 14))]
    graph = Graph(9, np.arange(len(links)), *np.array(links).T[:2], np.ones(len(links)))
    halves = nx.Graph((v, f"link {e}") for e in range(len(graph)) for v in (graph.tail[e], graph.head[e]))
    blocks, pairs = list(nx.biconnected_components(halves)), np.array(list(combinations(range(graph.n), 2)))
    assert on_a_ring(graph, *pairs.T).tolist() == [any({u, v} <= block for block in blocks) for u, v in pairs]


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_pruning_leaves_the_routes_and_no_link_to_spare(seed):
    graph = drawn(seed, 12, 50)
    nx.set_node_attributes(graph, 20, "max_degree")
    instance, run = posed(graph), Run(seed)
    if is_mesh(instance, whole := Graph.of(instance)):
        Designs(instance, whole, run).restart(0.0)
        kept = Graph.of(instance, run.best.edges)
        assert measure(instance, np.arange(instance.n), kept.ids).objective == run.upper
        for e in set(kept.ids.tolist()) - set(instance.fixed):
            assert not is_mesh(instance, kept.sub(kept.ids != e))


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_the_bound_by_degrees_is_certified_and_below_the_lp(seed):
    graph = drawn(seed, 9, 30)
    nx.set_node_attributes(graph, 20, "max_degree")
    instance, run = posed(graph), Run()
    if instance.problem == "k-connected" and is_mesh(instance, whole := Graph.of(instance)):
        bound_by_degrees(candidates := Candidates(instance, run), run)
        assert certified_bound(instance, run.certificate(), None, []) == pytest.approx(run.certified_bound, abs=1.001)
        lp = CutLP(MeshFormulation(candidates, whole, lambda *_: None), Run())
        lp.solve()
        assert 0 < run.bound <= lp.value + 1e-6
