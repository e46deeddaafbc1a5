"""Write a made-up town for the benchmark of reading: its streets in each format of layers, and its sites.

python -m benchmarks.streets FOLDER
"""

import json
import math
import random
import sys
from itertools import islice
from pathlib import Path

import pyogrio.raw


def write_streets(folder: Path, m: int = 100_000, sites: int = 5000) -> None:
    """A town of m bent lines on a grid, in degrees and with a dozen attributes, and sites between them."""
    rng, side, step = random.Random(0), math.isqrt(m // 2) + 1, 0.001
    starts = ((x, y, dx, 1 - dx) for x in range(side) for y in range(side) for dx in (0, 1))
    features = []
    for i, (x, y, dx, dy) in enumerate(islice(starts, m)):
        bends = [0, *(rng.uniform(-0.05, 0.05) for _ in range(6)), 0]
        course = [(x + dx * j / 7 + dy * bend, y + dy * j / 7 + dx * bend) for j, bend in enumerate(bends)]
        geometry = {
            "type": "LineString",
            "coordinates": [[round(8 + step * a, 7), round(47 + step * b, 7)] for a, b in course],
        }
        properties = {"osm_id": i, "name": f"Street {i // 9}"} | {
            f"tag{j}": rng.choice(["yes", "no", None]) for j in range(10)
        }
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    (folder / "streets.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    rows = (
        f"s{i},{8 + step * rng.uniform(0, side - 3)},{47 + step * rng.uniform(0, side - 3)}\n" for i in range(sites)
    )
    (folder / "sites.csv").write_text("site,lon,lat\n" + "".join(rows))
    facts, _, shapes, fields = pyogrio.raw.read(folder / "streets.geojson")
    for suffix in ("gpkg", "shp"):
        path = str(folder / f"streets.{suffix}")
        pyogrio.raw.write(path, shapes, fields, facts["fields"], geometry_type="LineString", crs=facts["crs"])


if __name__ == "__main__":
    write_streets(Path(sys.argv[1]))
