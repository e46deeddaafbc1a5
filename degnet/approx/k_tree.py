"""`approx` for `k-tree`: the best tree of the algorithms that apply, under the strongest of their guarantees."""

from degnet.approx import furer_raghavachari, iterative_merging, k_arborescence
from degnet.model.guarantee import promise
from degnet.model.instance import Instance
from degnet.model.run import Run

_BOTH = (
    "degree O(min(√(k log k / Δ*), (s log s / Δ*)^(1/3))) times the least, Δ*, for s terminals; "
    "the nodes' own limits are ignored"
)


def solve(instance: Instance, run: Run) -> None:
    """With k all terminals, iterative merging would only repeat Fürer and Raghavachari's algorithm."""
    on_all = furer_raghavachari.applies(instance)
    name, first = ("furer-raghavachari", furer_raghavachari) if on_all else ("iterative-merging", iterative_merging)
    run.details["algorithm"] = name
    first.solve(instance, run)
    cover = run.child(bound=run.bound)
    if not run.proved:
        k_arborescence.solve(instance, cover)
    if cover.best and run.offer(cover.best.edges, cover.best.value, cover.best.node):
        run.details = cover.details | run.details | {"algorithm": "submodular-cover"}
    if not on_all:
        run.guarantee = promise(_BOTH)
