"""Writing then reading is the identity, and no damaged file ends in anything but an instance or an `InputError`."""

import random
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.formats import write_instance
from degnet.model.edges import CompleteEdges, EdgeList, listed
from degnet.model.instance import MAX_COST, UNBOUNDED, Instance
from degnet.model.metrics import METRICS
from degnet.model.penalties import Additive, Capped, Coverage, Pair
from degnet.model.problems import PROBLEMS
from tests.formats import maps, texts
from tests.formats.views import fixed_links, links

AWKWARD = ["007", "NA", "=SUM(A1)", "'=1", "<b>", "-5", "+x", "@a", 'a "b"', "a,b", "a;b", "#1", "from", "1.50", "all"]
NAMES = st.sampled_from(AWKWARD) | st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=4).map(
    lambda name: unicodedata.normalize("NFC", name)
)
COSTS = st.integers(0, 9).map(float) | st.floats(0, MAX_COST) | st.sampled_from([1.234, 0.1 + 0.2])


@st.composite
def instances(draw):
    names = draw(st.lists(NAMES, min_size=2, max_size=5, unique=True))
    n, node = len(names), st.integers(0, len(names) - 1)
    some = st.lists(node, max_size=4).map(lambda nodes: tuple(dict.fromkeys(nodes)))
    ends = st.permutations(range(n)).map(lambda order: order[:2])
    rows = draw(st.lists(st.tuples(ends, COSTS), min_size=1, max_size=6))
    pairs = [Pair(*e, draw(st.integers(1, 2)), draw(st.none() | COSTS)) for e in draw(st.lists(ends, max_size=2))]
    sets = Coverage(((tuple(range(len(pairs))), 2.5),))
    return Instance(
        nodes=tuple(names),
        edges=EdgeList([e[0] for e, _ in rows], [e[1] for e, _ in rows], [cost for _, cost in rows]),
        max_degree=[draw(st.sampled_from([0, 1, 3, UNBOUNDED])) for _ in names],
        directed=draw(st.booleans()),
        problem=draw(st.none() | st.sampled_from(PROBLEMS)),
        terminals=draw(some),
        leaves=draw(some),
        groups=tuple(draw(st.lists(some.filter(len), max_size=2))),
        pairs=tuple(pairs),
        penalty=draw(st.sampled_from([Additive(), Capped(3.5), sets])),
        prizes=draw(st.none() | st.lists(COSTS, min_size=n, max_size=n).map(np.array)),
        root=draw(st.none() | node),
        k=draw(st.none() | node),
        diameter=draw(st.none() | node),
        fixed=tuple(e for e in range(len(rows)) if draw(st.booleans())),
        coordinates=np.array([[draw(st.floats(-90, 90)) for _ in "xy"] for _ in names]),
        geographic=draw(st.booleans()),
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def there_and_back(instance, path, **options):
    write_instance(instance, path)
    return degnet.read(path, **options)


@pytest.mark.parametrize("suffix", ["json", "json.gz", "parquet", "graphml", "stp", "geojson"])
@given(instances())
def test_whole_instances_survive(folder, suffix, instance):
    back = there_and_back(instance, folder / f"i.{suffix}")
    assert (back.digest, back.nodes, links(back)) == (instance.digest, instance.nodes, links(instance))
    assert (back.graph_attributes(), back.geographic) == (instance.graph_attributes(), instance.geographic)
    assert back.coordinates.tolist() == instance.coordinates.tolist()


@given(instances())
def test_links_survive_csv(folder, instance):
    back = there_and_back(instance, folder / "i.csv", directed=instance.directed)
    ends = tuple if instance.directed else set
    for view in (links, fixed_links):
        assert [(ends(link[:2]), link[2]) for link in view(back)] == [
            (ends(link[:2]), link[2]) for link in view(instance)
        ]


@given(instances())
def test_all_but_the_settings_survive_xlsx(folder, instance):
    instance = replace(instance, penalty=Additive())
    settings = {"directed": instance.directed, "k": instance.k, "diameter": instance.diameter}
    assert there_and_back(instance, folder / "i.xlsx", **settings).digest == instance.digest


@given(instances(), st.sampled_from(METRICS), st.booleans())
def test_complete_graphs_stay_implicit_in_json(folder, instance, metric, drawn):
    edges = CompleteEdges(instance.coordinates, metric)
    instance = replace(instance, edges=edges, fixed=(1,), directed=False, coordinates=edges.points if drawn else None)
    back = there_and_back(instance, folder / "i.json")
    assert (type(back.edges), back.digest) == (CompleteEdges, instance.digest)
    assert fixed_links(there_and_back(instance, folder / "i.stp")) == fixed_links(instance)


SEEDS = {path.name: path.read_bytes() for path in sorted((Path(__file__).parent / "samples").iterdir())}
SEEDS |= {f"{name}.txt": text.encode() for name, text in vars(texts).items() if name.isupper()}
SEEDS |= {
    "STP.txt": texts.STP.format("Terminals 3\nRootP 2\nTP 1 9\nTP 4 1.5").encode(),
    "TSPLIB.txt": (texts.TSPLIB.format("GEO") + "FIXED_EDGES_SECTION\n3 1\n-1\n").encode(),
    "EXPLICIT.txt": texts.EXPLICIT.format("UPPER_ROW", "1 2 3 4 5 6").encode(),
    "links.csv": b'Plan\nfrom;to;cost;existing\na;"b";1,5;yes\nb;c;2.000;\n',
    "sites.csv": b"site,lat,lon,ports,root,group,prize\na,1.5,2,3,x,g,\nb,4,5,,,g;h,2\n",
    "matrix.csv": b",p,q,r\np,0,1,\nq,1,0,2\nr,-,,0\n",
    "edges.txt": b"# remark\n1 2 3\n2 3 4\n",
    "dictionaries.txt": b"1 2 {'weight': 3}\n2 3 {'weight': 4.5, 'fixed': True}\n",
    "entries.mtx": b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n3 2 1.5\n",
    "genes.sif": b"a pp b c\nd\n",
    "streets.geojson": maps.layer(maps.line((0, 0), (9, 0)), maps.line((4, 0), (4, 4)), maps.point(1, 1)).encode(),
    "andinst.txt": b"2 1\n1 2 8\n2 1\n1 3\n",
}
JUNK = [
    b"",
    b"-1",
    b"0",
    b"1e999",
    b"nan",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b"[[1]]",
    b'""',
    b'"',
    b"\n",
    b"\xff",
    b"\0",
]
JUNK += [b"9" * 400, b"1.5", b",", b" ", b"[", b"]", b"(", b'"\\ud800"', "²".encode(), b'{"a": 1}', b"[null, {}]"]


def mutate(data, rng):
    for _ in range(rng.choice([1, 1, 2, 3])):
        pattern = rng.choice(
            [rb'"[^"\n]*"|[\w.-]+', rb"[\w.-]+", rb"[^\n]*\n", rb"\[[^\[\]]*\]|\{[^{}]*\}", rb"(?s:.)"]
        )
        spans = [match.span() for match in re.finditer(pattern, data)] or [(0, 0)]
        (start, stop), other = rng.choice(spans), rng.choice(spans)
        new = rng.choice(JUNK) if rng.random() < 0.6 else data[other[0] : other[1]]
        data = data[:start] + new + (data[stop:] if rng.random() < 0.95 else b"")
    return data


def check_mutants(path, data, seeds):
    for seed in seeds:
        path.write_bytes(mutate(data, random.Random(seed)))
        try:
            instance = degnet.read(path)
        except degnet.InputError as error:
            assert error.file == str(path), seed
            continue
        _, edges = listed(instance.edges)
        assert ((edges.cost >= 0) & (edges.cost <= MAX_COST) & (edges.tail != edges.head)).all(), seed
        assert (instance.max_degree >= 0).all() and len(instance.position) == instance.n > 0, seed
        assert all(p.source != p.target for p in instance.pairs) and all(instance.groups), seed


@pytest.mark.filterwarnings("ignore::degnet.InputWarning")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_mutated_files(folder, name):
    check_mutants(folder / name, SEEDS[name], range(150))
