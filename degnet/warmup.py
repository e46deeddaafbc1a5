"""`python -m degnet.warmup` compiles the kernels ahead of the first solve, by solving small instances."""

import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from degnet import methods
from degnet.generators import generate
from degnet.graphs.candidates import LISTED_UP_TO
from degnet.graphs.graph import Graph
from degnet.graphs.search import ball
from degnet.model.arrays import ints
from degnet.model.problems import PROBLEMS, of_family, problem_named
from degnet.model.run import Run
from degnet.solver import solve_instance
from degnet.solvers.low_degree.paths import Path, Walk, rotate, worm
from degnet.solvers.rings.lin_kernighan import weights_of
from degnet.solvers.rings.tightening import tighten
from degnet.solvers.steiner.bounds import Bounds
from degnet.solvers.steiner.core import Core
from degnet.solvers.steiner.reduction_tests import by_root, reduce
from degnet.solvers.steiner.remainder import Remainder
from degnet.solvers.steiner.subset_search import SubsetSearch

# Two halves that share few kernels, since each process compiles for itself what the other has not yet saved.
_FIRST = (*of_family("steiner"), *of_family("low_degree"))
_HALVES = (_FIRST, tuple(problem for problem in PROBLEMS if problem not in _FIRST))


def main() -> None:
    """Compile on two cores, and say how long it took."""
    started = time.monotonic()
    with ProcessPoolExecutor(len(_HALVES)) as pool:
        list(pool.map(_exercise, _HALVES))
    print(f"degnet's kernels are ready ({time.monotonic() - started:.0f} s)")


def _exercise(problems: tuple[str, ...]) -> None:
    for problem in problems:
        for seed, family in enumerate(
            ["overlay"] if problem_named(problem).directed else ["random", "hubs", "geometric"]
        ):
            instance = generate(family, problem=problem, n=20, seed=seed)
            for method in methods.METHODS:
                solve_instance(instance, problem, method, time_limit=None)
    # The rest is for kernels that small instances never come to need.
    if "two-connected" in problems:
        instance = generate("geometric", problem="two-connected", n=LISTED_UP_TO + 1)
        solve_instance(instance, method="approx", time_limit=None)
        weights_of(np.zeros((2, 2)), ints([0]), ints([1]))
        tighten(Graph.of(generate("geometric", n=6)), ints([range(6)]), np.random.default_rng(0))
        mesh = replace(generate("geometric", problem="k-connected", n=8), requirement=3)
        solve_instance(mesh, time_limit=None)
    if "steiner-tree" in problems:
        solve_instance(
            replace(generate("geometric", problem="steiner-tree", n=12), root=0, max_hops=2), time_limit=None
        )
        _exercise_steiner()
    if "k-tree" in problems:
        walk, state = Walk(ints([0, 1, 1]), ints([1]), ints([0, 1]), 1, 0.0), ints([0])
        rotate(walk, Path(ints([0, 0]), 2, 0, False), 1, 0, state)
        worm(walk, ints([-1, -1]), 0, 0, state)


def _exercise_steiner() -> None:
    instance = generate("geometric", problem="steiner-tree", n=40)
    instance = replace(instance, max_degree=instance.max_degree + instance.n)
    core = Core(instance, Graph.of(instance), Run())
    bounds, rest = Bounds(core), Remainder.of(core.graph, core.demands, core.is_fixed)
    SubsetSearch(ascent := bounds.ascend(), 100, core.run).go_on(1e4)
    list(ascent.unlisted().below(np.zeros(instance.n)))
    bounds.flow(1e9)
    ball(*core.graph.adjacency, 0, rest.is_terminal, 1)
    reduce(rest, math.inf)
    by_root(replace(rest, is_terminal=np.zeros_like(rest.is_terminal)), math.inf)


if __name__ == "__main__":
    main()
