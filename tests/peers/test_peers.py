"""Each peer's model has our optimum. A peer runs in a process of its own, as it does in a study."""

import json
import subprocess
import sys
from importlib.util import find_spec

import pytest

import degnet
from degnet.generators import generate

SCRIPT = """
import importlib, json, sys
from degnet.generators import generate
from degnet.model.posing import pose
from degnet.model.run import Run
from degnet.study.stages.external import _accept

peer, answers = importlib.import_module(f"degnet.peers.{sys.argv[1]}"), []
for params in json.loads(sys.argv[2]):
    instance, run = pose(generate("random", **params)), Run()
    try:
        claims = _accept(instance, peer.solve(instance, seed=0, time_limit=60), run)
        answers.append([claims["claimed_status"], run.upper])
    except NotImplementedError:
        answers.append(["unsupported", None])
print(json.dumps(answers))
"""
TREE, RING = {"problem": "spanning-tree", "max_degree": 2}, {"problem": "two-connected", "max_degree": 2}
STEINER, PRIZES = {"problem": "steiner-tree", "terminals": 4}, {"problem": "prize-collecting", "pairs": 1}
PAIRS = {"problem": "prize-collecting", "requirement": 2, "penalty_scale": 1, "max_degree": 3}
DEAR = PRIZES | {"penalty_scale": 9}
FOREST, GROUPS, LEAVES = ({"problem": p} for p in ("survivable", "group-steiner", "terminal-steiner"))


@pytest.mark.parametrize(
    "peer, package, cases, refused",
    [
        ("flow", "pyscipopt", [TREE, RING, RING | {"max_degree": 3}, FOREST, PAIRS], GROUPS),
        ("networkx", "networkx", [STEINER], TREE),
        ("pcst", "pcst_fast", [STEINER, PRIZES, DEAR], GROUPS),
        ("lkh", "elkai", [RING], RING | {"max_degree": 3}),
        ("cpsat", "ortools", [TREE, RING], RING | {"max_degree": 3}),
        (
            "steinerpy",
            "steinerpy",
            [TREE, STEINER, FOREST, GROUPS, LEAVES, PRIZES, DEAR],
            RING,
        ),
    ],
)
def test_a_peer_agrees_with_exact(peer, package, cases, refused):
    if not find_spec(package):
        pytest.skip(f"{package} is not installed")
    cases = [{"n": 10, "degree": 4, "seed": 2} | case for case in (*cases, refused)]
    output = subprocess.run([sys.executable, "-c", SCRIPT, peer, json.dumps(cases)], capture_output=True, text=True)
    assert output.returncode == 0, output.stderr
    *answers, refusal = json.loads(output.stdout.splitlines()[-1])
    assert refusal == ["unsupported", None]
    for case, (status, value) in zip(cases[:-1], answers, strict=True):
        best = degnet.solve(generate("random", **case)).objective
        assert (
            best <= value <= 2 * best if peer in ("networkx", "pcst", "lkh") else (status, value) == ("optimal", best)
        ), case
