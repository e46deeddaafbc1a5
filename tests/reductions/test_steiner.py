import pytest
from hypothesis import assume, example, given, settings

import degnet
from degnet.formats import as_instance, write_instance
from degnet.lifting import lift
from degnet.reductions import reduce
from tests.enumeration import build, optimum
from tests.strategies import instances


def check_both_sides(graph, problem, name):
    instance, best = as_instance(graph), optimum(graph, problem)
    try:
        reduced = reduce(instance, name)
    except degnet.InputError as refusal:
        assert "cannot keep" in str(refusal)
        assume(False)
    if len(reduced.edges) <= 11:
        assert optimum(reduced.to_networkx(), reduced.problem) == pytest.approx(best)
    lifted = lift(instance, name, degnet.solve(reduced))
    assert degnet.verify(instance, lifted)
    assert lifted.status == ("infeasible" if best is None else "optimal")
    assert lifted.objective == pytest.approx(best)
    assert lifted.details["reduced_objective"] == pytest.approx(best)


@settings(max_examples=60)
@given(instances("terminal-steiner", most_edges=9))
@example(build([("a", "b", 1), ("a", "c", 5), ("c", "b", 5)], terminals=["a", "b"], leaves=["a", "b"]))
@example(build([("a", "b", 9), ("a", "c", 0), ("c", "b", 0)], terminals=["a", "b"], leaves=["a", "b"]))
@example(build([("a", "b", 1), ("b", "c", 1)], terminals=["a", "b", "c"], leaves=["a", "b", "c"]))
@example(build([("a", "b", 4)], terminals=["a"], leaves=["a"]))
@example(build([("a", "b", 4)], {"a": 0}, terminals=["a"], leaves=["a"]))
@example(build([("a", "b", 4), ("b", "a@b", 1)], terminals=["a", "a@b"], leaves=["a"]))
def test_terminal_to_group_keeps_the_optimum(graph):
    check_both_sides(graph, "terminal-steiner", "terminal-to-group")


@settings(max_examples=60)
@given(instances("group-steiner", most_edges=7))
@example(build([("a", "b", 1), ("b", "c", 100), ("c", "d", 1)], groups=[["a"], ["b", "c"], ["d"]]))
@example(build([("a", "b", 3), ("b", "c", 0)], groups=[["a", "b"], ["b", "c"]]))
@example(build([("a", "group1", 3)], groups=[["a", "group1"]]))
@example(build([("a", "x", 1), ("b", "x", 1), ("c", "x", 1), ("a", "b", 9)], {"x": 2}, groups=[["a"], ["b"], ["c"]]))
def test_group_to_terminal_keeps_the_optimum(graph):
    check_both_sides(graph, "group-steiner", "group-to-terminal")


def test_what_cannot_be_kept_is_named():
    limited = build([("a", "b", 1), ("b", "c", 1)], {"b": 1}, groups=[["a"], ["b"]])
    with pytest.raises(degnet.InputError, match="limit of the group member b"):
        reduce(as_instance(limited), "group-to-terminal")
    fixed = build([("a", "b", 1, True), ("b", "c", 1)], terminals=["a", "c"], leaves=["a"])
    with pytest.raises(degnet.InputError, match="fixed link at the required leaf a"):
        reduce(as_instance(fixed), "terminal-to-group")
    with pytest.raises(degnet.InputError, match="did you mean 'terminal-to-group'"):
        reduce(as_instance(fixed), "terminal-to-groups")


TRIANGLE = as_instance(build([(1, 2, 1), (2, 3, 1), (1, 3, 5), (3, 4, 1)], terminals=[1, 4], leaves=[1]))


def test_a_second_copy_of_a_leaf_is_pruned():
    edges = [("1@2", "2", 1), ("2", "3", 1), ("1@3", "3", 5), ("3", "4", 1)]
    wasteful = {
        "status": "feasible",
        "problem": "group-steiner",
        "objective": 8,
        "lower_bound": 2,
        "nodes": ["1@2", "1@3", "2", "3", "4"],
        "edges": [dict(zip(("source", "target", "cost"), edge, strict=True)) for edge in edges],
    }
    lifted = lift(TRIANGLE, "terminal-to-group", degnet.Result.from_dict(wasteful))
    assert (lifted.status, lifted.objective, lifted.lower_bound) == ("feasible", 3, 2)


def test_a_result_of_another_instance_is_refused():
    other = degnet.solve(build([(1, 2, 1)], groups=[[1], [2]]), "group-steiner")
    with pytest.raises(degnet.InputError, match="does not fit"):
        lift(TRIANGLE, "terminal-to-group", other)
    with pytest.raises(degnet.InputError, match="leads to group-steiner"):
        lift(TRIANGLE, "terminal-to-group", degnet.solve(TRIANGLE, "terminal-steiner"))


def test_the_reduced_instance_may_pass_through_a_file(tmp_path):
    write_instance(reduce(TRIANGLE, "terminal-to-group"), tmp_path / "reduced.json")
    lifted = lift(TRIANGLE, "terminal-to-group", degnet.solve(degnet.read(tmp_path / "reduced.json")))
    assert (lifted.status, lifted.objective, set(lifted.nodes)) == ("optimal", 3, {1, 2, 3, 4})
