"""The commands, and what becomes of their errors."""

import os
from collections.abc import Sequence
from typing import Annotated

import typer

import degnet
from degnet import startup
from degnet.cli import info, relax, solve, study, transform, verify
from degnet.cli.terminal import INTERRUPTED, plain_warnings, say
from degnet.model.errors import InputError

app = typer.Typer(
    name="degnet",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _version(asked: bool) -> None:
    if asked:
        say(f"degnet {degnet.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Design networks whose nodes have a limited number of links.

    Exit codes: 0 a design; 1 an internal error or a failed check; 2 bad input; 3 proved infeasible; 4 no design within
    the limit; 130 interrupted.
    """


_PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True}
app.command()(solve.solve)
app.command()(verify.verify)
app.command()(relax.relax)
app.command("round")(relax.round_relaxation)
app.command()(info.info)
app.command()(transform.convert)
app.command(context_settings=_PASS_ON)(transform.generate)
app.command()(transform.reduce)
app.command()(transform.lift)
app.command()(info.methods)
app.command()(study.init)
app.command(context_settings=_PASS_ON)(study.run)
app.command()(study.status)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code. Only DEGNET_DEBUG=1 lets a traceback through."""
    startup.limit_threads()
    try:
        with plain_warnings():
            app(args=arguments, prog_name="degnet")
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    except InputError as error:
        say(f"degnet: {error}", error=True)
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("DEGNET_DEBUG"):
            raise
        if isinstance(error, MemoryError | OSError):
            say(f"degnet: {'out of memory' if isinstance(error, MemoryError) else error}", error=True)
        else:
            say(f"degnet: internal error: {type(error).__name__}: {error} (DEGNET_DEBUG=1 shows where)", error=True)
        return 1
    return 0
