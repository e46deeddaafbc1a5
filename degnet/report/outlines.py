"""Coasts and borders to draw under a geographic design.

assets/outlines.npz holds the countries of Natural Earth 4.1.0 at 1:50 million, which are in the public domain.
`python -m degnet.report.outlines countries-50m.json` makes it again from the TopoJSON of world-atlas 2.0.2.
"""

import json
import sys
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from degnet.model.arrays import Floats

_FILE = files("degnet.report") / "assets" / "outlines.npz"
_STEPS = 200  # in a degree
_LEAST_SPAN = 0.5  # degrees; the outlines are too coarse for a smaller area
_MARGIN, _DETAIL = 1.6, 900  # in spans of the design: how far they reach beyond it, and their steps within one


def land_around(points: Floats) -> list[Floats]:
    """Closed rings of longitude and latitude near these points, no finer than a picture of them shows."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    if not (span := float((high - low).max())) >= _LEAST_SPAN:
        return []
    reach = _MARGIN * span * np.array([1 / max(np.cos(np.radians((low[1] + high[1]) / 2)), 0.2), 1])
    low, high, step, found = low - reach, high + reach, span / _DETAIL, []
    for ring, least, most in _rings():
        for turn in (np.array([degrees, 0.0]) for degrees in (-360, 0, 360)):
            if (most + turn > low).all() and (least + turn < high).all() and (most - least).max() > 2 * step:
                cells = np.rint(np.clip(ring + turn, low, high) / step)
                cells = cells[np.r_[True, np.diff(cells, axis=0).any(axis=1)]]
                # Of a stretch along the edge of the box, its ends are enough.
                cells = cells[~((cells == np.roll(cells, 1, 0)) & (cells == np.roll(cells, -1, 0))).any(axis=1)]
                found += [cells * step] * (len(cells) > 2)
    return found


@cache
def _rings() -> list[tuple[Floats, Floats, Floats]]:
    with _FILE.open("rb") as file, np.load(file) as stored:
        rings = np.split(np.cumsum(stored["steps"].T, axis=0) / _STEPS, stored["ends"])
    return [(ring, ring.min(axis=0), ring.max(axis=0)) for ring in rings]


def _pack(source: Path) -> None:
    """Longitudes run on across the date line, and a ring that goes round the South Pole is closed along it."""
    topology = json.loads(source.read_bytes())
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs, rings = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]], []
    for country in topology["objects"]["countries"]["geometries"]:
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            for numbers in polygon:
                ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in numbers])
                ring[:, 0] = np.unwrap(ring[:, 0], period=360)
                is_open = abs(ring[0, 0] - ring[-1, 0]) > 180
                rings.append(np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90]]) if is_open else ring)
    steps = np.diff(np.rint(np.concatenate(rings) * _STEPS), axis=0, prepend=0).astype(np.int32)
    np.savez_compressed(str(_FILE), steps=steps.T.copy(), ends=np.cumsum([len(ring) for ring in rings])[:-1])


if __name__ == "__main__":
    _pack(Path(sys.argv[1]))
