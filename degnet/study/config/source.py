"""Finding the study in the `config` of a Snakefile.

Snakemake reads YAML 1.1, in which the node NO is false and 007 is 7, and it keeps no line numbers. So where its config
came from a study's file, that file is read again, and only what has been changed since is taken from Snakemake.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from degnet.model.errors import InputError
from degnet.study.config.document import Document
from degnet.study.config.finding import is_file
from degnet.study.config.model import Config, load_config, validate

FILE_KEY, SECTION_KEY = "study_file", "degnet"
_DEFAULTS = (Path("config/config.yaml"), Path("config.yaml"))


def default_config() -> Path:
    """The study of the current folder."""
    for path in _DEFAULTS:
        if is_file(path):
            return path
    raise InputError(f"there is no {_DEFAULTS[0]} here; name a study with --configfile, or make one with `degnet init`")


def find_study(config: Mapping[str, Any], files: Sequence[Path], words: Mapping[str, Any]) -> tuple[Config, Document]:
    """`files` are those that Snakemake has loaded, and `words` what `--config` has set."""
    if SECTION_KEY in config:
        section = config[SECTION_KEY]
        if not isinstance(section, str | Mapping):
            raise InputError("this should be a study, or the name of its file", "config", SECTION_KEY)
        named = {FILE_KEY: section} if isinstance(section, str) else dict(section)
        return find_study(named | {key: config[key] for key in config.keys() & {FILE_KEY}}, (), {})
    from snakemake.utils import update_config

    studies = _studies_in(config, files)
    loaded: dict[str, Any] = {}
    for data in studies.values():
        update_config(loaded, data)
    changed = {key: value for key, value in config.items() if key not in loaded or loaded[key] != value}
    changed |= {key: value for key, value in words.items() if key in config and _holds(config[key], value)}
    if name := str(changed.pop(FILE_KEY, "")):
        return load_config(Path(unquote(name.removeprefix("file:")) if name.startswith("file:") else name), changed)
    if studies:
        return load_config([*studies][-1], changed)
    own = {key: value for key, value in config.items() if key not in words or not _holds(value, words[key])}
    if _is_study(own if any(map(is_file, _DEFAULTS)) else config):
        return validate(Document(Path("config"), dict(config), None), config)
    return load_config(default_config(), changed)


def _is_study(data: Mapping[str, Any]) -> bool:
    return "instances" in data or "experiments" in data


def _studies_in(config: Mapping[str, Any], files: Sequence[Path]) -> dict[Path, dict[str, Any]]:
    """The studies' files of which `config` has every key, as Snakemake reads them."""
    from snakemake.common.configfile import load_configfile

    found = {file: dict(load_configfile(file)) for file in files}
    return {file: data for file, data in found.items() if _is_study(data) and data.keys() <= config.keys()}


def _holds(merged: Any, given: Any) -> bool:
    """Whether Snakemake has merged this setting in. A module with a config of its own has not."""
    if isinstance(merged, Mapping) and isinstance(given, Mapping):
        return all(key in merged and _holds(merged[key], value) for key, value in given.items())
    return bool(merged == given)
