"""`degnet relax` and `degnet round`, the two steps of `approx`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from degnet import cli, formats, startup
from degnet.cli.backstop import Backstop
from degnet.cli.instance_options import Graph, Json, Problem, ResultOutput, inputs, reads_instance
from degnet.cli.recorded import read_as_recorded
from degnet.cli.solve import (
    EXIT_CODES,
    Base,
    Mu,
    Plot,
    TimeLimit,
    check_inputs_are_kept,
    check_outputs,
    deliver,
    require_map,
    with_options,
)
from degnet.cli.terminal import INTERRUPTED, interruptible, progress, say, say_json
from degnet.model.errors import InputError, UnfitRelaxation

RelaxationFile = Annotated[str, typer.Argument(metavar="RELAXATION.json", help="What degnet relax printed or wrote.")]
RelaxationOutput = Annotated[
    str | None, typer.Option("-o", "--output", metavar="FILE", help="The .json file to write.")
]


@reads_instance
def relax(
    graph: Graph,
    problem: Problem = None,
    lp: Annotated[str | None, typer.Option(metavar="NAME", help="For two-connected: tree (default) or cuts.")] = None,
    to_optimum: Annotated[bool, typer.Option("--to-optimum", help="However large the LP, prove x optimal.")] = False,
    time_limit: TimeLimit = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="Draws the random trees of the group problems.")] = 0,
    json: Json = False,
    output: RelaxationOutput = None,
    *,
    options: dict[str, Any],
) -> None:
    """Solve the LP that approx starts from, and show its fractional solution."""
    if output is not None and Path(output).suffix.lower() != ".json":
        raise InputError("a relaxation is written as JSON, so its suffix is .json", output)
    check_inputs_are_kept(inputs(graph, options), output)
    instance = formats.read(graph, **options)
    with interruptible() as interrupted:
        startup.import_igraph()
        from degnet.model.summary import summarise_relaxation
        from degnet.two_steps import Relaxing

        watch: dict[str, Any] = {"started": cli.STARTED, "interrupted": interrupted}
        relaxing = Relaxing(instance, problem, lp, to_optimum, time_limit=time_limit, seed=seed, **watch)
        with progress(cli.STARTED, interrupted) as relaxing.run.on_progress:
            search = Backstop(relaxing)
            search.wait()
        relaxation = relaxing.relaxation()
        if options:
            relaxation = replace(relaxation, settings=relaxation.settings | {"read": options})
        if json:
            say_json(relaxation.to_dict())
        else:
            say(summarise_relaxation(relaxation))
        if output:
            formats.write_atomic(output, formats.dump_json(relaxation.to_dict()))
        search.exit(INTERRUPTED if interrupted() else EXIT_CODES.get(relaxation.status, 0))


@reads_instance
def round_relaxation(
    graph: Graph,
    relaxation_file: RelaxationFile,
    problem: Problem = None,
    method: Annotated[str, typer.Option(metavar="M", help="approx, or one of its algorithms.")] = "approx",
    mu: Mu = None,
    base: Base = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="By default the relaxation's, or 0.")] = None,
    time_limit: TimeLimit = 60,
    json: Json = False,
    output: ResultOutput = None,
    plot: Plot = None,
    *,
    options: dict[str, Any],
) -> None:
    """Round a stored relaxation to a design, without solving it again.

    The instance options default to those that the relaxation records, except that files must be named again.
    """
    check_outputs([*inputs(graph, options), relaxation_file], output, plot, pages=True)
    relaxation = formats.read_relaxation(relaxation_file)
    instance, used = read_as_recorded(graph, options, relaxation)
    require_map(instance, output)
    with interruptible() as interrupted, _found_in(relaxation_file):
        startup.import_igraph()
        from degnet.model.posing import pose
        from degnet.two_steps import Rounding

        if problem is not None and pose(instance, problem).problem != relaxation.problem:
            raise UnfitRelaxation(f"this is a relaxation of {relaxation.problem}, and not of {problem}")
        watch: dict[str, Any] = {"started": cli.STARTED, "interrupted": interrupted}
        tuning = {"mu": mu, "base": base}
        rounding = Rounding(instance, relaxation, method, time_limit=time_limit, seed=seed, options=tuning, **watch)
        with progress(cli.STARTED, interrupted) as rounding.run.on_progress:
            search = Backstop(rounding)
            search.wait()
        result = rounding.result()
        deliver(instance, with_options(result, used), json, output, plot)
        search.exit(INTERRUPTED if interrupted() else EXIT_CODES.get(result.status, 0))


@contextmanager
def _found_in(file: str) -> Iterator[None]:
    """Name this file in any error about the relaxation."""
    try:
        yield
    except UnfitRelaxation as error:
        raise InputError(error.cause, file) from None
