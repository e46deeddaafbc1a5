"""Lines become a graph by their shared points, and sites are joined to the nearest point of them."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degnet
from degnet.formats.geo.nearest import Segments
from tests.formats.maps import feature, layer, line, point, sites
from tests.formats.views import fixed_links, limits, links, named

pytestmark = pytest.mark.filterwarnings("error::degnet.InputWarning")
CORNER = line((0, 0), (100, 0), (100, 100), name="Mill Lane")


def costs(instance):
    return sorted(round(cost, 6) for _, _, cost in links(instance))


def parts(instance):
    return nx.number_connected_components(nx.Graph([link[:2] for link in links(instance)]))


@pytest.mark.parametrize(
    ("other", "lengths", "count"),
    [
        pytest.param(line((100, 100), (100, 130)), [30, 200], 1, id="end to end"),
        pytest.param(line((100, 0), (130, 0)), [30, 100, 100], 1, id="at a bend"),
        pytest.param(line((40, 0), (40, 30)), [30, 40, 160], 1, id="at the side"),
        pytest.param(line((40, 0.4), (40, 30.4)), [30, 40, 160], 1, id="nearly at the side"),
        pytest.param(line((40, 0.6), (40, 30.6)), [30, 200], 2, id="short of the side"),
        pytest.param(line((100.3, 100), (130.3, 100)), [30, 200], 1, id="nearly end to end"),
        pytest.param(line((40, -15), (40, 15)), [30, 200], 2, id="a bridge"),
        pytest.param(line((100, 100), (100, 0), (0, 0)), [200], 1, id="the other direction"),
        pytest.param(line((0, 0), (0, 100), (100, 100)), [200, 200], 1, id="another way round"),
        pytest.param(line((100, 100), (110, 100), (110, 110), (100, 110), (100, 100)), [200], 1, id="a loop"),
    ],
)
def test_where_lines_meet(read, other, lengths, count):
    instance = read("streets.geojson", layer(CORNER, other))
    assert (costs(instance), parts(instance)) == (lengths, count)


def test_the_tolerance_is_stated_and_can_be_chosen(read, refusal):
    gap = layer(CORNER, line((100, 103), (100, 133)))
    assert "the lines meet at their shared points, within 0.5 m (--snap)" in read("s.geojson", gap).notes
    assert parts(read("s.geojson", gap, snap=3)) == 1
    assert "--snap: the distance -1 is negative" in refusal("s.geojson", gap, snap=-1)
    assert parts(read("s.geojson", layer(CORNER, line((40, 0), (40, 30))), snap=0)) == 1


def test_a_finely_drawn_curve_keeps_its_length(read):
    curve = line(*((10 * math.cos(a), 10 * math.sin(a)) for a in np.linspace(0, math.pi, 400)))
    assert sum(costs(read("s.geojson", layer(curve)))) == pytest.approx(10 * math.pi, rel=1e-4)


def test_the_parts_of_a_feature_share_its_cost_by_length(read):
    both = feature("MultiLineString", [[[0, 0], [30, 0]], [[50, 0], [60, 0]]], cost=8)
    assert costs(read("s.geojson", layer(both), crs="plane")) == [2, 6]


def test_sites_become_terminals_with_a_link_to_the_street(read):
    instance = read("s.geojson", layer(CORNER), nodes=sites(a=(20, 5), b=(112, 70), c=(100, 0)))
    assert (named(instance, instance.terminals), costs(instance)) == (["a", "b", "c"], [5, 12, 20, 30, 70, 80])
    assert "joined 3 sites to the nearest point of the streets; the farthest, b, is 12 m away" in instance.notes
    result = degnet.solve(instance)
    assert (result.problem, result.objective) == ("steiner-tree", pytest.approx(167))


def test_without_drops_a_site_stands_on_its_street(read):
    places = sites(a=(20, 5), b=(112, 70), twin=(20, -5))
    assert degnet.solve(read("s.geojson", layer(CORNER), nodes=places, no_drops=True)).objective == pytest.approx(150)


def test_sites_keep_their_limits_and_their_roles(read):
    places = [site | {"ports": 1, "terminal": site["id"] != "b"} for site in sites(a=(20, 5), b=(112, 70), c=(0, 0))]
    instance = read("s.geojson", layer(CORNER), nodes=places)
    assert (limits(instance), named(instance, instance.terminals)) == (dict.fromkeys("abc", 1), ["a", "c"])


def test_junctions_never_take_a_sites_name(read):
    instance = read("s.geojson", layer(CORNER), nodes=sites(j1=(20, 5), j2=(112, 70)))
    assert len(set(instance.names)) == instance.n == 6


def test_sites_that_no_street_reaches_are_named(read, refusal):
    streets, places = layer(CORNER, line((300, 0), (400, 0))), sites(a=(20, 5), b=(112, 70), island=(310, 1))
    with pytest.warns(degnet.InputWarning, match="no street reaches island from the other sites; raise --snap"):
        assert degnet.solve(read("s.geojson", streets, nodes=places)).status == "infeasible"
    assert max(costs(read("s.geojson", streets, nodes=places, reach=250))) == 210
    near = read("s.geojson", streets, nodes=places, reach=50)
    assert "left out, since no street comes within 50 m: island" in near.notes and "island" not in near.names
    assert "--reach: no site is so near a street; the nearest is 5 m" in refusal(
        "s.geojson", streets, nodes=places, reach=1
    )
    with pytest.warns(degnet.InputWarning, match="no street comes within 1000 m of far"):
        read("s.geojson", layer(CORNER), nodes=sites(a=(20, 5), far=(5000, 0)))


def test_a_cost_is_shared_by_length_and_a_rate_is_multiplied(read):
    street, places = line((0, 0), (100, 0), cost=50, price_per_km=2000, built="yes"), sites(a=(20, 4), b=(100, 0))
    instance = read("s.geojson", layer(street), nodes=places)
    assert (costs(instance), sorted(cost for _, _, cost in fixed_links(instance))) == ([2, 10, 40], [10, 40])
    assert costs(read("s.geojson", layer(street), nodes=places, cost="price_per_km*geometry")) == [8, 40, 160]
    assert costs(read("s.geojson", layer(street), nodes=places, cost="geometry")) == [4, 20, 80]


def test_sites_as_points_or_areas_in_any_system(read, put):
    import pyproj

    degrees = pyproj.Transformer.from_crs(25832, 4326, always_xy=True).transform(500_020, 5_600_005)
    x, y = 500_020, 5_600_005
    area = feature(
        "Polygon", [[[x - 2, y - 1], [x + 2, y - 1], [x + 2, y + 1], [x - 2, y + 1], [x - 2, y - 1]]], id="a"
    )
    for name, text in [
        ("p.geojson", layer(point(20, 5, name="a"))),
        ("d.geojson", layer(feature("Point", degrees, name="a"), crs=None)),
        ("a.geojson", layer(area)),
        ("d.csv", "site,lon,lat\na,{!r},{!r}\n".format(*degrees)),
    ]:
        assert costs(read("s.geojson", layer(CORNER), nodes=put(name, text))) == pytest.approx([5, 20, 180], abs=1e-4)
    assert costs(read("s.geojson", layer(CORNER, point(20, 5, name="a")))) == [5, 20, 180]


def test_lines_that_name_their_ends_take_sites_too(read):
    """As osmnx writes them: once in each direction. The bridge shares a point with the street, and no node."""
    there, back = (
        line((0, 0), (50, 0), (100, 0), u=1, v=2, length=200),
        line((100, 0), (50, 0), (0, 0), u=2, v=1, length=200),
    )
    bridge = line((50, -10), (50, 0), (50, 10), u=3, v=4, length=20)
    instance = read("s.geojson", layer(there, back, bridge), nodes=sites(a=(20, 5), b=(90, 5)))
    assert (costs(instance), parts(instance)) == ([10, 10, 20, 20, 40, 140], 2)


def test_streets_across_the_antimeridian(read):
    street = feature("LineString", [[179.99, 0], [-179.99, 0]])
    places = [{"id": "w", "lon": 179.995, "lat": 0}, {"id": "e", "lon": -179.995, "lat": 0}]
    result = degnet.solve(read("s.geojson", layer(street, crs=None), nodes=places))
    assert result.objective == pytest.approx(1.112, abs=1e-3)


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ([{"id": "a", "ports": 1}], "sites beside streets need positions"),
        ([*sites(a=(1, 1)), {"id": "b"}], "nodes[1]: the site has no position"),
        ([*sites(a=(1, 1)), *sites(a=(2, 2))], "nodes[1]: the node 'a' is listed twice"),
    ],
)
def test_refusals(refusal, places, message):
    assert message in refusal("s.geojson", layer(CORNER), nodes=places)


@pytest.mark.parametrize("option", [{"snap": 1}, {"reach": 1}, {"no_drops": True}])
def test_the_options_for_streets_are_not_ignored_elsewhere(read, option):
    with pytest.warns(degnet.InputWarning, match="applies only to a layer of streets"):
        read("l.csv", "from,to,cost\na,b,1\n", **option)


spots = st.tuples(st.integers(0, 6), st.integers(0, 6))


@given(st.lists(spots, min_size=2, max_size=8), st.lists(spots, min_size=1, max_size=4))
def test_the_nearest_point_against_every_segment(corners, queries):
    points, queries, first = np.array(corners, float), np.array(queries) * 1.7 - 2, np.arange(len(corners) - 1)
    feet = Segments(points, first, first).nearest(queries)
    dense = np.concatenate([np.linspace(a, b, 2001) for a, b in itertools.pairwise(points)])
    assert feet.distance == pytest.approx(np.linalg.norm(dense - queries[:, None], axis=2).min(axis=1), abs=3e-3)
    found = points[feet.segment] + feet.along[:, None] * (points[feet.segment + 1] - points[feet.segment])
    assert np.linalg.norm(found - queries, axis=1) == pytest.approx(feet.distance)


@given(st.data())
def test_walks_on_a_grid_keep_the_grids_distances(tmp_path_factory, data):
    grid, walks = nx.grid_2d_graph(4, 4), []
    for _ in range(data.draw(st.integers(1, 5))):
        walk = [data.draw(st.sampled_from(sorted(grid)))]
        for _ in range(data.draw(st.integers(1, 7))):
            walk.append(data.draw(st.sampled_from(sorted(grid[walk[-1]]))))
        walks.append(walk)
    truth = nx.Graph([step for walk in walks for step in itertools.pairwise(walk)])
    reached = sorted(nx.node_connected_component(truth, walks[0][0]))
    chosen = {
        str(i): spot for i, spot in enumerate(data.draw(st.lists(st.sampled_from(reached), min_size=2, max_size=4)))
    }
    path = tmp_path_factory.getbasetemp() / "walks.geojson"
    path.write_text(layer(*(line(*np.multiply(walk, 10).tolist()) for walk in walks)))
    instance = degnet.read(path, nodes=sites(**{name: (10 * x, 10 * y) for name, (x, y) in chosen.items()}))
    found = nx.MultiGraph()
    found.add_nodes_from(chosen)
    found.add_weighted_edges_from(links(instance))
    for a, b in itertools.combinations(chosen, 2):
        assert nx.dijkstra_path_length(found, a, b) == 10 * nx.shortest_path_length(truth, chosen[a], chosen[b])


def test_a_spanning_problem_on_streets_is_a_warning(read):
    instance = read("s.geojson", layer(CORNER), nodes=sites(a=(20, 5), b=(112, 70)))
    with pytest.warns(degnet.InputWarning, match="spanning-tree joins every point where streets meet or end"):
        assert degnet.solve(instance, "spanning-tree").objective == pytest.approx(217)
    assert degnet.solve(instance, "spanning-tree", ignore="terminals").objective == pytest.approx(217)


@pytest.mark.parametrize("names", [["a", None] * 3, "abcdef", "ababab", "aaaaaa"])
def test_numbered_attributes_that_are_not_ends(read, names):
    streets = [line((x, 0), (x + 10, 0), name1=names[i], name2=names[i + 1]) for i, x in ((0, 0), (2, 10), (4, 50))]
    instance = read("s.geojson", layer(*streets))
    assert (instance.n, costs(instance)) == (5, [10, 10, 10])


def test_named_ends_are_checked_against_the_map(read, refusal):
    buses = layer(line((0, 0), (9, 0), bus0="a", bus1="b"), line((11, 0), (20, 0), bus0="b", bus1="c"))
    assert links(read("s.geojson", buses)) == [("a", "b", 9), ("b", "c", 9)]
    house_numbers = layer(*(line((x, 0), (x + 10, 0), start=1, end=9) for x in (0, 10, 50)))
    with pytest.warns(degnet.InputWarning, match="lines with the same 'start' and 'end' do not meet"):
        assert read("s.geojson", house_numbers).n == 2
    assert read("s.geojson", house_numbers, columns="source=").n == 5
    gap = layer(line((0, 0), (9, 0), start=1, end=9), line((9, 0), (20, 0), start=11))
    assert "features[1]: the 'end' end of the link is missing; --columns source=" in refusal("s.geojson", gap)


def test_one_course_at_two_costs(read):
    offers = layer(line((0, 0), (9, 0), cost=8), line((9, 0), (0, 0), cost=3))
    with pytest.warns(degnet.InputWarning, match="though their 'cost' differs; give --mirrored fold, or keep"):
        assert costs(read("s.geojson", offers)) == costs(read("s.geojson", offers, mirrored="fold")) == [8]
    assert costs(read("s.geojson", offers, mirrored="keep")) == [3, 8]
