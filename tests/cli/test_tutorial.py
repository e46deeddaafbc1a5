import re
from pathlib import Path

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_each_command_prints_what_the_tutorial_shows(degnet):
    blocks = re.findall(r"```console\n(.*?)```", TUTORIAL, re.DOTALL)
    steps = [step.partition("\n") for block in blocks for step in block.replace("\\\n", "").split("$ degnet ")[1:]]
    assert len(steps) == TUTORIAL.count("$ degnet ") > 5
    for command, _, shown in steps:
        code, out, err = degnet(command)
        assert (code, err) == (3 if "no design exists" in shown else 0, ""), command
        for line in shown.splitlines():
            assert line.removesuffix("...").strip() in out, command
        for file in re.findall(r"(?:-o|--plot) (\S+)", command):
            assert Path(file).stat().st_size, command
