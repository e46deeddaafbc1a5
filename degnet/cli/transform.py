"""`degnet convert`, `generate`, `reduce` and `lift`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from degnet import formats, startup
from degnet.cli.instance_options import Graph, Json, Output, Problem, inputs, reads_instance
from degnet.cli.solve import EXIT_CODES, check_outputs, deliver, with_options
from degnet.cli.terminal import say, say_json
from degnet.cli.verify import ResultFile
from degnet.formats.writers import format_of
from degnet.generators import FAMILIES
from degnet.model.errors import InputError
from degnet.reductions import REDUCTIONS

if TYPE_CHECKING:
    from degnet.model.instance import Instance

Reduction = Annotated[str | None, typer.Option(metavar="NAME", help=f"One of {', '.join(REDUCTIONS)}.")]


@reads_instance
def convert(
    graph: Graph,
    target: Annotated[str | None, typer.Argument(metavar="[FILE]", help="The same as -o FILE.")] = None,
    output: Output = None,
    problem: Problem = None,
    *,
    options: dict[str, Any],
) -> None:
    """Write an instance in another format, with its options built in.

    Without a file to write, the instance is printed as JSON.
    """
    from dataclasses import replace

    from degnet.model.posing import pose

    if target and output:
        raise InputError("name the file to write once, with -o or without")
    check_outputs(inputs(graph, options), output or target)
    instance = formats.read(graph, **options)
    _emit(replace(instance, problem=pose(instance, problem).problem) if problem else instance, output or target)


def generate(
    context: typer.Context,
    family: Annotated[str | None, typer.Argument(metavar="FAMILY [NAME=VALUE]...", help=", ".join(FAMILIES))] = None,
    output: Output = None,
) -> None:
    """Make a seeded instance.

    Without a family, list the families and their parameters. A parameter is given as n=50 or as --n 50.
    """
    if family is None:
        for name, row in FAMILIES.items():
            say(f"{name}: {row.description}")
            for key, parameter in row.parameters.items():
                say(
                    f"  {key + '=' + ('' if parameter.default is None else str(parameter.default)):<24}{parameter.help}"
                )
        return
    from degnet import generators

    check_outputs([], output)
    _emit(generators.generate(family, **_parameters(context.args)), output)


@reads_instance
def reduce(
    graph: Graph,
    reduction: Reduction = None,
    problem: Problem = None,
    output: Output = None,
    *,
    options: dict[str, Any],
) -> None:
    """Turn an instance into one of another problem."""
    from degnet import reductions

    check_outputs(inputs(graph, options), output)
    instance = formats.read(graph, **options)
    _emit(reductions.reduce(instance, reduction or _usual_reduction(instance, problem)), output)


@reads_instance
def lift(
    graph: Graph,
    result_file: ResultFile,
    reduction: Reduction = None,
    json: Json = False,
    output: Output = None,
    *,
    options: dict[str, Any],
) -> None:
    """Take a result of a reduced instance back to the original, GRAPH."""
    check_outputs([*inputs(graph, options), result_file], output)
    instance, reduced = formats.read(graph, **options), formats.read_result(result_file)
    reduction = reduction or next((name for name, row in REDUCTIONS.items() if row.target == reduced.problem), None)
    if reduction is None:
        raise InputError(f"no reduction leads to {reduced.problem}", result_file)
    startup.import_igraph()
    from degnet import lifting

    result = with_options(lifting.lift(instance, reduction, reduced), options)
    deliver(instance, result, json, output)
    raise typer.Exit(EXIT_CODES.get(result.status, 0))


def _emit(instance: "Instance", output: str | None) -> None:
    from degnet.formats.writers.nodelink import document, edge_records
    from degnet.formats.writers.tables import left_out

    if output is None:
        say_json(document(instance) | {"edges": edge_records(instance)})
        return
    formats.write_instance(instance, output)
    lines = [f"wrote {output}: {instance.n} nodes, {len(instance.edges)} links"]
    say("\n".join(lines + [f"  note  {note}" for note in instance.notes]))
    if lost := left_out(instance, format_of(output)):
        say(f"degnet: {output} has no place for {', '.join(lost)}; JSON holds everything", error=True)


def _usual_reduction(instance: "Instance", problem: str | None) -> str:
    source = problem or instance.problem
    source = source or ("terminal-steiner" if instance.leaves else "group-steiner" if instance.groups else None)
    for name, row in REDUCTIONS.items():
        if row.source == source:
            return name
    raise instance.error("reductions start from terminal-steiner, which has leaves, or group-steiner, which has groups")


def _parameters(words: list[str]) -> dict[str, str]:
    parameters, rest = {}, iter(words)
    for word in rest:
        key, equals, value = word.partition("=")
        given = value if equals else next(rest, None) if word.startswith("-") else None
        if given is None:
            raise InputError(f"expected NAME=VALUE or --NAME VALUE, not {word!r}")
        parameters[key.lstrip("-").replace("-", "_")] = given
    return parameters
