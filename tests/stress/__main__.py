"""`make stress`: hold degnet against the plain model on drawn cases, for as long as asked."""

import argparse
import faulthandler
import json
import multiprocessing
import sys
import time
import traceback
import warnings
from collections import Counter, defaultdict
from itertools import count, islice
from multiprocessing.connection import wait

from degnet import startup

_HANG = 90  # seconds for one case


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.stress", description=__doc__)
    parser.add_argument("--minutes", type=float, help="default: 5, or as long as --cases take")
    parser.add_argument("--cases", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--stride", type=int, default=1, help="9 keeps to the first seed's problem")
    parser.add_argument("--rules", action="store_true", help="keep to the seeds with routes, hops or prices of ports")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--show", type=int, metavar="SEED", help="print that case as instance JSON")
    options = parser.parse_args()
    startup.limit_threads()
    from tests.stress.draw import PROBLEMS, draw, has_rules

    if options.show is not None:
        print(json.dumps(draw(options.show).to_json()))
        return
    deadline = time.monotonic() + 60 * (options.minutes or (float("inf") if options.cases else 5))
    seeds = islice(
        filter(has_rules if options.rules else lambda _: True, count(options.first, options.stride)), options.cases
    )
    tally = defaultdict(Counter)
    for seed, outcome, detail in _outcomes(seeds, options.jobs, deadline):
        tally[(case := draw(seed)).problem][outcome] += 1
        if outcome != "held":
            print(f"{outcome}: seed {seed}, {case.problem}, {case.n} nodes, {case.scale}: {detail}", flush=True)
    for problem in (*PROBLEMS, "k-connected"):
        print(f"{problem:18}{tally[problem].total():6} drawn: {dict(tally[problem])}")
    sys.exit(any(counts["FAULT"] for counts in tally.values()))


def _outcomes(seeds, jobs, deadline):
    """Each case runs in a worker, which is replaced if it crashes or hangs."""
    busy = {}

    def hand_out(connection):
        seed = next(seeds, None) if time.monotonic() < deadline else None
        connection.send(seed)
        if seed is not None:
            busy[connection] = seed

    def start():
        ours, theirs = multiprocessing.Pipe()
        multiprocessing.Process(target=_work, args=(theirs,), daemon=True).start()
        theirs.close()
        return ours

    for _ in range(jobs):
        hand_out(start())
    while busy:
        for connection in wait(list(busy)):
            seed = busy.pop(connection)
            try:
                yield seed, *connection.recv()
            except EOFError:
                yield seed, "FAULT", "its process crashed or hung"
                connection = start()
            hand_out(connection)


def _work(connection):
    from tests.stress import claims, plain
    from tests.stress.draw import draw

    faulthandler.enable()
    warnings.simplefilter("error")
    while (seed := connection.recv()) is not None:
        faulthandler.dump_traceback_later(_HANG, exit=True)
        try:
            left = claims.check(draw(seed), seed, timed=True)
            connection.send(("open", ", ".join(left)) if left else ("held", ""))
        except plain.Unsettled as error:
            connection.send(("unsettled", f"the plain model gave up: {error}"))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            connection.send(("FAULT", f"{type(error).__name__}: {error} (in {place.name}, line {place.lineno})"))


if __name__ == "__main__":
    main()
