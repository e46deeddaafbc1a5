"""Starting a study: the packaged workflow, a new study's folder, and Snakemake's command line."""

import argparse
import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from degnet.model.errors import InputError
from degnet.study.files import shown
from degnet.study.reuse import CACHE_VARIABLE, shared_folder

_CHOOSE_CORES = ("--cores", "--jobs", "--profile", "--executor", "-c", "-j", "-e")
_SNAKEFILES = ("Snakefile", "snakefile", "workflow/Snakefile", "workflow/snakefile")  # in Snakemake's order
# What `degnet init` copies from the workflow's folder, and where to.
_NEW_STUDY = {
    "example": "",
    "profiles/default": "workflow/profiles/default",
    "schemas": "workflow/schemas",
    "profiles/slurm": "profiles/slurm",
    "profiles/s3": "profiles/s3",
}


def workflow_folder() -> Path:
    """Inside the package where it came from a wheel, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "workflow" if (package / "workflow").is_dir() else package.parent / "workflow"


def snakefile() -> str:
    """The path of degnet's Snakemake workflow, for `include:` or for a `module`'s `snakefile:`."""
    return str(workflow_folder() / "Snakefile")


def create_study(folder: Path) -> list[Path]:
    """Copy the example study, with its Snakefile, schema and profiles, into a folder, and overwrite nothing."""
    files = {
        folder / prefix / file.relative_to(workflow_folder() / source): file
        for source, prefix in _NEW_STUDY.items()
        for file in sorted((workflow_folder() / source).rglob("*"))
        if file.is_file() and "__pycache__" not in file.parts
    }
    try:
        for target in files:
            if target.exists():
                raise InputError("it exists already, so nothing was written", str(target))
        for target, source in files.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    except OSError as error:
        raise InputError(f"cannot write there: {error.strerror}", str(folder)) from None
    return list(files)


def check_remote_paths(paths: Sequence[Path], as_script: bool) -> None:
    """Refuse a path that a shell would read as code in the command that Snakemake writes for a cluster job.

    That command has the interpreter bare and other paths in single quotes. Unless the executor submits it
    `as_script`, it may put the whole in double quotes.
    """
    for path in map(str, paths):
        if found := [char for char in path if char in ("'\\" if as_script else "'\\\"$`") or not char.isprintable()]:
            raise InputError(f"Snakemake cannot safely send a path with {found[0]!r} to a cluster; rename it", path)
    if shlex.quote(sys.executable) != sys.executable:
        raise InputError(
            "Snakemake cannot safely send this path to a cluster; install degnet elsewhere", sys.executable
        )


def snakemake_arguments(given: Sequence[str]) -> list[str]:
    """The user's arguments, with our defaults. The config goes by name, since Snakemake would misread many files."""
    from degnet.study.config.source import FILE_KEY

    parser = argparse.ArgumentParser("degnet run", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", action="append", default=[])
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument("--directory", "-d")
    own, rest = parser.parse_known_args(given)
    if rest and rest[0].endswith((".yaml", ".yml")):
        own.configfile.append(rest.pop(0))
    if len(own.configfile) > 1:
        raise InputError("a study is one config file, but several are given")
    files = [str(Path(file).absolute()) if own.directory else shown(Path(file)) for file in own.configfile]
    # Snakemake would read a bare path as YAML, and passes it through a shell on its way to a cluster.
    config = [*own.config, *(f"{FILE_KEY}=file:{quote(file)}" for file in files)]
    arguments = _workflow_of(Path(own.directory or ""))
    if not os.environ.get("SNAKEMAKE_PROFILE") and not any(word.startswith(_CHOOSE_CORES) for word in rest):
        arguments += ["--cores", "all"]
    if named := os.environ.get(CACHE_VARIABLE):
        if not (cache := shared_folder()):
            raise InputError(f"{CACHE_VARIABLE} names this folder, but it does not exist", named)
        # For the user's own rules, Snakemake links to the cache by this path, and fails a job that it cannot store.
        os.environ[CACHE_VARIABLE] = cache
        arguments = ["--cache", *arguments] if os.access(cache, os.W_OK) else arguments
    directory = ["--directory", own.directory] if own.directory else []
    return [*(["--config", *config] if config else []), *directory, *arguments, *rest]


def own_snakefile(folder: Path) -> Path | None:
    """The folder's Snakefile, if that uses degnet's."""
    own = next((folder / name for name in _SNAKEFILES if (folder / name).is_file()), None)
    return own if own and re.search(rb"degnet\.snakefile|from degnet import .*snakefile", own.read_bytes()) else None


def _workflow_of(folder: Path) -> list[str]:
    """The folder's own Snakefile, with its own profile if it has one; or else the packaged ones."""
    own = own_snakefile(folder) or Path(snakefile())
    has_profile = (own.parent / "profiles" / "default").is_dir()
    profile = (own.parent if has_profile else workflow_folder()) / "profiles" / "default"
    return ["--snakefile", str(own), "--workflow-profile", str(profile)]
