"""`python -m degnet.warmup` compiles the kernels ahead of the first solve, by solving small instances."""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from degnet import methods
from degnet.generators import generate
from degnet.graphs.candidates import LISTED_UP_TO
from degnet.model.problems import PROBLEMS
from degnet.solver import solve_instance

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
        for seed, family in enumerate(["overlay"] if problem == "k-arborescence" else ["random", "hubs", "geometric"]):
            instance = generate(family, problem=problem, n=20, seed=seed)
            for bounds in (instance.max_degree, instance.max_degree + instance.n):
                for method in methods.METHODS:
                    solve_instance(replace(instance, max_degree=bounds), problem, method, time_limit=None)
    if "two-connected" in problems:
        solve_instance(
            generate("geometric", problem="two-connected", n=LISTED_UP_TO + 1), method="approx", time_limit=None
        )


if __name__ == "__main__":
    main()
