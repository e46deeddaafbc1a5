"""Time, memory and gap on 1,000 to 100,000 random sites with three ports each, as whole processes.

python -m benchmarks.scale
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


def measure(*arguments: object) -> tuple[float, float]:
    """The wall seconds and the peak resident MiB of a command."""
    started = time.perf_counter()
    process = subprocess.Popen([*DEGNET, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{arguments}: exit code {process.returncode}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        sites, output = Path(name, "sites.json"), Path(name, "result.json")
        for problem in ("spanning-tree", "two-connected"):
            for n, method, limit in RUNS:
                measure("generate", "geometric", f"n={n}", "max_degree=3", "-o", sites)
                options = ("--problem", problem, "--method", method, "--time-limit", limit)
                seconds, memory = measure("solve", sites, *options, "-o", output)
                checking = measure("verify", sites, output, "--problem", problem)[0]
                result = json.loads(output.read_text("utf-8"))
                print(
                    f"{problem:<14}{n:>8,} {method:<10}{seconds:6.1f} s{memory:6.0f} MiB  {result['status']:<9}"
                    f"gap {result['gap']:.3%}  verified in {checking:.1f} s",
                    flush=True,
                )


if __name__ == "__main__":
    main()
