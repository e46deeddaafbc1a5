"""The `degnet` command."""

import gc
import time

STARTED = time.monotonic()


def main() -> None:
    """Run the command line and exit with its code."""
    # Collecting garbage among the libraries' objects, at import and again at exit, is a fifth of a small solve.
    gc.set_threshold(50_000)
    from degnet.cli.app import run

    code = run()
    gc.freeze()
    raise SystemExit(code)
