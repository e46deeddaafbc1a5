import gzip
import io
import zipfile

import pytest

import degnet
from degnet.formats import limits
from tests.formats.texts import GRAPHML, STP, TSPLIB


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (STP.format("").replace("Nodes 4", f"Nodes {10**12}"), {}),
        (STP.format("").replace("Edges 3", "Edges " + "9" * 5000), {}),
        (TSPLIB.format("EUC_2D").replace(": 3", f": {10**12}"), {}),
        (f"{10**12} 1\n1 2 3\n", {"format": "andinst"}),
    ],
    ids=["nodes", "edges", "dimension", "andinst"],
)
def test_declared_counts(refusal, text, options):
    assert "are declared, above the limit of" in refusal("big", text, **options)


def test_file_size_packed_and_unpacked(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    text, packed = b"a b 1\n" * 200_000, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", text)
    assert "is larger than the limit of 1 MiB" in refusal("big.txt", text)
    assert "unpacks to more than the limit of 1 MiB" in refusal("big.txt.gz", gzip.compress(text))
    assert "unpacks to more than the limit of 1 MiB" in refusal("big.xlsx", packed.getvalue())
    assert "damaged or cut short" in refusal("cut.gz", gzip.compress(text[:600])[:-9])


def test_packing_ratio(refusal):
    assert "more than the limit of 200 times its size" in refusal("big.gz", gzip.compress(b" " * 2**20) * 4096)


@pytest.mark.parametrize(
    ("name", "start", "step"),
    [("a.json", '{"a\\\\": ', "["), ("a.gml", "graph [", " a ["), ("a.xml", "<graphml>", "<a>")],
)
def test_nesting(refusal, name, start, step):
    assert "nested deeper than the limit of 100" in refusal(name, start + step * 50_000)


def test_brackets_in_json_text_are_not_nesting(read):
    assert read("a.json", '{"nodes": [{"id": "\\"' + "[" * 200 + '"}], "edges": []}').nodes == ('"' + "[" * 200,)


def test_xml_entities_are_not_expanded(refusal, put):
    for definition in ('"text"', f'SYSTEM "{put("other.txt", "text").as_uri()}"'):
        text = GRAPHML.replace("<graphml", f"<!DOCTYPE graphml [<!ENTITY e {definition}>]><graphml").replace(
            ">q<", ">&e;<"
        )
        assert "declares entities" in refusal("e.graphml", text)


def test_paths_that_are_no_file(put, tmp_path):
    put("links.csv", "")
    for path, message in {"link.csv": "no such file; did you mean 'links.csv'", ".": "this is a folder"}.items():
        with pytest.raises(degnet.InputError, match=message):
            degnet.read(tmp_path / path)
