"""The size of report.html, and the time to build and use it, on made-up tables.

    python -m benchmarks.report [FOLDER]

It keeps the reports if given a folder. The browser's times need chromium and chromedriver on the PATH.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from degnet.report import build_report
from tests.report.browser import chromium, installed, wait_for
from tests.report.studies import run, site, write

STUDIES = {"2,000 runs on 50 to 500 sites": (125, 50, 500), "16 runs on 100,000 sites": (1, 100_000, 100_000)}
ACTIONS = {
    "sort": "document.querySelector('#table-runs th:nth-child(5) button').click()",
    "filter": "const box = document.querySelector('#table-runs input'); box.value = 'limit 3';"
    "box.dispatchEvent(new Event('input'))",
    "zoom": "document.querySelector('[data-zoom=\"2\"]').click()",
}
AFTER_PAINT = "; requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"


def rows(instances: int, fewest: int, most: int) -> Iterator[dict[str, Any]]:
    """Four limits and four methods on each instance, every run with a random short tree of its own."""
    rng = np.random.default_rng(0)
    for number in range(instances):
        n = int(rng.integers(fewest, most + 1))
        points, names = rng.random((n, 2)) * 1000, [f"site-{v}" for v in range(n)]
        lengths, near = KDTree(points).query(points, range(2, 8))
        for limit in (2, 3, 4, 5):
            sites = [site(name, x, y, limit) for name, (x, y) in zip(names, points.tolist(), strict=True)]
            bound = 600 * n**0.5 * (1 + rng.uniform(0.09, 0.1) / limit**2)
            for i, method in enumerate(("exact", "heuristic", "approx", "peer")):
                costs = (lengths * rng.uniform(1, 1.5, lengths.shape)).ravel()
                tree = minimum_spanning_tree(coo_array((costs, (np.arange(n).repeat(6), near.ravel())), (n, n))).tocoo()
                cost = bound * (1 + i * rng.random() / 200)
                columns = {
                    "degree_limit": limit,
                    "instance_nodes": n,
                    "design_edges": tree.nnz,
                    "seconds": n * rng.lognormal(-7 + (2, 0, 1, 4)[i]),
                    "sites": sites,
                    "links": [(names[u], names[v], c) for u, v, c in zip(tree.row, tree.col, tree.data, strict=True)],
                }
                if method == "peer":
                    columns |= {"external": True, "claimed_status": "feasible"}
                else:
                    prices = [{"node": v, "saving": rng.random(), "proved": True} for v in names[:20]]
                    columns |= {"lower_bound": bound, "gap": 1 - bound / cost, "port_savings": prices}
                if method == "approx":
                    columns |= {"guarantee": "cost ≤ 2 LP", "cost_factor": 2, "cost_ratio": cost / bound}
                yield run(f"random-{number}", method, "feasible" if i else "optimal", cost, **columns)


def use(page: Path) -> Iterator[tuple[str, float]]:
    """Wall times in the browser, each until the result is on screen."""
    with chromium(page.parent) as browser:
        started = time.perf_counter()
        browser.get(page.as_uri())
        wait_for(lambda: browser.execute_script("return document.getElementById('viewer').dataset.shown"))
        browser.execute_async_script(AFTER_PAINT)
        yield "open", time.perf_counter() - started
        for name, script in ACTIONS.items():
            started = time.perf_counter()
            browser.execute_async_script(script + AFTER_PAINT)
            yield name, time.perf_counter() - started


def main(root: Path) -> None:
    for number, (name, shape) in enumerate(STUDIES.items()):
        folder = root / str(number)
        folder.mkdir(parents=True, exist_ok=True)
        write(folder, rows(*shape), title=name)
        started = time.process_time()
        build_report(folder, page := folder / "report.html")
        print(f"{name}: {page.stat().st_size / 1e6:.1f} MB, built in {time.process_time() - started:.1f} s of CPU")
        if installed():
            print("   ", ", ".join(f"{action} {seconds:.2f} s" for action, seconds in use(page)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve())
