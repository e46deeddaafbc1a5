"""The checks as a user asks for them, of a result or of a relaxation."""

from dataclasses import replace

from degnet.model.errors import warn
from degnet.model.fractional import Fractional
from degnet.model.instance import Instance
from degnet.model.posing import pose
from degnet.model.result import Result
from degnet.verifier import Verdict, check


def audit(instance: Instance, result: Result | Fractional, problem: str | None, strict: bool) -> Verdict:
    """The user may say which `problem` is meant. With `strict`, any unchecked claim fails the result."""
    what = "result" if isinstance(result, Result) else "relaxation"
    if problem is None and instance.problem not in (None, result.problem):
        warn(
            f"the instance names the problem {instance.problem}, but the {what} is one of {result.problem}; "
            f"give --problem {result.problem} if that is meant"
        )
    if problem is not None and pose(instance, problem).problem != result.problem:
        return Verdict(ok=False, reason=f"the {what} is one of {result.problem}, not of {problem}")
    if isinstance(result, Result):
        verdict = check(instance, result)
    else:
        from degnet.verifier.relaxation import check_relaxation

        verdict = check_relaxation(instance, result)
    if strict and verdict.unchecked:
        return replace(verdict, ok=False, reason=f"not checked: {'; '.join(verdict.unchecked)}")
    return verdict
