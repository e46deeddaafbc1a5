import time

import pytest

from degnet import cli


@pytest.fixture(autouse=True)
def fresh_clock(monkeypatch):
    """The command's time limit counts from its start, which here would be that of the whole test run."""
    monkeypatch.setattr(cli, "STARTED", time.monotonic())
