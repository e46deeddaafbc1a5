"""`degnet init`, `degnet run` and `degnet status`."""

from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder, new or existing.")]) -> None:
    """Make a working study: a Snakefile, a config, example data and an algorithm to edit."""
    import shlex

    from degnet.study.launch import create_study

    for file in create_study(folder):
        typer.echo(f"wrote {file}")
    typer.echo(f"Run it with: cd {shlex.quote(str(folder))} && degnet run")


def run(context: typer.Context) -> None:
    """Run the study in the current folder, or finish one that was cut short.

    --verbose shows Snakemake's own output. Other arguments go to Snakemake: --configfile FILE for another study than
    config/config.yaml, -n to see what would run, --cores N, --config KEY=VALUE, --profile profiles/slurm.
    """
    from degnet.study.console import run_study

    raise typer.Exit(run_study(context.args))


def status(
    configfile: Annotated[Path | None, typer.Option(help="The study, if not config/config.yaml.")] = None,
    config: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="As given to `degnet run`.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the counts and failures as JSON.")] = False,
) -> None:
    """Count a study's runs that are done, pending and failed, and name the logs of the failed ones."""
    import json

    from degnet.study.config.source import default_config
    from degnet.study.status import status_of

    overrides = {}
    if config:
        from snakemake.cli import parse_config

        try:
            overrides = parse_config(config)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
    found = status_of(configfile or default_config(), overrides)
    typer.echo(json.dumps(vars(found), indent=2) if as_json else found.summary())
