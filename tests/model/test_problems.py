"""The records of the problems agree with the solvers, the verifier and posing."""

from dataclasses import replace

import pytest

import degnet
from degnet import methods
from degnet.generators import generate
from degnet.model.posing import pose
from degnet.model.problems import PROBLEMS, problem_named
from degnet.verifier import kinds


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_strict_methods_are_in_the_familys_folder(name):
    for method in ("heuristic", "exact"):
        function = methods.lookup(name, method).load()
        assert (function.__module__, function.__name__) == (
            f"degnet.solvers.{problem_named(name).family}.solve",
            method,
        )


def test_the_verifier_knows_every_problem():
    assert kinds.COST_PROBLEMS + kinds.DEGREE_PROBLEMS == PROBLEMS
    assert tuple(name for name in PROBLEMS if problem_named(name).by_degree) == kinds.DEGREE_PROBLEMS


@pytest.mark.parametrize(("name", "part"), [(name, part) for name in PROBLEMS for part in problem_named(name).needs])
def test_a_problem_is_refused_without_a_part_that_it_needs(name, part):
    instance = generate("random", problem=name, n=12)
    assert pose(instance).problem == name
    if part == "penalties":
        lacking = {"pairs": tuple(replace(pair, penalty=None) for pair in instance.pairs)}
    else:
        lacking = {part: None if part in ("k", "root") else (), "leaves": ()}
    with pytest.raises(degnet.InputError, match=f"{name} needs"):
        pose(replace(instance, **lacking))


def test_a_result_of_an_unknown_problem_can_still_be_shown():
    result = degnet.Result.from_dict({"status": "feasible", "problem": "later", "objective": 3})
    assert result.summary().splitlines()[:2] == ["later: design that keeps every limit", "  cost           3"]


@pytest.mark.parametrize(
    ("options", "purpose"),
    [
        ({"problem": "steiner-tree", "terminals": ["1", "2"], "method": "approx"}, ".*"),
        ({"problem": "k-tree", "k": 2}, "k-tree"),
    ],
)
def test_too_many_sites_to_list_are_refused_with_the_files_name(tmp_path, options, purpose):
    (tmp_path / "sites.csv").write_text("x,y\n" + "".join(f"{i},{i % 71}\n" for i in range(5001)))
    with pytest.raises(degnet.InputError, match=f"sites.csv: {purpose} needs every candidate link listed, and 5,001"):
        degnet.solve(degnet.read(tmp_path / "sites.csv"), **options)
