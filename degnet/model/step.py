"""The common step of all objective values, which lets a lower bound be rounded up, and what `optimal` means."""

import math

import numpy as np

from degnet.model.arrays import Floats, floats
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.metrics import WHOLE_METRICS
from degnet.model.penalties import Capped, Coverage, Oracle

# A design this close to its bound, relatively, is called optimal: without a step, and where steps are finer than this.
_OPTIMALITY, _FINEST_STEP = 1e-10, 1e-12
_LARGEST_MULTIPLE = 1e13  # beyond this, a fraction cannot be told from the rounding of its digits


def cutoff(value: float, step: float) -> float:
    """A lower bound above this proves a design of that value optimal."""
    if not step or value == math.inf:
        return value * (1 - _OPTIMALITY)
    return value - max(step * (1 - 1e-4) - 1e-13 * value, _FINEST_STEP * value)


def reaches(bound: float, value: float, step: float) -> bool:
    """Whether a bound, already rounded up to the step, is as high as a value within the same tolerance."""
    return bound >= value - abs(value) * (_FINEST_STEP if step else _OPTIMALITY)


def objective_step(instance: Instance) -> float:
    """A number with up to six decimals of which every cost, prize, price and penalty is a multiple, or else 0."""
    if instance.posed_as.by_degree:
        return 1.0
    edges, penalty = instance.edges, instance.penalty
    if isinstance(penalty, Oracle) or (isinstance(edges, CompleteEdges) and edges.metric not in WHOLE_METRICS):
        return 0.0
    amounts = [pair.penalty or 0.0 for pair in instance.pairs]
    amounts += [penalty.cap] if isinstance(penalty, Capped) else []
    amounts += [price for _, price in penalty.sets] if isinstance(penalty, Coverage) else []
    prizes = floats([]) if instance.prizes is None else instance.prizes
    ports = floats([]) if instance.port_cost is None else instance.port_cost
    values = np.concatenate([[1.0] if isinstance(edges, CompleteEdges) else edges.cost, amounts, prizes, ports])
    return _common_step(values)


def _common_step(values: Floats) -> float:
    for decimals in range(7):
        multiples = np.rint(values * 10**decimals)
        large = multiples > _LARGEST_MULTIPLE
        if (np.where(large, np.rint(values), multiples / 10**decimals) == values).all():
            common = int(np.gcd.reduce(multiples[~large].astype(np.int64)))
            for value in values[large].tolist() if common != 1 else ():
                common = math.gcd(common, int(value) * 10**decimals)
            return max(1, common) / 10**decimals
    return 0.0
