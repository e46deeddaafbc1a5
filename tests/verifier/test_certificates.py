import contextlib
import copy
import random
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.formats import dump_json, write_instance
from degnet.generators import generate
from degnet.model.arrays import ints
from degnet.verifier.certificate import certified_bound
from degnet.verifier.design import Rejected
from tests.enumeration import build, optimum
from tests.strategies import COST_PROBLEMS, instances, posed

KINDS = {
    "tree": ["degree"],
    "moats": ["price"],
    "edges": ["degree", "cut", "cut", "blossom", "comb", "partition", "pair", "penalty", "charge"],
    "layers": ["degree", "moat", "moat", "moat"],
    "arcs": ["reach", "moat", "one-root", "fixed", "parent", "child", "attached", "ports", "degree", "first", "paid"],
}


@pytest.fixture(scope="module", params=COST_PROBLEMS)
def solved(request):
    instance = generate("hubs", problem=request.param, n=18, seed=1, max_degree=3 - (request.param == "spanning-tree"))
    return instance, degnet.solve(instance, method="heuristic").to_dict()


def test_the_certificate_proves_what_it_states(solved):
    instance, result = solved
    assert degnet.verify(instance, result).certified_bound == pytest.approx(result["certified_bound"])
    assert 0 < result["certified_bound"] <= result["lower_bound"]


def test_an_inflated_multiplier_is_rejected(solved):
    instance, result = solved[0], copy.deepcopy(solved[1])
    max(result["certificate"]["cuts"], key=lambda cut: cut["multiplier"])["multiplier"] *= 1.5
    assert "certificate" in degnet.verify(instance, result).reason


def test_an_overstated_bound_is_rejected(solved):
    instance, result = solved
    assert "proves a bound of" in degnet.verify(instance, result | {"certified_bound": 2 * result["objective"]}).reason
    assert "no certificate" in degnet.verify(instance, result | {"certificate": None}).reason


@pytest.mark.parametrize("kind", ["cut", "reach"])
def test_an_invalid_cut_is_rejected(solved, kind):
    instance, result = solved[0], copy.deepcopy(solved[1])
    result["certificate"]["cuts"].append({"kind": kind, "nodes": [], "side": 1, "multiplier": 1.0})
    assert "is not valid" in degnet.verify(instance, result).reason


@pytest.mark.parametrize("junk", [None, "x", -1, 10**30, [[]], {}, [0, 0], 1.5, float("nan")])
def test_a_mangled_certificate_is_a_verdict_and_not_a_crash(solved, junk):
    instance, result = solved
    certificate = result["certificate"]
    one_of_each = {cut["kind"]: cut for cut in certificate["cuts"]}.values()
    mangled = [certificate | {key: junk} for key in certificate]
    mangled += [certificate | {"cuts": [cut | {key: junk}]} for cut in one_of_each for key in cut]
    verdicts = [degnet.verify(instance, result | {"certificate": each}) for each in mangled]
    assert sum(map(bool, verdicts)) < len(verdicts) / 2


@pytest.mark.parametrize("problem", COST_PROBLEMS)
@given(data=st.data())
def test_no_accepted_forgery_proves_more_than_the_optimum(problem, data):
    """Climb from a true certificate by random cuts, keeping each that is accepted and raises the bound."""
    graph, rng = data.draw(instances(problem, most_edges=9)), random.Random(data.draw(st.integers(0, 99)))
    best, certificate = optimum(graph, problem), degnet.solve(graph, method="heuristic").certificate
    if best is None or certificate is None:
        return
    instance, bound = posed(graph), 0
    del certificate["multiplier_sum"]
    for _ in range(40):
        forged = certificate | {"cuts": [*certificate["cuts"], random_cut(rng, instance, certificate, best)]}
        with contextlib.suppress(Rejected):
            if (found := certified_bound(instance, forged, None, ints([]))) > bound:
                certificate, bound = forged, found
    assert bound <= best * (1 + 1e-12)


def random_cut(rng, instance, certificate, scale):
    n, size = instance.n, instance.n + 1 + len(certificate.get("sinks", ()))
    cut = {
        "kind": rng.choice(KINDS[certificate["model"]]),
        "multiplier": scale * rng.choice([1e-9, 0.01, 0.2]) * rng.choice([1, 1, -1]),
        "node": rng.randrange(n),
        "child": rng.randrange(size),
        "nodes": rng.sample(range(size if "sinks" in certificate else n), rng.randint(0, n)),
        "parts": [rng.sample(range(n), rng.randint(1, 2)) for _ in range(rng.randint(1, 3))],
        "teeth": [order[i : i + 2] for order in [rng.sample(range(n), n)] for i in range(0, 6, 2)],
        "inner": [rng.sample(range(n), rng.randint(0, n)) for _ in range(rng.choice([0, 0, 1]))],
        "layer": rng.randrange(3),
        "side": rng.choice([1, 2, 3, 4, 10, 11]),
        "pair": rng.randrange(4),
        "set": rng.randrange(4),
        "order": rng.sample(range(len(instance.pairs)), len(instance.pairs)),
        "link": [*rng.sample(range(n), 2), 0],
        "links": [[*rng.sample(range(n), 2), 0] for _ in range(rng.choice([0, 0, 1, 3]))],
    }
    cut["heights"] = [rng.choice([9, 9, 9, 5]), *(rng.randint(1, 9) for _ in cut["nodes"][1:])]
    return cut | ({"without": rng.randrange(n)} if rng.random() < 0.3 else {})


def test_an_oracle_is_needed_for_its_own_cuts():
    pairs = [{"source": u, "target": v, "requirement": 1} for u, v in ("ab", "cd")]
    edges = [("a", "b", 10**8), ("c", "d", 10**8 + 1)]
    graph = build(edges, pairs=pairs, penalty=lambda unmet: 1.5e8 * bool(unmet))
    result = degnet.solve(graph, "prize-collecting")
    assert degnet.verify(graph, result).certified_bound == pytest.approx(1.5e8, rel=1e-10)
    assert not degnet.verify(build(edges, pairs=pairs, penalty={"type": "coverage", "sets": []}), result)


def test_verifying_imports_no_solver(solved, tmp_path):
    write_instance(solved[0], tmp_path / "instance.json")
    (tmp_path / "result.json").write_text(dump_json(solved[1]))
    program = (
        "import sys; sys.modules.update(pyscipopt=None, numba=None, matplotlib=None); import degnet, json\n"
        "assert degnet.verify(degnet.read('instance.json'), json.load(open('result.json'))).certified_bound"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=False).returncode == 0
