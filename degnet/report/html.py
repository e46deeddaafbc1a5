"""A template, its styles and its scripts as one file, whose security policy lets it run those and fetch nothing."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2

from degnet.report.palette import PALETTE
from degnet.report.words import status_words


def filled(template: str, scripts: Sequence[str], helpers: dict[str, Any] | None = None, **values: Any) -> str:
    """`helpers` are functions that the template's macros call."""
    assets = files("degnet.report") / "assets"
    start = f'"use strict";\nconst PALETTE = {json.dumps(PALETTE)};\n'
    script = start + "\n".join((assets / name).read_text("utf-8") for name in scripts)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("degnet.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(helpers or {}, status_words=status_words, zip=zip)
    return environment.get_template(template).render(
        style=(assets / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    )
