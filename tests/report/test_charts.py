from xml.etree import ElementTree

import pytest

from degnet.report.blocks import Axis, Chart, Series, amount, percent
from degnet.report.charts import draw

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.filterwarnings("error")
def test_any_name_stays_text_in_a_well_formed_figure():
    names = ['<script>alert("x")</script>', r"_$\frac$ 東京" + "\x07"]
    series = [Series(name, [1], [2], names=[name]) for name in names]
    root = ElementTree.fromstring(draw(Chart("c", "t", "", Axis("x", log=True), Axis("y", unit="whole"), series)))
    for tag in ("text", "title"):
        assert {element.text for element in root.iter(SVG + tag)} >= {names[0], names[1].replace("\x07", " ")}
    assert not [element for element in root.iter() if element.tag in (SVG + "script", SVG + "style")]


@pytest.mark.parametrize(
    ("value", "text"), [(1234567, "1,234,567"), (1234.567, "1,234.57"), (0.00123456, "0.001235"), (1e100, "1e+100")]
)
def test_amounts(value, text):
    assert amount(value) == text


def test_a_small_gap_is_not_shown_as_none():
    assert [percent(gap) for gap in (0, 1e-7, 0.0123)] == ["0%", "<0.01%", "1.23%"]
