"""Time, memory and gap on 1,000 to 100,000 random sites with three ports each, and on overlays, as whole processes.

python -m benchmarks.scale [spanning-tree] [two-connected] [overlays]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DEGNET = (sys.executable, "-m", "degnet")
# sites, method, time limit
RUNS = ((1_000, "heuristic", 60), (10_000, "heuristic", 110), (100_000, "heuristic", 290), (10_000, "exact", 110))
OVERLAYS, DIAMETER = (2_000, 20_000), 12


def measure(*arguments: object) -> tuple[float, float]:
    """The wall seconds and the peak resident MiB of a command."""
    started = time.perf_counter()
    process = subprocess.Popen([*DEGNET, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{arguments}: exit code {process.returncode}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def report(label: str, path: Path, problem: str, method: str, limit: int, *options: object) -> None:
    output, posed = path.with_name("result.json"), ("--problem", problem, *options)
    seconds, memory = measure("solve", path, *posed, "--method", method, "--time-limit", limit, "-o", output)
    checking = measure("verify", path, output, *posed)[0]
    result = json.loads(output.read_text("utf-8"))
    print(
        f"{problem:<15}{label:<24}{method:<10}{seconds:6.1f} s{memory:6.0f} MiB  {result['objective']:g} against "
        f"{result['lower_bound']:g}, gap {result['gap']:.3%}, verified in {checking:.1f} s",
        flush=True,
    )


def main() -> None:
    wanted = sys.argv[1:] or ["spanning-tree", "two-connected", "overlays"]
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "instance.json")
        for problem in (problem for problem in wanted if problem != "overlays"):
            for n, method, limit in RUNS:
                measure("generate", "geometric", f"n={n}", "max_degree=3", "-o", path)
                report(f"{n:,} sites", path, problem, method, limit)
        for n in OVERLAYS if "overlays" in wanted else ():
            measure("generate", "overlay", f"n={n}", f"k={3 * n // 4}", "-o", path)
            report(f"{n:,} peers", path, "k-arborescence", "exact", 30)
            report(f"{n:,} peers", path, "k-tree", "exact", 30)
            report(f"{n:,} peers, {DIAMETER} hops", path, "k-tree", "exact", 30, "--diameter", DIAMETER)


if __name__ == "__main__":
    main()
