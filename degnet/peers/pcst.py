"""pcst_fast, by Hegde, Indyk and Schmidt: Goemans and Williamson's 2-approximation with strong pruning."""

from typing import Any

import numpy as np
from pcst_fast import pcst_fast

from degnet.model.arrays import floats
from degnet.model.demands import Feature, tree_demands
from degnet.model.edges import listed
from degnet.model.instance import Instance
from degnet.peers.graphs import answer


def solve(instance: Instance, *, seed: int, time_limit: float | None) -> dict[str, Any]:
    """A tree with no bound. A terminal gets a prize above the cost of all links."""
    demands, (ids, edges) = tree_demands(instance), listed(instance.edges)
    if demands is None or demands.features(instance, floats(instance.degrees(ids))) not in Feature.PRIZES:
        raise NotImplementedError("pcst_fast has trees with terminals and prizes only")
    prizes = demands.prizes.copy()
    prizes[demands.terminals] = 2 * edges.cost.sum() + 1
    root = int(demands.terminals[0]) if len(demands.terminals) else -1
    ends = np.column_stack([edges.tail, edges.head])
    nodes, links = pcst_fast(ends, prizes, edges.cost, root, 1, "strong", 0)
    if len(set(nodes.tolist())) < len(nodes):
        raise RuntimeError("this build of pcst_fast is for NumPy 1; install it with --no-binary pcst_fast")
    if not set(demands.terminals.tolist()) <= set(nodes.tolist()):
        return {"status": "infeasible"}
    return answer(instance, ends[links].tolist(), False, node=int(nodes[0]))
