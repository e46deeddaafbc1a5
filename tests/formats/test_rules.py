"""Prices of ports, forbidden and overlong links, and the files that hold the rules."""

import json
from unittest import mock

import pytest

import degnet
from degnet.formats import as_instance, write_instance
from degnet.generators import generate

LINKS = "from,to,cost,length km,forbidden\na,b,1,50,\nb,c,1,5,yes\na,c,4,5,\nc,d,2,5,\nb,d,8,5,\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="links.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def ends(result):
    return sorted(u + v for u, v, _ in result.edges)


def test_a_forbidden_or_overlong_link_is_never_built(file):
    assert ends(degnet.solve(degnet.read(file(LINKS)), "spanning-tree")) == ["ab", "ac", "cd"]
    short = degnet.read(file(LINKS), max_length=10)
    assert "excluded 1 forbidden link and 1 link longer than 10" in short.notes
    assert ends(degnet.solve(short, "spanning-tree")) == ["ac", "bd", "cd"]
    assert "may help: 1 forbidden link" in degnet.solve(short, "two-connected").reason["remedy"]


def test_an_existing_link_stays_whatever_its_length_but_cannot_be_forbidden(file):
    kept = degnet.read(file(LINKS), max_length=10, fixed=[("a", "b")])
    assert "ab" in ends(degnet.solve(kept, "spanning-tree"))
    with pytest.raises(degnet.InputError, match="from 'b' to 'c' is both fixed and forbidden"):
        degnet.read(file(LINKS), fixed=[("b", "c")])


def test_forbidding_one_direction_of_a_road_forbids_the_road(file):
    text = "from,to,cost,forbidden\na,b,1,yes\nb,a,2,\nb,c,1,\nc,b,1,\n"
    assert len(degnet.read(file(text), mirrored="fold").edges) == 1


def test_lengths_come_from_coordinates_and_only_then_from_costs(file):
    sites = file("site,x,y\na,0,0\nb,300,400\nc,600,800\n", "sites.csv")
    assert len(degnet.read(sites, max_length=500).edges) == 2
    links = file("from,to,cost\na,b,9000\na,c,1\n")
    assert degnet.read(links, nodes=sites, max_length=500).edges.cost.tolist() == [9000]
    with pytest.warns(degnet.InputWarning, match="limits their cost"):
        assert degnet.read(links, max_length=500).edges.cost.tolist() == [1]
    barred = file("from,to,forbidden\na,b,yes\n")
    assert ends(degnet.solve(degnet.read(barred, nodes=sites, complete=True), "spanning-tree")) == ["ac", "bc"]


def test_a_dear_port_moves_the_design_and_is_shown_apart(file):
    links, sites = file("from,to,cost\nh,a,1\nh,b,1\na,b,3\n"), file("site,port cost\nh,5\na,\nb,\n", "sites.csv")
    instance = degnet.read(links, nodes=sites, port_cost=0.5)
    for method in ("exact", "heuristic", "approx"):
        result = degnet.solve(instance, "spanning-tree", method)
        assert (result.objective, result.cost, result.port_cost, result.format_version) == (10.5, 4, 6.5, 2)
        assert degnet.verify(instance, result.to_dict(), strict=True)
    assert "10.5 = cost 4 + ports 6.5" in result.summary()
    assert degnet.verify(instance, result.to_dict() | {"port_cost": 6}).reason == "the port_cost is 6.5, not 6"


@pytest.mark.parametrize("problem", ["spanning-tree", "two-connected", "steiner-tree", "survivable"])
def test_prices_of_ports_on_a_complete_graph_that_stays_implicit(problem):
    sites = generate("geometric", problem=problem, n=14, max_degree=3, seed=2)
    instance = as_instance(sites, port_cost={v: 300 + 700 * (i % 3) for i, v in enumerate(sites.nodes)})
    listed = degnet.solve(instance.to_networkx())
    with (
        mock.patch("degnet.graphs.candidates.LISTED_UP_TO", 7),
        mock.patch("degnet.solvers.steiner.solve.LISTED_UP_TO", 7),
    ):
        result = degnet.solve(instance)
    assert (result.status, result.objective) == ("optimal", listed.objective) and degnet.verify(instance, result)


@pytest.mark.parametrize("suffix", ["json", "graphml", "parquet", "stp", "geojson"])
def test_every_whole_format_keeps_the_rules_under_a_new_version(file, suffix, tmp_path):
    sites = file("site,lon,lat,port_cost\na,8,47,2\nb,9,47,\nc,9,48,1.5\n", "sites.csv")
    instance = degnet.read(sites, cost="unit", root="a", max_hops=1, disjoint="nodes", requirement=2)
    write_instance(instance, tmp_path / f"out.{suffix}")
    assert degnet.read(tmp_path / f"out.{suffix}").digest == instance.digest


@pytest.mark.parametrize(
    ("options", "version"),
    [({}, 1), ({"max_length": 10}, 1), ({"max_hops": 2}, 2), ({"disjoint": "nodes"}, 2), ({"port_cost": 1}, 2)],
)
def test_only_a_rule_that_an_older_reader_would_pass_over_raises_the_version(file, tmp_path, options, version):
    write_instance(degnet.read(file(LINKS), **options), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["graph"]["format_version"] == version


def test_capacities_and_misplaced_rules_get_a_warning(file):
    links = file("from,to,cost,Capacity (Gbps),port_cost\na,b,1,10,3\n")
    with pytest.warns(degnet.InputWarning) as caught:
        degnet.read(links, cost="cost")
    assert "'Capacity (Gbps)' cannot change the design" in str(caught[0].message)
    with pytest.warns(degnet.InputWarning, match="k-tree does not use --port-cost"):
        degnet.solve(degnet.read(file(LINKS), port_cost=1), "k-tree", k=2)
