"""Puts the sections, figures, styles and scripts into one file."""

import base64
import hashlib
from functools import partial
from importlib.resources import files

import jinja2
import yaml

from degnet.report import charts, designs, sections, words
from degnet.report.sections.summary import alerts, tallies
from degnet.report.tables import Study

_SCRIPTS = ("export.js", "tables.js", "layout.js", "picture.js", "viewer.js", "start.js")


def render(study: Study) -> str:
    """The report as HTML. Its security policy lets the browser run this one script and fetch nothing."""
    assets = files("degnet.report") / "assets"
    script = '"use strict";\n' + "\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS)
    packed = designs.pack(study)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("degnet.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(draw=charts.draw, status_words=words.status_words, zip=zip)
    return environment.get_template("report.html.j2").render(
        about=study.about,
        as_yaml=partial(yaml.safe_dump, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110),
        sections=sections.compose(study, packed),
        alerts=list(alerts(study)),
        tallies=tallies(study),
        glossary=sections.glossary(study),
        blobs=list(packed.blobs),
        catalogue=designs.catalogue(study, packed),
        style=(assets / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
