"""A method that finds nothing, and under SLURM needs more memory than a small job gets at its first attempt."""

import os
import subprocess

import degnet


def solve(instance: degnet.Instance, *, seed: int, time_limit: float) -> None:
    if job := os.environ.get("SLURM_JOB_ID"):
        granted = subprocess.check_output(["squeue", "--noheader", "--jobs", job, "--format", "%m"], text=True)
        if int(granted.strip().removesuffix("M")) < 2000:
            raise MemoryError
