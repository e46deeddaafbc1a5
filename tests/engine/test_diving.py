from itertools import combinations

from degnet.engine.cutting import CutLP
from degnet.engine.diving import dive
from degnet.graphs.candidates import Candidates
from degnet.graphs.graph import Graph
from degnet.model.run import Run
from degnet.solvers.rings.formulation import TwoConnectedFormulation
from tests.enumeration import build
from tests.strategies import posed


def test_a_root_lp_that_was_cut_short_at_a_whole_point_is_no_proof_of_infeasibility():
    triangles = [(u, v, 1) for side in ("abc", "xyz") for u, v in combinations(side, 2)]
    instance, run = posed(build([*triangles, ("a", "x", 5), ("b", "y", 5)], 2), "two-connected"), Run()
    lp = CutLP(TwoConnectedFormulation(Candidates(instance, run), Graph.of(instance), lambda *_: None), run)
    assert not lp.solve_root(strict=True, work=0)
    dive(lp, 1e7)
    assert run.upper == 14
