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
    on_all = furer_raghavachari.applies(instance)
    name, first = ("furer-raghavachari", furer_raghavachari) if on_all else ("iterative-merging", iterative_merging)
    run.details["algorithm"] = name
    first.solve(instance, run)
    others = [("iterative-merging", iterative_merging.solve)] * on_all + [("submodular-cover", k_arborescence.solve)]
    for name, algorithm in others:
        other = run.child(bound=run.bound)
        if not run.proved:
            algorithm(instance, other)
        if other.best and run.offer(other.best.edges, other.best.value, other.best.node):
            run.details = other.details | run.details | {"algorithm": name}
    if not on_all:
        run.guarantee = promise(_BOTH)
