"""From a result of a reduced instance to a result of the original."""

from dataclasses import replace

from degnet import explain, reductions
from degnet.model.instance import Instance
from degnet.model.posing import pose
from degnet.model.result import DESIGN_STATUSES, Result
from degnet.model.run import Design, Infeasible, Run
from degnet.model.step import objective_step
from degnet.solver import conclude
from degnet.verifier import check
from degnet.verifier.design import locate


def lift(original: Instance, name: str, result: Result) -> Result:
    """The result that `result`, of the instance that the reduction `name` makes, gives for the original.

    The lower bound carries over but its certificate does not, since that speaks of the reduced instance.
    """
    reduced = reductions.apply(original, name)
    row = reductions.REDUCTIONS[name]
    if result.problem != row.target:
        raise original.error(f"{name} leads to {row.target}, but the result is one of {result.problem}")
    if not (verdict := check(reduced.instance, result)):
        raise original.error(f"the result does not fit the instance that {name} makes of this one: {verdict.reason}")
    posed = pose(original, row.source)
    run = Run(seed=result.seed, step=objective_step(posed))
    run.details = result.details | reduced.details | {"reduction": name}
    run.details |= {f"reduced_{key}": getattr(result, key) for key in ("status", "objective", "lower_bound")}
    run.raise_bound(reduced.lift_bound(result.lower_bound or 0.0))
    if result.status in DESIGN_STATUSES:
        nodes, edges = locate(pose(reduced.instance), result)
        design = reduced.lift(Design(edges, result.objective or 0.0, int(nodes[0])))
        run.offer(design.edges, design.value, design.node)
    reason = _reason(posed, name) if result.status == "infeasible" else None
    lifted = conclude(posed, run, result.method, result.algorithm, reason)
    stopped = None if lifted.status == "optimal" else result.stopped
    return replace(lifted, seconds=result.seconds, settings=result.settings, stopped=stopped)


def _reason(posed: Instance, name: str) -> dict[str, object]:
    """The reduced result's own reason names nodes that the original lacks."""
    try:
        explain.rule_out(posed)
    except Infeasible as proof:
        if proof.reason:
            return proof.reason
    return {"kind": "search", "message": f"The instance that {name} makes has no design, so this one has none."}
