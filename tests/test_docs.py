"""The examples in the README and the docs. The tutorial has a test of its own."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from degnet.model.run import Run
from tests.enumeration import build
from tests.strategies import posed

ROOT = Path(__file__).parents[1]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def commands(page):
    lines = [line.removeprefix(".venv/bin/") for block in blocks(page, "sh") for line in block.splitlines()]
    return [shlex.split(line, comments=True) for line in lines if line.startswith("degnet ")]


@pytest.mark.parametrize("page", sorted(page for page, text in PAGES.items() if ">>> " in text))
def test_python_examples_print_what_they_show(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert outcome.attempted > 0 == outcome.failed


@pytest.mark.parametrize(
    "page",
    sorted(
        page
        for page in PAGES
        if page.startswith(("README", "docs/problems", "docs/gen", "docs/relax")) and commands(page)
    ),
)
def test_commands_succeed(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    for command in commands(page):
        done = subprocess.run(
            [sys.executable, "-m", *command], cwd=tmp_path, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, (command, done.stderr)


def test_the_example_algorithm_works():
    namespace, run = {}, Run()
    exec(blocks("docs/architecture.md", "python")[0], namespace)
    namespace["solve"](posed(build([("a", "b", 1), ("b", "c", 2), ("a", "c", 4)], 2), "spanning-tree"), run)
    assert (run.upper, run.proved) == (3, True)


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
