"""Taking a vertex from a solved LP, and putting a stored one back."""

from typing import cast

import numpy as np

from degnet.engine.cutting import CutLP
from degnet.engine.formulation import cleaned
from degnet.engine.rounding import OnEdges
from degnet.model.arrays import Floats, Ints
from degnet.model.vertex import Vertex

_OPTIMALITY = 1e-7  # a vertex this close to its dual bound, relatively, is called optimal


def shares(lp: CutLP) -> tuple[Ints, Floats]:
    """The ids of the links with x > 0, in rising order, and their x."""
    assert lp.x is not None
    form = cast(OnEdges, lp.formulation)
    x = cleaned(lp.x[form.first : form.first + len(form.graph)])
    used = np.flatnonzero(x)
    used = used[np.argsort(form.graph.ids[used])]
    return form.graph.ids[used], x[used]


def limit_prices(lp: CutLP) -> dict[int, float]:
    duals = zip(lp.dual_rows, lp.duals.tolist(), strict=True)
    return dict(sorted((row.limits, -dual) for row, dual in duals if row.limits is not None and dual < 0))


def meets(bound: float, value: float) -> bool:
    return bool(max(bound, 0.0) >= value * (1 - _OPTIMALITY))


def start_from(lp: CutLP, vertex: Vertex) -> None:
    """Give an LP that has no columns but links this solution, as if it had been solved."""
    form = cast(OnEdges, lp.formulation)
    share_of = dict(zip(vertex.links.tolist(), vertex.x.tolist(), strict=True))
    lp.x = np.array([share_of.get(link, 0.0) for link in form.graph.ids.tolist()])
    lp.value = vertex.value
