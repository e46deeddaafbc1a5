"""Trees within a limit on hops, against enumeration."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import degnet
from degnet.engine.cutting import CutLP
from degnet.engine.first_order import FirstOrderLP
from degnet.engine.schedule import Budget
from degnet.formats import as_instance
from degnet.generators import generate
from degnet.graphs.graph import Graph
from degnet.model.posing import pose
from degnet.model.run import Run
from degnet.solvers.hops.ascent import Ascent
from degnet.solvers.hops.designs import Designs
from degnet.solvers.hops.filling import filled_tree
from degnet.solvers.hops.layers import LayeredFormulation
from degnet.solvers.hops.obstacles import too_few_ports
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import measure
from tests.enumeration import build
from tests.strategies import posed, random_instance


def drawn(seed, **shape):
    rng = random.Random(seed)
    graph = random_instance(rng.choice(["spanning-tree", "steiner-tree"]), seed, **shape)
    graph.graph.update(root=rng.randrange(len(graph)), max_hops=rng.randint(1, 3 + len(graph) // 10))
    return graph


def least(graph):
    data, links, values = graph.graph, list(graph.edges(data=True)), []
    needed = set(graph if data["problem"] == "spanning-tree" else [*data["terminals"], data["root"]])
    for chosen in (own for size in range(len(graph)) for own in combinations(range(len(links)), size)):
        tree = nx.MultiGraph(links[e][:2] for e in chosen)
        tree.add_node(data["root"])
        if (
            needed <= set(tree)
            and len(tree) == len(chosen) + 1
            and all(e in chosen for e, link in enumerate(links) if link[2]["fixed"])
        ):
            near = nx.single_source_shortest_path_length(tree, data["root"], data["max_hops"])
            if len(near) == len(tree) and all(d <= graph.nodes[v].get("max_degree", d) for v, d in tree.degree):
                missed = sum(prize for v, prize in graph.nodes(data="prize", default=0) if v not in tree)
                values.append(sum(links[e][2]["cost"] for e in chosen) + missed)
    return min(values, default=None)


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_exact_and_heuristic_against_enumeration(seed):
    graph = drawn(seed, nodes=(4, 7), most_edges=10)
    best = least(graph)
    for method in ("exact", "heuristic"):
        result = degnet.solve(graph, method=method)
        assert degnet.verify(graph, result.to_dict())
        assert (result.status, result.objective) == (
            ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
        )


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_every_tree_of_the_annealing_is_a_design(seed):
    instance = posed(drawn(seed, nodes=(10, 30), most_edges=90))

    def check(value, bound):
        links = instance.edges.take(run.best.edges)
        found = measure(instance, np.unique(np.r_[links.tail, links.head, instance.root]), run.best.edges)
        assert (found.objective, found.degree_excess) == (pytest.approx(value), 0)

    run = Run(seed, on_progress=check)
    designs = Designs(instance, Graph.of(instance), run)
    assert designs.restart(2e6) + designs.improve(2e6) > 0


@pytest.mark.parametrize("problem", ["spanning-tree", "steiner-tree"])
def test_the_certificate_of_a_fractional_lp_proves_its_value_and_no_more(problem):
    graph = generate("geometric", problem=problem, n=32, max_degree=3, seed=4)
    sites = as_instance(graph, root=as_instance(graph).names[0], max_hops=4)
    instance, run = pose(sites), Run()
    lp = CutLP(LayeredFormulation(instance, Graph.of(instance), lambda _: None), run)
    lp.solve_root(strict=True)
    certificate = run.certificate()
    assert {"depth", "once", "turn"} <= {cut["kind"] for cut in certificate["cuts"]}
    assert certified_bound(instance, certificate, None, []) == pytest.approx(lp.value, abs=1.001)
    for cut in certificate["cuts"]:
        cut["multiplier"] *= 1.5
    del certificate["multiplier_sum"]
    assert certified_bound(instance, certificate, None, []) <= degnet.solve(sites).objective


def _first_order(instance, rounds):
    form, run = LayeredFormulation(instance, Graph.of(instance), lambda _: None), Run()
    steps = FirstOrderLP(form, run, float(form.graph.cost.mean()) or 1.0, form.repair)
    for _ in range(rounds):
        steps.go_on(1)
    return steps.bound, certified_bound(instance, run.certificate(), None, [])


@given(st.integers(0, 2**32))
def test_first_order_steps_give_a_true_and_certified_bound(seed):
    graph = drawn(seed, nodes=(4, 7), most_edges=10)
    if (best := least(graph)) is not None and (instance := posed(graph)).max_hops is not None:
        bound, certified = _first_order(instance, 4)
        assert bound - 1e-9 <= certified <= best + 1e-9


def test_first_order_steps_come_near_the_value_of_a_fractional_lp():
    sites = generate("geometric", problem="spanning-tree", n=32, max_degree=3, seed=4)
    instance = pose(as_instance(sites, root=sites.names[0], max_hops=4))
    lp = CutLP(LayeredFormulation(instance, Graph.of(instance), lambda _: None), Run())
    lp.solve_root(strict=True)
    assert 0.99 * lp.value <= _first_order(instance, 15)[1] <= degnet.solve(instance).objective


PATH = [("hub", "a", 1), ("a", "b", 1), ("b", "c", 1)]


def test_a_site_that_is_too_far_is_named_with_the_hops_that_it_takes():
    graph = build(PATH, root="hub", max_hops=2)
    result = degnet.solve(graph, "spanning-tree")
    assert (result.reason["kind"], result.reason["nodes"]) == ("too-far", ["c"])
    assert result.reason["remedy"].startswith("Allow at least 3 hops") and degnet.verify(graph, result, strict=True)


def test_too_few_ports_for_the_hops_get_both_remedies():
    graph = build([(u, v, 1) for u, v in combinations(range(6), 2)], 2, root=0, max_hops=2)
    reason = degnet.solve(graph, "spanning-tree").reason
    assert reason["message"] == "The ports let at most 5 of the 6 sites lie within 2 hops of 0."
    assert sum(reason["extra_ports"].values()) == 1 and reason["remedy"].endswith("at least 3 hops.")


def test_the_verifier_rejects_a_tree_that_is_too_deep():
    graph = build([*PATH, ("hub", "c", 9)])
    deep = degnet.solve(graph, "spanning-tree").to_dict() | {"instance_digest": None}
    assert degnet.verify(graph, deep, root="hub", max_hops=2).reason == "more than 2 hops from the root are: c"


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        ("spanning-tree", {}, "give --root"),
        ("two-connected", {"root": "hub"}, "applies to spanning-tree and steiner-tree only"),
        (
            "spanning-tree",
            {"root": "hub", "method": "approx"},
            "no approximation for spanning-tree takes a limit on hops",
        ),
    ],
)
def test_refusals(problem, options, cause):
    with pytest.raises(degnet.InputError, match=cause):
        degnet.solve(build(PATH), problem, max_hops=2, **options)


@given(st.integers(0, 2**32), st.sampled_from(["spanning-tree", "steiner-tree"]))
def test_filling_the_levels_finds_a_spanning_tree_whenever_the_ports_allow_one(seed, problem):
    rng, graph = random.Random(seed), nx.Graph()
    for v in range(rng.choice([5, 40, 700])):
        graph.add_node(v, x=rng.random(), y=rng.random(), max_degree=rng.choice([1, 2, 3, 3, 4, 9]))
    wanted = {"terminals": rng.sample(list(graph), len(graph) // 2)} if problem == "steiner-tree" else {}
    instance = pose(as_instance(graph, complete=True, root=0, max_hops=rng.randint(1, 6), **wanted), problem)
    ids = filled_tree(instance, instance.edges, np.random.default_rng(seed))
    assert len(ids) or problem == "steiner-tree" or list(too_few_ports(instance))
    if len(ids):
        links = instance.edges.take(ids)
        assert measure(instance, np.unique(np.r_[links.tail, links.head]), ids).degree_excess == 0


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_the_ascent_is_certified_and_no_higher_than_the_lp(seed):
    instance, run = posed(drawn(seed, nodes=(6, 14), most_edges=40)), Run()
    if instance.max_hops is None:
        return
    form = LayeredFormulation(instance, Graph.of(instance), lambda _: None)
    form.seeds = Ascent(form, run).sets()
    certificate, lp = run.certificate(), CutLP(form, Run())
    assert certified_bound(instance, certificate, None, []) == pytest.approx(run.certified_bound, rel=1e-9, abs=1e-9)
    lp.solve()
    assert lp.x is None or run.certified_bound <= lp.value + 1e-6
    for cut in certificate["cuts"]:
        cut |= {"heights": [*reversed(cut["heights"])]} if "heights" in cut else {}
        cut["multiplier"] *= 2
    del certificate["multiplier_sum"]
    assert lp.x is None or certified_bound(instance, certificate, None, []) <= lp.value + 1


def test_the_heuristic_leaves_out_a_simplex_that_it_cannot_afford(monkeypatch):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    nx.set_edge_attributes(graph, {edge: random.Random(i).randint(1, 99) for i, edge in enumerate(graph.edges)}, "cost")
    monkeypatch.setattr(Budget, "of_a_heuristic", lambda _: Budget(4e8))
    monkeypatch.setattr("degnet.solvers.hops.solve.CutLP", lambda *_: pytest.fail("the simplex was started"))
    assert degnet.solve(graph, "spanning-tree", "heuristic", root=0, max_hops=38).status == "feasible"
