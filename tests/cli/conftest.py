import os
import shlex
import shutil
import time
from pathlib import Path
from typing import NamedTuple

import pytest

from degnet import cli
from degnet.cli.app import run


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def degnet(capsys, monkeypatch, tmp_path):
    """Run a command line in this process, in a fresh folder that holds the example data."""
    shutil.copytree(Path(__file__).parents[2] / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DEGNET_DEBUG", raising=False)
    # A command whose search overruns ends its process, which here would end pytest with the command's own code.
    monkeypatch.setattr(os, "_exit", lambda code: pytest.fail("the search overran its time limit"))

    def command(line):
        monkeypatch.setattr(cli, "STARTED", time.monotonic())
        code = run(shlex.split(line))
        return Outcome(code, *capsys.readouterr())

    return command
