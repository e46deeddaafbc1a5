"""The common step of all objective values, which lets a lower bound be rounded up."""

import numpy as np

from degnet.model.arrays import floats
from degnet.model.edges import CompleteEdges
from degnet.model.instance import Instance
from degnet.model.metrics import WHOLE_METRICS
from degnet.model.penalties import Capped, Coverage, Oracle
from degnet.model.problems import DEGREE_PROBLEMS


def objective_step(instance: Instance) -> float:
    """A number of which every cost, prize and penalty is a multiple, with up to six decimals; 0 if there is none."""
    if instance.problem in DEGREE_PROBLEMS:
        return 1.0
    edges, penalty = instance.edges, instance.penalty
    if isinstance(penalty, Oracle) or (isinstance(edges, CompleteEdges) and edges.metric not in WHOLE_METRICS):
        return 0.0
    amounts = [pair.penalty or 0.0 for pair in instance.pairs]
    amounts += [penalty.cap] if isinstance(penalty, Capped) else []
    amounts += [price for _, price in penalty.sets] if isinstance(penalty, Coverage) else []
    prizes = floats([]) if instance.prizes is None else instance.prizes
    values = np.concatenate([[1.0] if isinstance(edges, CompleteEdges) else edges.cost, amounts, prizes])
    for decimals in range(7):
        whole = np.rint(values * 10**decimals)
        if whole.max(initial=0) > 1e13:
            break
        if (whole / 10**decimals == values).all():
            return max(1, int(np.gcd.reduce(whole.astype(np.int64)))) / 10**decimals
    return 0.0
