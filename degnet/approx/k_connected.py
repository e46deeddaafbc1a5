"""`approx` for `k-connected`, where one of the theorems covers it."""

from degnet.approx import singh_lau, survivable, two_connected
from degnet.approx.scope import refuse_extras
from degnet.model.instance import Instance
from degnet.model.restating import as_pairs
from degnet.model.run import Run
from degnet.model.vertex import Vertex


def solve(instance: Instance, run: Run, stored: Vertex | None = None) -> None:
    """One route, or two that share no node, arrive restated as the problems that they are."""
    if instance.problem == "spanning-tree":
        run.details["algorithm"] = "singh-lau"
        singh_lau.solve(instance, run, stored)
    elif instance.problem == "two-connected":
        run.details["algorithm"] = "tree-augmentation"
        two_connected.solve(instance, run, stored)
    else:
        refuse_extras(instance)
        run.details["algorithm"] = "louis-vishnoi"
        survivable.louis_vishnoi(as_pairs(instance), run, stored)
