"""Recomputing a lower bound from a result's cuts and multipliers, with no solver."""

import math
from typing import Any

from degnet.model.arrays import Ints
from degnet.model.instance import Instance
from degnet.model.problems import COST_PROBLEMS
from degnet.model.step import objective_step
from degnet.model.summary import number
from degnet.verifier.arc_bounds import arc_bound
from degnet.verifier.design import Rejected, require
from degnet.verifier.edge_bounds import edge_bound
from degnet.verifier.multipliers import Reader
from degnet.verifier.price_bounds import moat_bound, tree_bound


def certified_bound(instance: Instance, certificate: dict[str, Any], stated: float | None, design: Ints) -> float:
    """What the certificate proves, rounded up to the costs' common step. It must not fall short of `stated`."""
    require(instance.problem in COST_PROBLEMS, "this problem has no certificates")
    reader, model = Reader(instance, certificate), certificate.get("model")
    if model == "edges":
        bound = edge_bound(reader, design)
    elif model in ("tree", "moats", "arcs"):
        bound = {"tree": tree_bound, "moats": moat_bound, "arcs": arc_bound}[model](reader)
    else:
        raise Rejected(f"the certificate's model {model!r} is unknown")
    step = objective_step(instance)
    bound = max(0.0, math.ceil(bound / step * (1 - 1e-14)) * step if step else bound)
    if stated is not None:
        enough = bound >= stated * (1 - 1e-7) - 1e-11 * reader.total
        require(enough, f"the certificate proves a bound of {number(bound)}, not the stated {number(stated)}")
    # A degenerate dual can change and prove the same; the sum shows that it has.
    total = certificate.get("multiplier_sum", reader.total)
    unchanged = isinstance(total, int | float) and math.isclose(total, reader.total, rel_tol=1e-12)
    require(unchanged, "the certificate's multipliers do not add up to its multiplier_sum")
    return bound
