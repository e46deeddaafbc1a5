"""The LP and its rounding as stages of a study."""

import json

import networkx as nx
import pytest

import degnet
from degnet.study.guarantees import guarantee_columns

PRIZES = {"n": 14, "pairs": 8, "requirement": 2, "max_degree": 2, "penalty_scale": 3}
ROUNDINGS = """
def support(instance, relaxation, least=0.0):
    return [edge[:3] for edge in relaxation.edges if edge.x > least]

def step_by_step(instance, relaxation, *, seed):
    while fractional := [edge for edge in relaxation.edges if edge.x < 1]:
        relaxation = relaxation.resolve(take=fractional[:1], drop="unused", unlimit=fractional[0][:2])
    return relaxation.to_networkx()

def plain(instance):
    return []
"""


def test_all_roundings_share_one_relaxation(study):
    study.write("config/mine.py", ROUNDINGS)
    config = {"instances": {"generator": "hubs", "params": PRIZES}, "problems": "prize-collecting"}
    study.configure(**config, methods={"method": "approx", "params": {"mu": [0.2, 0.6]}})
    assert study.solves() == 2
    assert study.jobs() == dict.fromkeys(("round_solutions", "verify_results"), 2) | dict.fromkeys(
        ("generate_instances", "solve_relaxations", "verify_relaxations", "collect_tables"), 1
    )

    methods = [
        {"method": "approx", "params": {"mu": [0.2, 0.6]}},
        {"rounding": "mine:support", "params": {"typo": 1}, "guarantee": {"cost_factor": 1, "degree_offset": 0}},
        {"rounding": "mine:step_by_step", "guarantee": {"cost_factor": 9}},
        "mine:plain",
    ]
    study.configure(**config, methods=methods)
    output = study.degnet("run", "--verbose")
    assert (study.jobs()["round_solutions"], study.jobs()["solve_runs"], study.jobs()["solve_relaxations"]) == (2, 1, 0)
    assert "Warning: support typo=1 breaks its guarantee in 1 of 1 run" in output and "breaks a limit" not in output
    assert "Warning: mine:support takes no argument typo" in output

    (lp,) = study.rows("relaxations")
    low, high, whole, stepped, plain = study.rows()
    instance = degnet.read(study.root / low["instance_file"])
    assert degnet.verify(instance, json.loads((study.root / lp["relaxation_file"]).read_text()), strict=True)
    assert (lp["verified"], lp["value"]) == (True, degnet.relax(instance).value)
    fractions = study.rows("fractions")
    assert sum(row["cost"] * row["x"] for row in fractions) + lp["penalty"] == pytest.approx(lp["value"])
    assert sum(row["x"] < 1 for row in fractions) == lp["fractional_links"] > 0
    for row in (low, high):
        assert row["objective"] == degnet.solve(instance, method="approx", mu=row["mu"]).objective
    for row in (low, high, whole, stepped):
        assert (row["relaxation"], row["lower_bound"], row["verified"]) == (lp["relaxation"], low["lower_bound"], True)
        assert row["cost_ratio"] == row["objective"] / row["lower_bound"] and row["seconds"] > lp["seconds"]
    assert [row["guarantee_kept"] for row in (low, whole, stepped, plain)] == [True, False, True, None]
    assert (whole["status"], whole["guarantee"]) == ("relaxed", "cost ≤ LP, degree ≤ b") and whole["degree_excess"] > 0
    assert (plain["relaxation"], plain["lower_bound"], plain["design_edges"]) == (None, None, 0)

    steps = [step for step in study.rows("rounding_steps") if step["run"] == stepped["run"]]
    assert {"take", "unlimit", "move"} <= {step["action"] for step in steps} and steps[0]["value"] == lp["value"]
    assert sum(step["action"] == "take" for step in steps) == stepped["design_edges"]
    assert study.status() == (5, 0, 0)

    study.configure(**config, methods=methods[2])
    assert study.solves("--forcerun", "round_solutions") == 1 and not study.jobs()["solve_relaxations"]
    assert study.solves("--forcerun", "solve_runs") == 1 and study.rows("relaxations")[0]["seconds"] != lp["seconds"]


