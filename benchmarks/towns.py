"""Time, memory and gap of Steiner trees on street grids of up to a million links, and among many sites.

python -m benchmarks.towns
"""

import json
import math
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.scale import measure

# links, ports at each node, time limit
GRIDS = ((10_000, 4, 30), (100_000, 4, 30), (1_000_000, 4, 30), (1_000_000, 4, 270), (1_000_000, 3, 60))
SITES = ((20_000, 30),)


def write_grid(path: Path, links: int) -> None:
    """A square grid whose streets cost 50 to 150, with a terminal for each hundred links, as an STP file."""
    rng, side = np.random.default_rng(0), round(math.sqrt(links / 2) + 0.5)
    node = 1 + np.arange(side * side).reshape(side, side)
    tail, head = np.r_[node[:, :-1].ravel(), node[:-1].ravel()], np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    rows = np.column_stack([tail, head, rng.integers(50, 151, len(tail))]).tolist()
    terminals = rng.choice(node.ravel(), links // 100, replace=False).tolist()
    lines = ["SECTION Graph", f"Nodes {node.size}", f"Edges {len(rows)}", *(f"E {u} {v} {c}" for u, v, c in rows)]
    lines += ["END", "SECTION Terminals", f"Terminals {len(terminals)}", *(f"T {t}" for t in terminals), "END", "EOF"]
    path.write_text("\n".join(lines) + "\n")


def report(label: str, path: Path, limit: int, *options: object) -> None:
    output = path.with_name("result.json")
    seconds, memory = measure("solve", path, *options, "--time-limit", limit, "-o", output)
    checking = measure("verify", path, output, *options)[0]
    result = json.loads(output.read_text("utf-8"))
    print(
        f"{label:<26}{seconds:6.1f} s{memory:6.0f} MiB  {result['status']:<9}gap {result['gap']:.2%}  "
        f"certified {result['certified_bound'] / result['objective']:.1%}, verified in {checking:.1f} s",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        grid, sites = Path(name, "grid.stp"), Path(name, "sites.json")
        for links, ports, limit in GRIDS:
            write_grid(grid, links)
            report(f"{links:,} links, {ports} ports", grid, limit, "--max-degree", ports)
        for n, limit in SITES:
            options = f"n={n}", f"terminals={n // 10}", "max_degree=3", "problem=steiner-tree"
            measure("generate", "geometric", *options, "-o", sites)
            report(f"{n:,} sites, 3 ports", sites, limit)


if __name__ == "__main__":
    main()
