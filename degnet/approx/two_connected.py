"""Theorem 1.1: a two-connected network of cost at most 4 LP and degree at most 5b + 3.

Phase 1 is a Singh–Lau tree J, which contains the fixed edges if there are any. Phase 2 is Theorem 2.1: edges I that
make J two-connected, with c(I) ≤ 3τ and degree at most 3b + max(μ_J, 3) + 1, where τ is the augmentation LP's value
and μ_J(v) counts the components of J − v. If the fixed edges connect all nodes they are J, and only phase 2 is left.
"""

import numpy as np

from degnet.approx.singh_lau import round_to_tree
from degnet.engine.cutting import CutLP
from degnet.engine.rounding import Rule, log_solution, round_iteratively
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.arrays import Ints
from degnet.model.guarantee import promise, widened
from degnet.model.instance import Instance
from degnet.model.run import Run
from degnet.model.vertex import Vertex
from degnet.relaxations import tree as tree_lp
from degnet.solvers.rings.augmentation import AugmentationFormulation
from degnet.solvers.rings.moats import MoatPrices
from degnet.solvers.rings.pruning import prune_two_connected


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """`approx` for `two-connected`."""
    vertex = stored or tree_lp.solve(instance, run)
    tree = round_to_tree(instance, vertex, run)
    candidates = Candidates(instance, run)
    candidates.add(vertex.links)
    network = Graph.of(instance, augment(candidates, tree, run))
    network = network.sub(prune_two_connected(network, network.among(instance.fixed), instance.max_degree))
    promised = promise("cost ≤ 4 LP, degree ≤ 5b+3", cost_factor=4, degree_factor=5, degree_offset=3)
    run.guarantee = widened(promised, vertex.value, run.bound)
    run.offer(network.ids, network.total)
    # Either phase's LP is a lower bound, and the guarantee rests on those. The cut LP's is usually better.
    MoatPrices(instance, run, candidates).ascend(200)


def augment(candidates: Candidates, base: Ints, run: Run) -> Ints:
    """Theorem 2.1: the ids of J, given as `base`, and of I."""
    form = AugmentationFormulation(candidates, base)
    lp = CutLP(form, run)
    lp.solve_root()
    if run.log:
        run.log.next_phase()
    log_solution(lp)
    most = np.maximum(form.pieces, 3) + 2
    rule = Rule(lambda nodes: nodes.undecided <= most, threshold=1 / 3, charge=1 / 3, charge_at_one=1 / 3)
    return round_iteratively(lp, rule)
