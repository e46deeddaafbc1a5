import pytest

import degnet
from tests.enumeration import build

pytestmark = pytest.mark.filterwarnings("error::degnet.InputWarning")
LINKS = [("a", "b", 1), ("b", "c", 2), ("a", "c", 4), ("c", "d", 1), ("d", "a", 5)]
PAIRS = [{"source": "a", "target": "c", "requirement": 2, "penalty": 3}]
NEEDS = {"survivable": {"pairs": [("a", "b")]}, "steiner-tree": {"terminals": ["a", "c"]}, "k-tree": {"k": 2}}
UNUSED = [
    ("spanning-tree", "leaves", ["a"], "--leaves"),
    ("spanning-tree", "pairs", PAIRS, "--pairs"),
    ("two-connected", "k", 2, "-k"),
    ("steiner-tree", "k", 2, "-k"),
    ("steiner-tree", "pairs", PAIRS, "--pairs"),
    ("survivable", "terminals", ["a", "d"], "--terminals"),
    ("survivable", "root", "a", "--root"),
    ("k-tree", "groups", [["a", "b"]], "--groups"),
    ("k-tree", "leaves", ["a"], "--leaves"),
]


@pytest.mark.parametrize(("problem", "part", "value", "flag"), UNUSED)
def test_an_unused_option_gets_one_warning_at_the_callers_line(problem, part, value, flag):
    with pytest.warns(degnet.InputWarning, match=f"{problem} does not use {flag}; leave it out") as caught:
        result = degnet.solve(build(LINKS, **NEEDS.get(problem, {})), problem, **{part: value})
    assert [warning.filename for warning in caught] == [__file__]
    assert str(caught[0].message) in result.notes


@pytest.mark.parametrize(("problem", "part", "value", "flag"), UNUSED)
def test_an_unused_part_of_the_file_names_the_option_that_silences_it(problem, part, value, flag):
    graph = build(LINKS, **NEEDS.get(problem, {}), **{part: value})
    with pytest.warns(degnet.InputWarning, match=f"give --ignore {part},"):
        warned = degnet.solve(graph, problem)
    silent = degnet.solve(graph, problem, ignore=part)
    assert (silent.edges, silent.instance_digest) == (warned.edges, warned.instance_digest)


def test_what_every_design_meets_is_a_note_unless_it_was_asked_for():
    graph = build(LINKS, terminals=["a", "b"])
    assert "terminals cannot change a spanning-tree design" in degnet.solve(graph, "spanning-tree").notes[-1]
    assert "penalties cannot change" in degnet.solve(build(LINKS, pairs=PAIRS), "survivable").notes[-1]
    with pytest.warns(degnet.InputWarning, match="does not use --terminals"):
        degnet.solve(graph, "spanning-tree", terminals=["a", "b"])


def test_an_option_is_remembered_from_reading_to_solving(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,cost\na,b,1\n")
    instance = degnet.read(tmp_path / "links.csv", k=1)
    with pytest.warns(degnet.InputWarning, match="does not use -k"):
        degnet.solve(instance, "spanning-tree", max_degree=2)


@pytest.mark.parametrize("problem", ["steiner-tree", "prize-collecting"])
def test_prizes_that_are_also_pairs_from_the_root_are_used_either_way(problem, tmp_path):
    lines = (
        "SECTION Graph|Nodes 3|Edges 2|E 1 2 1|E 2 3 9|END|SECTION Terminals|Terminals 3|RootP 1|TP 2 5|TP 3 4|END|EOF"
    )
    (tmp_path / "rooted.stp").write_text(lines.replace("|", "\n"))
    result = degnet.solve(degnet.read(tmp_path / "rooted.stp"), problem)
    assert (result.objective, result.notes) == (5, ())


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("exact", {"mu": 0.5}, "exact does not use --mu"),
        ("approx", {"reduction_tests": False}, "approx does not use --no-reduction-tests"),
        ("exact", {"max_degree": 3}, "--max-degree changes nothing"),
        ("exact", {"pairs": PAIRS, "requirement": 1}, "--requirement changes nothing"),
    ],
)
def test_a_setting_without_effect_gets_a_warning(method, options, words):
    with pytest.warns(degnet.InputWarning, match=words):
        degnet.solve(build(LINKS, 2, pairs=PAIRS), "prize-collecting", method, **options)


def test_a_misspelt_part_is_named():
    with pytest.raises(degnet.InputError, match="--ignore has no part 'terminal'; did you mean 'terminals'"):
        degnet.solve(build(LINKS), "spanning-tree", ignore="pairs,terminal")
