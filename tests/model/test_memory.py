import itertools
import math

import pytest

import degnet
from degnet.engine import branch_and_cut, simplex
from degnet.generators import generate
from degnet.model import budget, memory
from degnet.model.problems import PROBLEMS
from degnet.solver import solve_instance


def check(instance, result, best):
    assert degnet.verify(instance, result)
    assert result.lower_bound <= best * (1 + 1e-10)
    assert result.status == "optimal" or (result.stopped == "memory" and "fit in memory" in result.notes[-1])


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("method", ["heuristic", "exact"])
@pytest.mark.parametrize(
    ("module", "room"), [(simplex, "_MOST_COLUMNS"), (simplex, "_MOST_ENTRIES"), (branch_and_cut, "_MOST_COLUMNS")]
)
def test_a_step_that_would_not_fit_is_skipped(problem, method, module, room, monkeypatch):
    instance = generate("hubs", problem=problem, n=16, seed=2)
    best = degnet.solve(instance).objective
    monkeypatch.setattr(module, room, 3)
    result = degnet.solve(instance, method=method, time_limit=None)
    assert result.objective >= best * (1 - 1e-10)
    if method == "exact" or result.stopped:
        check(instance, result, best)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_running_out_of_memory_at_any_point_leaves_the_best_design(problem):
    instance = generate("hubs", problem=problem, n=16, seed=2)
    best = degnet.solve(instance).objective
    for looks in (0, 1, 3, 10, 30, 100, 300):
        counter, designs = itertools.count(), []

        def allocate(counter=counter, looks=looks):
            if next(counter) == looks:
                raise MemoryError
            return False

        result = solve_instance(instance, interrupted=allocate, on_progress=lambda value, _, d=designs: d.append(value))
        assert result.objective == pytest.approx(designs[-1] if designs else None)
        check(instance, result, best)


def test_a_search_stops_before_the_system_would_kill_it(monkeypatch):
    instance, held = generate("hubs", problem="survivable", n=16, seed=2), []
    best = degnet.solve(instance).objective
    monkeypatch.setattr(memory, "_FIRST_LOOK", 0)
    monkeypatch.setattr(memory, "_BETWEEN_LOOKS", 0)
    monkeypatch.setattr(memory, "headroom", lambda: 20 << 20 if held else math.inf)
    result = solve_instance(instance, on_progress=lambda value, _: held or (value and held.append(b"x" * (99 << 20))))
    assert (result.status, result.stopped) == ("feasible", "memory")
    check(instance, result, best)


def test_a_tree_among_many_sites_needs_no_room_for_all_their_links(monkeypatch):
    monkeypatch.setattr(budget, "headroom", lambda: 0)
    assert degnet.solve(generate("geometric", problem="steiner-tree", n=1500, terminals=10)).status == "optimal"


@pytest.mark.parametrize(
    ("membership", "folder", "file", "key"),
    [
        ("0::/job/step", "job", "memory.max", "anon"),
        ("4:memory:/job/step", "memory/job", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_the_limit_of_an_enclosing_control_group_counts(membership, folder, file, key, tmp_path, monkeypatch):
    (tmp_path / folder / "step").mkdir(parents=True)
    (tmp_path / folder / "step" / file).write_text("max\n")
    (tmp_path / folder / file).write_text("5000\n")
    (tmp_path / folder / "memory.stat").write_text(f"file 3000\n{key} 1200\n")
    (tmp_path / "membership").write_text(f"1:cpu:/other\n{membership}\n")
    monkeypatch.setattr(memory, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    assert memory.headroom() == 3800
