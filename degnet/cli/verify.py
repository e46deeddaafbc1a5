"""`degnet verify`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from degnet import formats, startup
from degnet.cli.instance_options import Graph, Json, Problem, flags, reads_instance
from degnet.cli.recorded import read_as_recorded, recorded_options
from degnet.cli.terminal import say, say_json
from degnet.model.words import number

if TYPE_CHECKING:
    from degnet.model.fractional import Fractional
    from degnet.model.result import Result
    from degnet.verifier import Verdict

ResultFile = Annotated[str, typer.Argument(metavar="RESULT.json", help="What degnet printed or wrote.")]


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
    """Check a result or a relaxation against its instance.

    The instance options default to those that the file records, except that files must be named again.
    """
    result = formats.read_result_or_relaxation(result_file)
    instance, used = read_as_recorded(graph, options, result)
    startup.import_igraph()
    from degnet.model.posing import pose
    from degnet.model.result import Result
    from degnet.verifier.audit import audit

    verdict = audit(instance, result, problem, strict)
    reason = verdict.reason
    if not verdict and used != (recorded := recorded_options(result)):
        posed = pose(instance, result.problem)
        if not posed.has_digest(result.instance_digest or posed.digest):
            reason = f"{reason}; it was solved with {flags(recorded)}, and read now with {flags(used)}"
    measure = "objective" if isinstance(result, Result) else "value"
    if json:
        claims = {key: getattr(result, key) for key in ("status", measure, "lower_bound")}
        say_json(asdict(verdict) | {"reason": reason} | claims | {"options": used})
    elif verdict or verdict.unchecked:
        rows = [(measure, getattr(result, measure))]
        if result.lower_bound is not None:
            rows += [("lower bound", result.lower_bound), ("certified bound", verdict.certified_bound)]
        elif rows[0][1] is None:
            rows = []
        headline = _headline(result, verdict) if isinstance(result, Result) else _lp_headline(result, verdict)
        lines = [(label, "none" if value is None else number(value)) for label, value in rows]
        lines += [("not checked", claim) for claim in verdict.unchecked]
        lines += [("read with", flags(used))] if used else []
        say("\n".join([headline, *(f"  {a:<17}{b}" for a, b in lines)]))
    else:
        say(f"rejected: {reason}")
    raise typer.Exit(0 if verdict else 1)


def _headline(result: "Result | Fractional", verdict: "Verdict") -> str:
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


def _lp_headline(relaxation: "Fractional", verdict: "Verdict") -> str:
    if relaxation.value is None:
        return _headline(relaxation, verdict)
    found = "feasible and optimal" if relaxation.status == "optimal" else "feasible"
    return f"{'partly ' * bool(verdict.unchecked)}verified: the LP of {relaxation.problem}, x is {found}"
