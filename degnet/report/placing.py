"""Where to draw nodes that have no coordinates."""

import math

import numpy as np

from degnet.model.arrays import Floats
from degnet.model.edges import EdgeList
from degnet.model.instance import Instance

_MOST_FOR_SPRINGS = 400


def positions(instance: Instance, candidates: EdgeList | None, design: EdgeList) -> tuple[Floats, bool]:
    """A point for each node, NaN where it is not to be drawn, and whether the points are the instance's own."""
    if instance.coordinates is not None and np.isfinite(instance.coordinates).any():
        return _filled(instance.coordinates, candidates or design), True
    import igraph

    # Where the candidates are many, a layout of them all would hide the design.
    sparse = candidates is not None and instance.n <= (25 if len(design) else _MOST_FOR_SPRINGS)
    edges = candidates if sparse and candidates is not None else design
    nodes = np.arange(instance.n) if sparse else np.union1d(edges.tail, edges.head)
    graph = igraph.Graph(len(nodes), np.searchsorted(nodes, np.column_stack([edges.tail, edges.head])).tolist())
    if len(nodes) <= _MOST_FOR_SPRINGS:
        layout = graph.layout_kamada_kawai(seed=graph.layout_circle().coords) if len(nodes) > 1 else graph.layout_grid()
    else:
        roots = np.flatnonzero(nodes == instance.root).tolist()
        layout = graph.layout_reingold_tilford_circular(mode="all", root=roots or None)
    points = np.full((instance.n, 2), np.nan)
    points[nodes] = np.reshape(layout.coords, (-1, 2))
    return points, False


def _filled(coordinates: Floats, edges: EdgeList) -> Floats:
    """Each missing point goes to the mean of its placed neighbours, slightly aside so that it covers none."""
    points, n = coordinates.copy(), len(coordinates)
    low, span = np.nanmin(points, axis=0), np.nanmax(points, axis=0) - np.nanmin(points, axis=0)
    angles = np.arange(n) * math.pi * (3 - math.sqrt(5))
    aside = 0.02 * (span.max() or 1.0) * np.column_stack([np.cos(angles), np.sin(angles)])
    tail, head = np.r_[edges.tail, edges.head], np.r_[edges.head, edges.tail]
    while (reach := np.isnan(points[head, 0]) & ~np.isnan(points[tail, 0])).any():
        counts = np.bincount(head[reach], minlength=n)
        sums = np.column_stack([np.bincount(head[reach], points[tail[reach], axis], n) for axis in (0, 1)])
        new = counts > 0
        points[new] = sums[new] / counts[new, None] + aside[new]
    lost = np.isnan(points[:, 0])
    points[lost] = low + 2 * aside[lost]
    return points