def test_where_the_instance_names_the_problem_each_run_gets_what_solve_gives(study):
    links = [{"source": u, "target": v, "cost": 1 + (u * v) % 5} for u, v in nx.petersen_graph().edges]
    demands = {
        "groups": {"problem": "group-steiner", "groups": [[0, 7], [2, 8], [4, 6], [5]]},
        "k": {"problem": "k-tree", "k": 5},
        "unlimited": {"problem": "steiner-tree", "terminals": [0, 3, 7]},
    }
    for name, graph in demands.items():
        study.write(
            f"{name}.json", json.dumps({"graph": graph, "nodes": [{"id": v} for v in range(10)], "edges": links})
        )
    # So many seeds that the study is packed, which takes fewer jobs.
    study.configure(instances="*.json", methods="approx", seeds={"from": 0, "to": 134}, time_limit=5, batch_size=500)
    assert study.solves() == 405
    assert (study.jobs()["solve_relaxations"], study.jobs()["round_solutions"]) == (1, 1)
    rows = [row for row in study.rows() if row["seed"] < 2]
    assert [bool(row["relaxation"]) for row in rows] == [True, False, False, False, False, False]
    for row in rows:
        alone = degnet.solve(degnet.read(study.folder / row["source"]), method="approx", seed=row["seed"])
        assert (row["objective"], row["algorithm"]) == (alone.objective, alone.algorithm)
    assert [(row["instance"], row["lp"]) for row in study.rows("relaxations")] == [
        ("groups", "random-trees"),
        ("unlimited", "cuts"),
    ]


def test_which_runs_share_a_relaxation(plan, here):
    here.wheel("a.json")
    here.write("config/mine.py", ROUNDINGS)
    methods = ["exact", "approx", "mehlhorn", {"rounding": "mine:support", "lp": "cuts"}, {"rounding": "mine:support"}]
    problems = ["two-connected", "steiner-tree", "group-steiner", "k-tree"]
    made = plan(instances="a.json", problems=problems, methods=methods, seeds=[0, 1], time_limit=9)
    assert {job.name for job in made.of_stage("relax")} == {
        "a/two-connected/time_limit=9",
        "a/two-connected/lp=cuts+time_limit=9",
        "a/steiner-tree/time_limit=9",
        "a/group-steiner/seed=0+time_limit=9",
        "a/group-steiner/seed=1+time_limit=9",
        "a/k-tree/time_limit=9",
    }
    direct = {job.name.split("/", 1)[1].rpartition("/")[0] for job in made.of_stage("solve")}
    assert direct == {*(f"{problem}/exact" for problem in problems), "steiner-tree/mehlhorn", "k-tree/approx"}


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"rounding": "mine:support", "method": "approx"}, "exactly one of method, function and rounding"),
        ({"method": "approx", "guarantee": {"cost_factor": 2}}, "guarantee goes with a rounding"),
        ({"rounding": "mine:support", "guarantee": {"cost_factr": 2}}, "did you mean 'cost_factor'"),
        ({"rounding": "mine:support", "guarantee": {}}, "needs cost_factor"),
        ({"rounding": "mine:support", "params": {"relaxation": 1}}, "given relaxation by the study"),
        ({"rounding": "mine:support", "lp": "cuts"}, "does not solve spanning-tree"),
    ],
)
def test_a_bad_entry_is_refused(plan, here, method, message):
    here.wheel("a.json")
    here.write("config/mine.py", ROUNDINGS)
    with pytest.raises(degnet.InputError, match=message):
        plan(instances="a.json", problems="spanning-tree", methods=method)


@pytest.mark.parametrize(
    ("guarantee", "row", "kept"),
    [
        ({"cost_factor": 1}, {"objective": 11}, False),  # the LP's value counts, and not the bound that is rounded up
        ({"cost_factor": 1.1, "degree_offset": 2}, {}, True),
        ({"degree_offset": 1}, {}, False),
        ({"degree_factor": 2}, {}, True),
        ({"cost_factor": 2}, {"objective": None}, False),
        ({"cost_factor": 2}, {"objective": None, "stopped": "killed"}, None),
    ],
)
def test_a_stated_guarantee_is_checked(guarantee, row, kept):
    row = {"objective": 11, "stopped": None, "status": "relaxed"} | row
    document = {"row": row, "lp_value": 10.5, "nodes": {"degree": [9, 4, 1], "limit": [None, 2, 1]}}
    assert guarantee_columns(guarantee, document).get("guarantee_kept") is kept
