"""New combs from old ones: those that the LP has evaded are tightened around its new point."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from degnet.engine.edge_model import Cut, EdgeFormulation
from degnet.engine.formulation import ZERO, Row
from degnet.graphs.graph import Graph, classes
from degnet.model.arrays import Floats, Ints, ints
from degnet.solvers.rings.combs import comb_row, minor_of, paths_shrunk
from degnet.solvers.rings.tightening import TOOTH, tighten

_MOST_KEPT, _MOST_PLACES = 1000, 4_000_000
_TRIED_AT_ROOT, _TRIED = 300, 100
_MOST_ROWS = 40
_VIOLATION = 0.02  # per handle


class CombPool:
    """The latest combs and blossoms, as the rows of places that `tighten` takes."""

    def __init__(self, form: EdgeFormulation) -> None:
        self._form = form
        self._kept: deque[Ints] = deque(maxlen=min(_MOST_KEPT, _MOST_PLACES // form.graph.n))

    def keep(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            ends = self._form.instance.edges.take(ints(cut.omitted))
            if teeth := cut.teeth or tuple(np.column_stack([ends.tail, ends.head])):
                places = cut.depths(self._form.graph.n)
                places[np.concatenate(teeth)] += TOOTH * np.repeat(1 + np.arange(len(teeth)), [*map(len, teeth)])
                self._kept.append(places)

    def tightened(self, support: Graph, values: Floats) -> Iterator[Row]:
        """The most violated combs that come of a sample."""
        form, rng = self._form, self._form.candidates.run.rng
        if not self._kept:
            return
        label = paths_shrunk(support.sub(values > 1 - ZERO), 1.0, rng)
        minor, is_end = minor_of(support, values, label), support.degrees(values <= 1 - ZERO) > 0
        stands_for = np.unique(label, return_index=True)[1]
        stands_for[label[is_end]] = np.flatnonzero(is_end)
        tried = rng.permutation(len(self._kept))[: _TRIED_AT_ROOT if form.at_root else _TRIED]
        combs = _deepened(ints([self._kept[i][stands_for] for i in tried]), rng)
        slack = tighten(minor, combs, rng)
        # Combs of one slack and one number of places are nearly always the same cut.
        distinct = {(round(slack[i], 6), len(np.unique(combs[i]))): i for i in np.flatnonzero(slack < -_VIOLATION)}
        for key in sorted(distinct)[:_MOST_ROWS]:
            tooth, depth = np.divmod(combs[distinct[key]][label], TOOTH)
            yield comb_row(form, depth, [nodes for nodes in classes(tooth) if tooth[nodes[0]]])


def _deepened(combs: Ints, rng: np.random.Generator) -> Ints:
    """Half of the combs get one or two copies of a handle, which the search may then move apart."""
    depth = combs % TOOTH
    deepest = depth.max(axis=1, keepdims=True)
    copies = np.minimum(rng.choice([0, 0, 1, 2], deepest.shape), TOOTH - 1 - deepest)
    return ints(combs + copies * (depth > rng.integers(np.maximum(deepest, 1))))
