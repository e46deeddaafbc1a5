"""Recomputing a lower bound from a result's cuts and multipliers, with no solver."""

import math
from typing import Any

from degnet.model.arrays import Ints
from degnet.model.instance import Instance
from degnet.model.restating import as_pairs, restated
from degnet.model.step import objective_step, reaches
from degnet.model.words import number
from degnet.verifier.arc_bounds import arc_bound
from degnet.verifier.design import Rejected, require
from degnet.verifier.edge_bounds import edge_bound
from degnet.verifier.hop_bounds import hop_bound
from degnet.verifier.kinds import COST_PROBLEMS
from degnet.verifier.layer_bounds import layer_bound
from degnet.verifier.multipliers import Reader, rounding_loss
from degnet.verifier.price_bounds import moat_bound, tree_bound

_MODELS = {"tree": tree_bound, "moats": moat_bound, "arcs": arc_bound, "layers": layer_bound, "hops": hop_bound}
_MOST_LOSS = 1e-3  # of a stated bound


def certified_bound(instance: Instance, certificate: dict[str, Any], stated: float | None, design: Ints) -> float:
    """What the certificate proves, rounded up to the costs' common step. It must not fall short of `stated`."""
    require(instance.problem in COST_PROBLEMS, "this problem has no certificates")
    step, model, instance = objective_step(instance), certificate.get("model"), restated(instance)
    if model == "layers" and instance.problem == "k-connected":
        instance = as_pairs(instance)
    reader = Reader(instance, certificate)
    if model == "edges":
        bound = edge_bound(reader, design)
    elif isinstance(model, str) and model in _MODELS:
        bound = _MODELS[model](reader)
    else:
        raise Rejected(f"the certificate's model {model!r} is unknown")
    if stated is not None:
        # What rounding the multipliers may have cost is no ground for rejecting, though it is not certified either.
        generous = _rounded(bound + min(rounding_loss(certificate), _MOST_LOSS * abs(stated)), step)
        short = f"the certificate proves a bound of {number(_rounded(bound, step))}, not the stated {number(stated)}"
        require(reaches(generous, stated, step), short)
    # A degenerate dual can change and prove the same; the sum shows that it has.
    total = certificate.get("multiplier_sum", reader.total)
    unchanged = isinstance(total, int | float) and math.isclose(total, reader.total, rel_tol=1e-12)
    require(unchanged, "the certificate's multipliers do not add up to its multiplier_sum")
    return _rounded(bound, step)


def _rounded(bound: float, step: float) -> float:
    return math.ceil(bound / step * (1 - 1e-14)) * step if step and bound > 0 else max(0.0, bound)
