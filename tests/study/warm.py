"""Runs a command in a fork of a process that has imported the libraries, which are most of a start's time."""

import os
import runpy
import sys

LIBRARIES = ["snakemake.cli", "snakemake.workflow", "pandas", "pyarrow.parquet", "pydantic.main", "typer", __name__]


def run(program, arguments, folder, environment, output):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with open(output, "w") as file:  # noqa: PTH123
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)
    sys.argv = [program, *arguments]
    runpy.run_module(program, run_name="__main__")
