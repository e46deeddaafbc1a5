"""Starting a study: the packaged workflow, a new study's folder, and Snakemake's command line."""

import argparse
import gc
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from degnet.model.errors import InputError
from degnet.study.files import Layout, shown

CONFIG_KEY = "study_file"
CACHE_VARIABLE = "SNAKEMAKE_OUTPUT_CACHE"
_CONFIGS = (Path("config/config.yaml"), Path("config.yaml"))
_SLURM = "profiles/slurm"
_CHOOSE_CORES = ("--cores", "--jobs", "--profile", "--executor", "-c", "-j", "-e")


def workflow_folder() -> Path:
    """Inside the package where it came from a wheel, and beside it in a checkout. The Snakefile is next to it."""
    package = Path(__file__).parent.parent
    return package / "workflow" if (package / "workflow").is_dir() else package.parent / "workflow"


def layout_of(name: str) -> Layout:
    return Layout(Path("results") / name)


def default_config() -> Path:
    """The study of the current folder."""
    for path in _CONFIGS:
        if path.is_file():
            return path
    raise InputError(f"there is no {_CONFIGS[0]} here; name a study with --configfile, or make one with `degnet init`")


def create_study(folder: Path) -> list[Path]:
    """Copy the example study and the SLURM profile into a folder, and overwrite nothing."""
    files = {
        folder / prefix / file.relative_to(source): file
        for source, prefix in ((workflow_folder() / "example", ""), (workflow_folder() / _SLURM, _SLURM))
        for file in sorted(source.rglob("*"))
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


def run_snakemake(given: Sequence[str]) -> None:
    """Run the workflow in this process, and exit with Snakemake's code."""
    arguments = snakemake_arguments(given)
    if cache := os.environ.get(CACHE_VARIABLE):
        if not Path(cache).is_dir():
            raise InputError(f"{CACHE_VARIABLE} names this folder, but it does not exist", cache)
        # Snakemake links to the cache by this path, from deep inside results/.
        os.environ[CACHE_VARIABLE] = str(Path(cache).absolute())
    # Start-up builds many objects and frees few, so the usual pace of collection costs a fifth of its time.
    gc.set_threshold(200_000)
    from snakemake.cli import main

    try:
        main(arguments)
    finally:
        gc.freeze()


def snakemake_arguments(given: Sequence[str]) -> list[str]:
    """The user's arguments, with our defaults. The config goes by name, since Snakemake would misread many files."""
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
    config = [*own.config, *(f"{CONFIG_KEY}=file:{quote(file)}" for file in files)]
    profile = workflow_folder() / "profiles" / "default"
    arguments = ["--snakefile", str(workflow_folder().with_name("Snakefile")), "--workflow-profile", str(profile)]
    if not os.environ.get("SNAKEMAKE_PROFILE") and not any(word.startswith(_CHOOSE_CORES) for word in rest):
        arguments += ["--cores", "all"]
    if os.environ.get(CACHE_VARIABLE):
        arguments.insert(0, "--cache")
    directory = ["--directory", own.directory] if own.directory else []
    return [*(["--config", *config] if config else []), *directory, *arguments, *rest]
