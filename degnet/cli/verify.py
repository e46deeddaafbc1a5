"""`degnet verify`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from degnet import formats, startup
from degnet.cli.instance_options import Graph, Json, Problem, flags, reads_instance
from degnet.cli.terminal import say, say_json
from degnet.model.errors import InputError
from degnet.model.words import number

if TYPE_CHECKING:
    from degnet.model.result import Result
    from degnet.verifier import Verdict

ResultFile = Annotated[str, typer.Argument(metavar="RESULT.json", help="What degnet solve printed or wrote.")]


@reads_instance
def verify(
    graph: Graph,
    result_file: ResultFile,
    problem: Problem = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 if any claim is unchecked.")] = False,
    json: Json = False,
    *,
    options: dict[str, Any],
) -> None:
    """Check a result against its instance.

    The instance options default to those that the result records, except that files must be named again.
    """
    result = formats.read_result(result_file)
    recorded = _recorded(result)
    absent = {key: value for key, value in recorded.items() if key in formats.FILE_OPTIONS and key not in options}
    used = {key: value for key, value in recorded.items() if key not in absent} | options
    startup.import_igraph()
    from degnet.model.posing import pose
    from degnet.verifier import audit

    try:
        posed = pose(instance := formats.read(graph, **used), result.problem)
    except InputError as error:
        hint = f" (the result was solved with {flags(absent)}; give that again)" if absent else ""
        raise InputError(error.cause + hint, error.file, error.place) from None
    verdict = audit(instance, result, problem, strict)
    reason = verdict.reason
    if not verdict and used != recorded and not posed.has_digest(result.instance_digest or posed.digest):
        reason = f"{reason}; it was solved with {flags(recorded)}, and read now with {flags(used)}"
    if json:
        claims = {key: getattr(result, key) for key in ("status", "objective", "lower_bound")}
        say_json(asdict(verdict) | {"reason": reason} | claims | {"options": used})
    elif verdict or verdict.unchecked:
        rows = [("objective", result.objective), ("lower bound", result.lower_bound)]
        rows = [*rows, ("certified bound", verdict.certified_bound)] if result.lower_bound is not None else []
        lines = [(label, "none" if value is None else number(value)) for label, value in rows]
        lines += [("not checked", claim) for claim in verdict.unchecked]
        lines += [("read with", flags(used))] if used else []
        say("\n".join([_headline(result, verdict), *(f"  {a:<17}{b}" for a, b in lines)]))
    else:
        say(f"rejected: {reason}")
    raise typer.Exit(0 if verdict else 1)


def _headline(result: "Result", verdict: "Verdict") -> str:
    """It says only what was checked."""
    from degnet.verifier import BOUND
    from degnet.verifier.reasons import NO_DESIGN

    if not verdict.unchecked:
        return f"verified: {result.problem}, {result.status}"
    if result.status == "unknown" or NO_DESIGN in verdict.unchecked:
        return f"not verified: {result.problem}, no design to check"
    if verdict.unchecked[0].startswith(BOUND):
        design = "a design that exceeds some limits" if result.status == "relaxed" else "a valid design"
        return f"partly verified: {result.problem}, {design}; its lower bound is not checked"
    return f"partly verified: {result.problem}, {result.status}; not all else is checked"


def _recorded(result: "Result") -> dict[str, Any]:
    """The options that `solve` recorded. A result's file options are only ever shown: it cannot have a file opened."""
    given = result.settings.get("read")
    options = given.items() if isinstance(given, dict) else ()
    return {
        key: value for key, value in options if key in formats.OPTION_NAMES and isinstance(value, str | int | float)
    }
