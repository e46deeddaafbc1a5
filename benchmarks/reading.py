"""The time and memory to read large files and to refuse oversized ones, and the command's start-up.

    python -m benchmarks.reading

Each figure is of a whole process. Memory is its peak resident size.
"""

import gzip
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

SIZES = (100_000, 1_000_000)
READ = ("-c", "import sys, degnet; degnet.read(sys.argv[1])")
DEGNET = ("-m", "degnet")


def lines(suffix: str, m: int) -> Iterator[str]:
    """A random graph of m edges on m / 5 nodes."""
    rng, n = random.Random(0), m // 5
    edges = ((rng.randint(1, n), rng.randint(1, n), rng.randint(1, 99999) / 100) for _ in range(m))
    if suffix == "json":
        yield '{"nodes": [' + ",".join(f'{{"id": {v}}}' for v in range(1, n + 1)) + '], "edges": ['
        yield from (
            f'{"," * bool(i)}{{"source": {u}, "target": {v}, "cost": {c}}}' for i, (u, v, c) in enumerate(edges)
        )
        yield "]}"
        return
    header, row, footer = {
        "txt": ("# edges", "{} {} {}", ""),
        "csv": ("from,to,cost", "n{},n{},{}", ""),
        "de.csv": ("from;to;cost", "n{};n{};{}", ""),
        "stp": (f"SECTION Graph\nNodes {n}\nEdges {m}", "E {} {} {}", "END"),
    }[suffix]
    yield header
    yield from (row.format(*edge).replace(".", "," if ";" in row else ".") for edge in edges)
    yield footer


def measure(label: str, *arguments: object, code: int = 0) -> None:
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != code:
        sys.exit(f"{label}: exit code {process.returncode}")
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"{label:<36}{wall:7.2f} s wall{cpu:7.2f} s CPU{usage.ru_maxrss / 1024:7.0f} MiB", flush=True)


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    measure("degnet --help", *DEGNET, "--help")
    for method in ("approx", "heuristic", "exact"):
        solve = ("solve", "topohub:sndlib/germany50", "--problem", "spanning-tree", "--max-degree", 3)
        measure(f"50-node solve, {method}", *DEGNET, *solve, "--method", method)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for suffix in ("txt", "csv", "de.csv", "stp", "json"):
            for m in SIZES:
                with (folder / f"graph.{suffix}").open("w") as file:
                    file.writelines(f"{line}\n" for line in lines(suffix, m))
                measure(f"read {m:,} edges, .{suffix}", *READ, file.name)
        # In a process of its own, since a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, "-m", "benchmarks.streets", folder], check=True)
        for suffix in ("geojson", "gpkg", "shp"):
            layer = (folder / f"streets.{suffix}", "--nodes", folder / "sites.csv")
            measure(f"read 100,000 streets, .{suffix}", *DEGNET, "info", *layer)
        (folder / "huge.stp").write_text(f"SECTION Graph\nNodes {10**12}\nEND\n")
        (folder / "huge.gz").write_bytes(gzip.compress(b" " * 2**24) * 256)
        measure("refuse 10^12 nodes", *DEGNET, "info", folder / "huge.stp", code=2)
        measure("refuse 4 GiB, gzipped", *DEGNET, "info", folder / "huge.gz", code=2)


if __name__ == "__main__":
    main()
