"""The `degnet` command."""

import time

STARTED = time.monotonic()


def main() -> None:
    """Run the command line and exit with its code."""
    from degnet.cli.app import run

    raise SystemExit(run())
