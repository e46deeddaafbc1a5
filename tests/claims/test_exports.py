"""Small files of the kinds that other programs write, each with its right outcome."""

import json
import shlex
from pathlib import Path

import networkx as nx
import pytest

import degnet
from degnet.cli.app import run

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def solve(capsys, monkeypatch):
    monkeypatch.chdir(INPUTS)

    def outcome(line):
        problem = [] if "--problem" in line or ".stp" in line else ["--problem", "spanning-tree"]
        code, (out, err) = run(["solve", *shlex.split(line), *problem, "--json"]), capsys.readouterr()
        return json.loads(out)["objective"] if code == 0 else None, err

    return outcome


@pytest.mark.parametrize(
    ("line", "optimum"),
    [
        ("lone-source.csv", 9),
        ("both-ways.csv --problem survivable --pairs both-ways.pairs.csv", 18),
        ("both-ways.csv --problem survivable --pairs both-ways.pairs.csv --mirrored keep", 12),
        ("degrees.graphml --cost distance", 165.916645),
        ("float-ids.csv", 6),
        ("sif.sif --problem steiner-tree --cost unit --terminals G1,G4", 3),
        ("cost-eur.geojson", 9000),
        ("geojson-columns.geojson --columns id=nr", 116.754834),
        ("directed-export.graphml", 9),
        ("geojson-lines-only.geojson", 9),
        ("geojson-crs.geojson", 1900),
        ("site-names.csv", 13.605551),
        ("txt-header.txt", 9),
        ("tsplib-from-zero.tsp", 7),
        ("path.mtx --cost unit", 3),
        ("feature-ids.geojson", 3),
        ("yed.graphml --problem steiner-tree --terminals Zurich,Bern", 4),
        ("borrowed-section.stp", 9),
    ],
)
def test_read_without_doubt(solve, line, optimum):
    assert solve(line) == (pytest.approx(optimum), "")


@pytest.mark.parametrize(
    ("line", "reading", "option", "settled"),
    [
        ("matrix-zeros.csv", 2, "--zeros absent", 9),
        ("matrix-zeros.csv", 2, "--zeros free", 2),
        ("cost-column-choice.csv", 110, "--cost 'Cost (EUR/km)*Length (km)'", 110),
        ("prize-off-graph.csv --problem steiner-tree --nodes prize-off-graph.prizes.tsv", 207, "--ignore strays", 200),
        ("sndlib-hops.txt --problem survivable --demands all", 2, "--ignore paths", 2),
    ],
)
def test_a_doubt_is_a_warning_that_names_its_remedy(solve, line, reading, option, settled):
    value, warning = solve(line)
    assert (value, option in warning) == (reading, True)
    assert solve(f"{line} {option}") == (settled, "")


def test_formulas_that_were_never_calculated_are_refused(solve):
    value, error = solve("xlsxwriter-formulas.xlsx")
    assert value is None and "the formula was never calculated" in error


def test_graphml_defaults_that_came_through_networkx():
    assert degnet.solve(nx.read_graphml(INPUTS / "default.graphml"), "spanning-tree").objective == 11
