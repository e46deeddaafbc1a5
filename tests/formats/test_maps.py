"""Coordinate systems, and designs written back as layers."""

import json
import sys
import zipfile

import numpy as np
import pyproj
import pytest

import degnet
from degnet.formats import write_instance, write_result
from degnet.study.config.instances import cases_of
from degnet.study.config.model import Experiment, InstanceEntry
from degnet.study.stages.stored import save
from tests.formats.maps import EAST, NORTH, UTM, feature, layer, line, point, sites
from tests.formats.views import links

pytestmark = pytest.mark.filterwarnings("error::degnet.InputWarning")
STREETS = layer(
    line((0, 0), (100, 0), (100, 100), name="Mühlweg", lanes=2, source="survey"),
    line((100, 100), (0, 100), name="Unused"),
    line((100, 0), (160, 80), name="Spur"),
)
PLACES = sites(a=(20, 5), b=(160, 80), c=(90, 50))


@pytest.fixture
def pyogrio():
    return pytest.importorskip("pyogrio")


def features_in(path, name=None):
    import pyogrio.raw
    import shapely

    facts, _, shapes, fields = pyogrio.raw.read(path, name)
    rows = [dict(zip(facts["fields"], row, strict=True)) for row in zip(*fields, strict=True)]
    return facts["crs"], rows, [(shapely.get_coordinates(s) - (EAST, NORTH)).tolist() for s in shapely.from_wkb(shapes)]


def two_points(crs, a=(10, 60), b=(10.02, 60)):
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    return layer(feature("Point", move(*a), name="a"), feature("Point", move(*b), name="b"), crs=f"EPSG:{crs}")


@pytest.mark.parametrize(
    ("crs", "length", "note"),
    [
        (4326, 1.112, "great-circle distance in km"),
        (4258, 1.112, "great-circle distance in km"),
        (25832, 1115.6, "is measured in its plane, in metres"),
        (3857, 1.112, "distorts lengths here by 100%, so they are measured on the globe"),
    ],
)
def test_lengths_are_true_in_any_system(read, crs, length, note):
    instance = read("p.geojson", two_points(crs))
    assert links(instance) == [("a", "b", pytest.approx(length, rel=1e-3))] and note in " ".join(instance.notes)


def test_a_system_in_feet(read):
    street = feature("LineString", [[1_000_000, 200_000], [1_001_000, 200_000]], **{"Cost (USD/km)": 1000})
    gap = feature("LineString", [[1_001_001.5, 200_000], [1_002_001.5, 200_000]], **{"Cost (USD/km)": 1000})
    instance = read("s.geojson", layer(street, gap, crs="EPSG:2263"), cost="Cost (USD/km)*geometry")
    assert instance.n == 3 and [cost for _, _, cost in links(instance)] == pytest.approx([304.8, 304.8], rel=1e-5)


def test_x_and_y_that_may_be_degrees(read):
    table = "site,x,y\na,10.5,60\nb,10.52,60\n"
    with pytest.warns(degnet.InputWarning, match="may be degrees; give --crs EPSG:4326 if so, or else --crs plane"):
        assert links(read("s.csv", table)) == links(read("s.csv", table, crs="plane"))
    assert links(read("s.csv", table, crs=4326))[0][2] == pytest.approx(1.112, rel=1e-3)
    with pytest.warns(degnet.InputWarning, match="--crs applies to x and y"):
        read("l.csv", "from,to,cost\na,b,1\n", crs=4326)


def test_a_wrong_system_is_refused(refusal):
    assert "is no longitude and latitude; give the true system with --crs" in refusal(
        "p.json", layer(point(0, 0), crs=None)
    )
    assert "unknown coordinate system 'EPSG:99'" in refusal("p.json", layer(point(0, 0), crs="EPSG:99"))


def test_geojson_is_written_in_degrees(read, tmp_path):
    instance = read("p.geojson", two_points(25832))
    write_result(degnet.solve(instance, "spanning-tree"), tmp_path / "d.geojson", instance)
    written = json.loads((tmp_path / "d.geojson").read_text())
    assert "crs" not in written
    assert np.allclose(written["features"][-1]["geometry"]["coordinates"], [[10, 60], [10.02, 60]], rtol=0, atol=1e-8)
    write_instance(instance, tmp_path / "i.geojson")
    back = degnet.read(tmp_path / "i.geojson")
    assert (links(back), back.crs) == (links(instance), instance.crs)


def test_a_link_is_cut_at_the_antimeridian(read, tmp_path):
    instance = read("s.csv", "site,lon,lat\nSuva,179,-18\nApia,-177,-14\n")
    write_result(degnet.solve(instance, "spanning-tree"), tmp_path / "d.geojson", instance)
    geometry = json.loads((tmp_path / "d.geojson").read_text())["features"][-1]["geometry"]
    assert geometry["coordinates"] == [[[179, -18], [180, -17]], [[-180, -17], [-177, -14]]]
    assert links(degnet.read(tmp_path / "d.geojson")) == links(instance)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_design_has_the_streets_own_geometry_and_attributes(pyogrio, read, tmp_path, suffix):
    instance, path = read("s.geojson", STREETS, nodes=PLACES), tmp_path / f"design.{suffix}"
    result = degnet.solve(instance)
    write_result(result, path, instance)
    crs, rows, courses = features_in(path, "links" if suffix == "gpkg" else None)
    found = {tuple(map(tuple, course)): (row["name"], row["cost"]) for row, course in zip(rows, courses, strict=True)}
    assert pyproj.CRS(crs) == pyproj.CRS(UTM) and found == {
        ((20, 0), (100, 0)): ("Mühlweg", 80),
        ((100, 0), (100, 50)): ("Mühlweg", 50),
        ((100, 0), (160, 80)): ("Spur", 100),
        ((20, 5), (20, 0)): (None, 5),
        ((90, 50), (100, 50)): (None, 10),
    }
    assert {row.get("line_source", row.get("line_sourc")) for row in rows} == {"survey", None}
    assert degnet.solve(degnet.read(path), "spanning-tree").objective == result.objective == 245
    if suffix == "gpkg":
        assert sorted(row["id"] for row in features_in(path, "sites")[1]) == ["a", "b", "c"]


