import base64
import json
import zlib

import numpy as np
import pytest

from degnet.report.designs import pack
from tests.report.studies import run, site, write


def unpack(designs, index):
    blobs = list(designs.blobs)
    parts = [json.loads(zlib.decompress(base64.b64decode(blobs[i]))) for i in designs.parts[index]]
    return {key: value for part in parts for key, value in part.items()}


def path(instance, n, **columns):
    rng = np.random.default_rng(n)
    sites = [site(str(v), *rng.random(2)) for v in range(n)]
    links = [(str(v), str(v + 1), rng.random()) for v in range(n - 1)]
    return run(instance, sites=sites, links=links, instance_nodes=n, **columns)


def test_a_design_survives_packing(tmp_path):
    sites = [site("a", 10, 10, 2, "root"), site("b", 30, 20), site("c")]
    design = unpack(pack(write(tmp_path, [run(sites=sites, links=[("c", "a", 2.5), ("a", "b", 1)])])), 0)
    assert design == {
        **{"names": ["a", "b", "c"], "x": [0, 9999, None], "y": [0, 5000, None]},
        **{"limits": [2, None, None], "roles": ["root", None, None]},
        **{"steps": [0, 2], "heads": [1, 0], "costs": [1, 2.5]},
    }


def test_a_map_is_not_torn_at_the_date_line_and_keeps_its_proportions(tmp_path):
    sites = [site("west", 179, 59), site("east", -179, 61)]
    design = unpack(pack(write(tmp_path, [run(sites=sites, links=[("west", "east", 1)], geographic=True)])), 0)
    assert design["x"][1] / design["y"][1] == pytest.approx(0.5, abs=1e-3)


def test_a_design_of_one_node_names_it(tmp_path):
    assert unpack(pack(write(tmp_path, [run(sites=[site("a", used=False), site("b")])])), 0)["alone"] == [1]


def test_equal_designs_are_stored_once(tmp_path):
    designs = pack(write(tmp_path, [path("a", 9), path("a", 9, method="heuristic")]))
    assert designs.parts[0] == designs.parts[1]
    assert len(designs.blobs) == 3


def test_a_design_past_the_budget_is_counted_and_does_not_displace_the_small_ones(tmp_path):
    study = write(tmp_path, [path("huge", 2000), path("small", 9), path("small", 9, method="heuristic")])
    designs = pack(study, budget=2000)
    assert (sorted(designs.parts), designs.left_out) == ([1, 2], 1)
    assert sum(map(len, designs.blobs)) <= 2000
    assert designs.link(study.runs[0]) is None
