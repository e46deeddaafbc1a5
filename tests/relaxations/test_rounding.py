"""`relax` and `round` together are `approx`."""

import json
import re
from pathlib import Path
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.engine.simplex import Simplex
from degnet.generators import generate
from degnet.relaxations import cuts, random_trees, tree
from tests.strategies import random_instance

pytestmark = pytest.mark.filterwarnings("ignore::degnet.InputWarning")
PROBLEMS = ["spanning-tree", "two-connected", "survivable", "prize-collecting", "steiner-tree"]
GROUP_PROBLEMS = ["group-steiner", "terminal-steiner"]
SAME = ("status", "algorithm", "edges", "objective", "guarantee", "details")


def stored(graph, **settings):
    return degnet.Relaxation.from_dict(json.loads(json.dumps(degnet.relax(graph, **settings).to_dict())), graph)


def larger(problem, seed):
    return random_instance(problem, seed, nodes=(10, 18), most_edges=50, extras=problem in PROBLEMS[:2])


@pytest.mark.parametrize("problem", PROBLEMS + GROUP_PROBLEMS)
@given(seed=st.integers(0, 2**32))
def test_a_stored_relaxation_rounds_to_the_design_of_approx(problem, seed):
    graph = larger(problem, seed)
    relaxation, whole = stored(graph, seed=seed), degnet.solve(graph, method="approx", seed=seed)
    assert degnet.verify(graph, relaxation)
    kind = {"cuts": cuts, "tree": tree, "random-trees": random_trees}[relaxation.lp]
    with mock.patch.object(kind, "solve", side_effect=kind.solve) as solve:
        result = relaxation.round(seed=seed)
    assert not solve.called or relaxation.status == "infeasible"
    assert [getattr(result, key) for key in SAME] == [getattr(whole, key) for key in SAME]
    assert result.lower_bound == whole.lower_bound or result.lower_bound == pytest.approx(whole.lower_bound, 1e-9)
    assert degnet.verify(graph, result)


@pytest.mark.parametrize("options", [{"requirement": 1}, {"requirement": 2}, {"requirement": 3, "disjoint": "links"}])
def test_k_connected_has_the_lp_of_its_algorithm(options):
    graph = generate("hubs", problem="two-connected", n=12, max_degree=4).to_networkx()
    graph.graph.update(problem="k-connected", **options)
    relaxation = stored(graph)
    assert relaxation.lp == ("cuts" if "disjoint" in options else "tree")
    assert degnet.verify(graph, relaxation, strict=True)
    assert relaxation.round().edges == degnet.solve(graph, method="approx").edges


def test_one_relaxation_serves_a_sweep():
    instance = generate("hubs", problem="prize-collecting", n=14, pairs=8, requirement=2, max_degree=2, penalty_scale=3)
    relaxation, designs = degnet.relax(instance), set()
    for mu in (0.1, 0.4, 0.6, 0.9):
        for base in ("louis-vishnoi", "lau-singh-network"):
            result = relaxation.round(mu=mu, base=base)
            assert result.edges == degnet.solve(instance, method="approx", mu=mu, base=base).edges
            designs.add(result.edges)
    assert len(designs) > 1


def test_the_random_trees_depend_on_the_seed_and_give_no_bound():
    instance = generate("geometric", problem="group-steiner", n=30, groups=6)
    relaxations = [degnet.relax(instance, seed=seed) for seed in (0, 1)]
    assert relaxations[0].value != relaxations[1].value
    for relaxation in relaxations:
        assert not relaxation.is_bound and relaxation.lower_bound is None and "no lower bound" in relaxation.summary()
        drawn = relaxation.to_networkx()
        assert nx.is_arborescence(drawn)
        assert sum(data["cost"] * data["x"] for *_, data in drawn.edges(data=True)) == pytest.approx(relaxation.value)
        assert relaxation.round().edges == degnet.solve(instance, method="approx", seed=relaxation.seed).edges


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_steps_lead_from_the_relaxation_to_the_design(problem):
    actions = set()
    for seed in range(20):
        relaxation = degnet.relax(graph := larger(problem, seed))
        result = relaxation.round()
        if not result.rounding_steps:
            continue
        keys = relaxation.keys or [0] * len(relaxation.edges)
        x = {(u, v, key): x for (u, v, _, x), key in zip(relaxation.edges, keys, strict=True)}
        for step in result.rounding_steps:
            link = step.get("source"), step.get("target"), step.get("key", 0)
            if step["action"] in ("take", "drop", "prune"):
                assert step["x"] == x.get(link, 0)
            if step["action"] in ("move", "take", "drop", "prune"):
                x[link] = {"move": step["x"], "take": 1}.get(step["action"], 0)
            if step["action"] == "unlimit":
                assert "max_degree" in graph.nodes[step["node"]]
            actions.add(step["action"])
        assert result.rounding_steps[0]["value"] == relaxation.value
        assert sorted(link[:2] for link, share in x.items() if share) == sorted(edge[:2] for edge in result.edges)
        assert set(x.values()) <= {0, 1}
    assert {"take", "move", "drop"} <= actions or problem == "spanning-tree"


def documented_singh_lau():
    text = (Path(__file__).parents[2] / "docs/relaxations.md").read_text()
    code = next(block for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL) if "def singh_lau" in block)
    names = {}
    exec(code, names)
    return names["singh_lau"]


def test_the_manuals_singh_lau_keeps_its_guarantee_and_loads_one_lp():
    singh_lau, fractional = documented_singh_lau(), 0
    graphs = [generate("geometric", n=25, max_degree=2, seed=seed).to_networkx() for seed in range(12)]
    for graph in graphs + [larger("spanning-tree", seed) for seed in range(30)]:
        relaxation = degnet.relax(graph, "spanning-tree")
        if relaxation.status == "infeasible":
            continue
        fractional += any(x < 1 for *_, x in relaxation.edges)
        with mock.patch.object(Simplex, "__init__", autospec=True, side_effect=Simplex.__init__) as loads:
            design = singh_lau(None, relaxation)
        assert loads.call_count <= 1
        assert nx.is_tree(design) and len(design) == len(graph)
        assert design.size("cost") <= relaxation.value * (1 + 1e-9)
        assert all(degree <= graph.nodes[v].get("max_degree", len(graph)) + 1 for v, degree in design.degree)
    assert fractional >= 5


def test_what_cannot_be_rounded_is_refused():
    ring = generate("hubs", problem="two-connected", n=8, max_degree=3)
    with pytest.raises(degnet.InputError, match="leave --lp out"):
        degnet.relax(ring, lp="cuts").round()
    with pytest.raises(degnet.InputError, match="changed by resolve"):
        degnet.relax(ring).resolve(drop="unused").round()
    with pytest.raises(degnet.InputError, match="exact rounds no LP; choose approx, tree-augmentation"):
        degnet.relax(ring).round("exact")
    with pytest.raises(degnet.InputError, match="has no LP 'cuts'"):
        degnet.relax(ring, "spanning-tree", lp="cuts")


def test_the_callers_nodes_are_kept():
    graph = nx.grid_2d_graph(2, 3)
    options = {"cost": "unit", "max_degree": 2}
    relaxation = degnet.relax(graph, "spanning-tree", **options)
    again = degnet.Relaxation.from_dict(json.loads(json.dumps(relaxation.to_dict())), graph, **options)
    assert again == relaxation == degnet.Relaxation.from_dict(relaxation.to_dict(), graph, **options)
    assert set(again.to_networkx()) == set(graph) == set(again.round().nodes)
