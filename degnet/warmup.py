"""`python -m degnet.warmup` compiles the kernels ahead of the first solve, by solving small instances."""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from degnet import methods
from degnet.generators import generate
from degnet.graphs.candidates import LISTED_UP_TO
from degnet.model.arrays import ints
from degnet.model.problems import PROBLEMS, problem_named
from degnet.model.run import Run
from degnet.solver import solve_instance
from degnet.solvers.low_degree.paths import Path, Walk, rotate, worm
from degnet.solvers.steiner.arborescence import Arborescence
from degnet.solvers.steiner.ascent import ascend
from degnet.solvers.steiner.reduction_tests import Shrunk
from degnet.solvers.steiner.search import SteinerSearch
from degnet.solvers.steiner.subset_search import search_subsets

# Two halves that share few kernels, since each process compiles for itself what the other has not yet saved.
_HALVES = (PROBLEMS[:2], PROBLEMS[2:])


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
    if "steiner-tree" in problems:
        instance = generate("random", problem="steiner-tree", n=20)
        search = SteinerSearch(replace(instance, max_degree=instance.max_degree + instance.n), run := Run())
        Shrunk(search.graph, search.demands.terminals)
        network = Arborescence(search.instance, search.graph, search.demands, search.demands.terminals[:1])
        search_subsets(ascend(network, run), 100, run)
    if "k-tree" in problems:
        walk, state = Walk(ints([0, 1, 1]), ints([1]), ints([0, 1]), 1, 0.0), ints([0])
        rotate(walk, Path(ints([0, 0]), 2, 0, False), 1, 0, state)
        worm(walk, ints([-1, -1]), 0, 0, state)


if __name__ == "__main__":
    main()
