"""A study's report: its sections, figures and designs in one page."""

from functools import partial

import yaml

from degnet.report import charts, designs, roundings, sections
from degnet.report.grid import deflate
from degnet.report.html import filled
from degnet.report.sections.summary import alerts, tallies
from degnet.report.tables import Study


def render(study: Study) -> str:
    packed = designs.pack(study)
    steps = roundings.pack(study, packed)
    return filled(
        "report.html.j2",
        ("export.js", "tables.js", "layout.js", "picture.js", "viewer.js", "rounding.js", "start.js"),
        {"draw": charts.draw},
        about=study.about,
        as_yaml=partial(yaml.safe_dump, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110),
        sections=sections.compose(study, packed, steps),
        alerts=list(alerts(study)),
        tallies=tallies(study),
        glossary=sections.glossary(study),
        blobs=list(packed.blobs),
        roundings=deflate(steps.catalogue),
        catalogue=designs.catalogue(study, packed),
    )