def test_a_design_on_streets_as_geojson(read, tmp_path):
    instance = read("s.geojson", STREETS, nodes=sites(a=(20, 0), b=(0, 100)))
    write_result(degnet.solve(instance), tmp_path / "d.geojson", instance)
    found = [
        (f["properties"].get("name"), f["geometry"])
        for f in json.loads((tmp_path / "d.geojson").read_text())["features"]
    ]
    assert [geometry["type"] for _, geometry in found] == ["Point"] * 2 + ["LineString"] * 3
    assert sorted(name for name, _ in found[2:]) == ["Mühlweg", "Mühlweg", "Unused"]
    assert degnet.solve(degnet.read(tmp_path / "d.geojson"), "spanning-tree").objective == 280


@pytest.fixture
def convert(pyogrio, put, tmp_path):
    """GeoJSON text as a layer of another format."""

    def write(text, name, **options):
        facts, _, shapes, fields = pyogrio.raw.read(put("source.geojson", text))
        kind, crs = facts["geometry_type"], options.pop("crs", facts["crs"])
        pyogrio.raw.write(str(tmp_path / name), shapes, fields, facts["fields"], geometry_type=kind, crs=crs, **options)
        return tmp_path / name

    return write


def test_every_format_of_layers_gives_one_instance(convert, read, put, tmp_path):
    points = layer(point(20, 5, name="a", ports=2), point(160, 80, name="b", ports=None))
    expected = read("s.geojson", STREETS, nodes=put("p.geojson", points)).digest
    convert(STREETS, "both.gpkg", layer="roads")
    assert degnet.read(convert(points, "both.gpkg", layer="homes")).digest == expected
    assert degnet.read(convert(STREETS, "s.shp"), nodes=convert(points, "p.gpkg")).digest == expected
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj", "cpg"):
            archive.write(tmp_path / f"s.{suffix}", f"s.{suffix}")
    assert degnet.read(tmp_path / "s.zip", nodes=convert(points, "p.shp")).digest == expected


def test_one_of_several_layers_is_chosen_by_name(convert):
    convert(STREETS, "town.gpkg", layer="roads")
    path = convert(layer(line((0, 0), (3, 4), name="x")), "town.gpkg", layer="rivers")
    with pytest.raises(degnet.InputError, match="may be meant; choose one with --layer"):
        degnet.read(path)
    with pytest.raises(degnet.InputError, match="did you mean 'rivers'"):
        degnet.read(path, layer="river")
    assert links(degnet.read(path, layer="rivers")) == [("j1", "j2", 5)]


def test_a_shapefile_in_degrees_without_its_system(convert):
    path = convert(layer(feature("LineString", [[8, 47], [8, 47.001]], name="x"), crs=None), "s.shp")
    path.with_suffix(".prj").unlink()
    with pytest.warns(degnet.InputWarning, match="may be degrees; give --crs EPSG:4326"):
        assert links(degnet.read(path)) == [("j1", "j2", pytest.approx(0.001))]
    assert links(degnet.read(path, crs=4326)) == [("j1", "j2", pytest.approx(0.1112, rel=1e-3))]


def test_nodes_and_edges_as_osmnx_saves_them(convert):
    convert(layer(point(0, 0, osmid=501), point(30, 40, osmid=702)), "town.gpkg", layer="nodes")
    edge = line((0, 0), (30, 40), u=501, v=702, osmid="[8, 9]", length=51, to=501, **{"from": 702})
    assert links(degnet.read(convert(layer(edge), "town.gpkg", layer="edges"))) == [("702", "501", 51)]


def test_a_study_watches_a_shapefiles_companions(convert, tmp_path):
    path = convert(STREETS, "s.shp")
    (case,) = cases_of(InstanceEntry(file=[str(tmp_path / "s.*")]), Experiment.model_construct(), tmp_path)
    assert sorted(case.files) == [str(path.with_suffix(s)) for s in (".cpg", ".dbf", ".prj", ".shp", ".shx")]


def test_damaged_layers_are_refused(convert):
    for name in ("s.gpkg", "s.shp"):
        path = convert(STREETS, name)
        path.write_bytes(path.read_bytes()[:120])
        with pytest.raises(degnet.InputError, match=name):
            degnet.read(path)


def test_the_missing_extra_is_named(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    assert "install degnet with the extra gis" in refusal("s.gpkg", b"SQLite format 3\0")


def test_a_study_knows_the_problem_of_sites_on_streets(read, tmp_path):
    assert save(read("s.geojson", STREETS, nodes=PLACES), tmp_path / "i.json")["problem"] == "steiner-tree"
