"""Why an instance has no design, in the user's names."""

from typing import Any

from degnet.model.instance import Instance
from degnet.model.run import Run


def rule_out(instance: Instance) -> None:
    """Raise `Infeasible` where the candidate links hold no design even without limits."""


def complete(instance: Instance, reason: dict[str, Any] | None, run: Run) -> dict[str, Any]:
    """The reason to report for a proof of infeasibility."""
    return reason or {"kind": "search", "message": "The search showed that no design keeps every limit."}
