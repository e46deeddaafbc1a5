"""`degnet solve`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from degnet import cli, formats, startup
from degnet.cli.backstop import Backstop
from degnet.cli.instance_options import Graph, Json, Problem, ResultOutput, inputs, reads_instance
from degnet.cli.terminal import INTERRUPTED, interruptible, progress, say, say_json
from degnet.formats.writers import MAP_FORMATS, format_of
from degnet.model.errors import InputError

if TYPE_CHECKING:
    from degnet.model.instance import Instance
    from degnet.model.result import Result

EXIT_CODES = {"infeasible": 3, "unknown": 4}

TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall time, reading included.")]
Plot = Annotated[str | None, typer.Option(metavar="FILE", help="Draw the design: .png, .svg, .pdf.")]
Mu = Annotated[float | None, typer.Option(metavar="X", help="The threshold of prize-collecting approx.")]
Base = Annotated[str | None, typer.Option(metavar="NAME", help="The algorithm that it rounds with.")]


@reads_instance
def solve(
    graph: Graph,
    problem: Problem = None,
    method: Annotated[str, typer.Option(metavar="M", help="approx, heuristic, exact or an algorithm.")] = "exact",
    time_limit: TimeLimit = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")] = 0,
    json: Json = False,
    output: ResultOutput = None,
    plot: Plot = None,
    mu: Mu = None,
    base: Base = None,
    no_reduction_tests: Annotated[bool, typer.Option("--no-reduction-tests", help="Keep every edge.")] = False,
    savings: Annotated[bool, typer.Option("--savings", help="Find what one more port at each node saves.")] = False,
    *,
    options: dict[str, Any],
) -> None:
    """Design a network, and say how good the design is."""
    check_outputs(inputs(graph, options), output, plot, pages=True)
    instance = formats.read(graph, **options)
    require_map(instance, output)
    tuning = {
        "mu": mu,
        "base": base,
        "reduction_tests": False if no_reduction_tests else None,
        "savings": savings or None,
    }
    with interruptible() as interrupted:
        startup.import_igraph()
        from degnet.solver import Solving

        watch: dict[str, Any] = {"started": cli.STARTED, "interrupted": interrupted}
        solving = Solving(instance, problem, method, time_limit=time_limit, seed=seed, options=tuning, **watch)
        with progress(cli.STARTED, interrupted) as solving.run.on_progress:
            search = Backstop(solving)
            search.wait()
        result = solving.result()
        deliver(instance, with_options(result, options), json, output, plot)
        search.exit(INTERRUPTED if interrupted() else EXIT_CODES.get(result.status, 0))


def require_map(instance: "Instance", output: str | None) -> None:
    """Refuse a map layer as the output for an instance without coordinates."""
    if output and not is_page(output) and format_of(output) in MAP_FORMATS:
        from degnet.formats.writers.features import require_coordinates

        require_coordinates(instance, output)


def is_page(output: str) -> bool:
    return Path(output).suffix.lower() in (".html", ".htm")


def with_options(result: "Result", options: dict[str, Any]) -> "Result":
    """The result with a record of the instance options, which `verify` takes as its defaults."""
    settings = {key: value for key, value in result.settings.items() if key != "read"}
    return replace(result, settings=settings | ({"read": options} if options else {}))


def check_outputs(read: list[str], output: str | None, plot: str | None = None, pages: bool = False) -> None:
    """Refuse now what could not be written later, and any output that would replace an input."""
    if output is not None and not (pages and is_page(output)) and format_of(output) in ("gpkg", "shp"):
        from degnet.formats.readers.gis import libraries

        libraries(output)
    if plot is not None and Path(plot).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("a picture's suffix is .png, .svg or .pdf", plot)
    check_inputs_are_kept(read, output, plot)


def check_inputs_are_kept(read: list[str], *outputs: str | None) -> None:
    for path in filter(None, outputs):
        formats.check_writable(path)
        if Path(path).exists() and any(Path(file).exists() and Path(path).samefile(file) for file in read):
            raise InputError("this is an input of the command; write to another file", path)


def deliver(instance: "Instance", result: "Result", json: bool, output: str | None, plot: str | None = None) -> None:
    """Print the result first, so that a failed write does not lose it, and then write the files."""
    if json:
        say_json(result.to_dict())
    else:
        say(result.summary())
    if output and is_page(output):
        from degnet.report.plan import write_page

        write_page(instance, result, output)
    elif output and (result.objective is not None or format_of(output) in ("json", "xlsx")):
        formats.write_result(result, output, instance)
    elif output:
        say(f"degnet: there is no design, so {output} was not written", error=True)
    if plot:
        from degnet.report.drawing import draw

        draw(instance, result, plot)
