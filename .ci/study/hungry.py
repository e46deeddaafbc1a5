"""A method that finds nothing, and under SLURM needs more memory than a small job gets at its first attempt."""

import os

import degnet


def solve(instance: degnet.Instance, *, seed: int, time_limit: float) -> None:
    if int(os.environ.get("SLURM_MEM_PER_NODE", 2000)) < 2000:
        raise MemoryError
