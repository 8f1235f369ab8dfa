"""The `fragilis` command."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from fragilis.errors import FragilisWarning
from fragilis.version import __version__
from fragilis_cli import terminal
from fragilis_cli.commands import (
    access,
    backups,
    catalog,
    inventories,
    jobs,
    loss,
    manual,
    models,
    run,
    servers,
    stock,
    uploads,
)
from fragilis_cli.failures import describe_failure
from fragilis_cli.interrupts import Interrupted

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for commands in (run.app, loss.app, stock.app, manual.app, servers.app, backups.app, access.app):
    app.add_typer(commands)
for group in (
    jobs.app,
    models.app,
    uploads.record_sets,
    catalog.surveys,
    catalog.earthquakes,
    catalog.app,
    inventories.app,
    inventories.buildings,
    uploads.hazards,
    uploads.mappings,
    uploads.region_sets,
):
    app.add_typer(group, rich_help_panel="Stored things")
for group in (access.keys, access.projects):
    app.add_typer(group, rich_help_panel=access.PANEL)


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"fragilis {__version__}")
        raise typer.Exit


@app.callback()
def fragilis(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the release.")
    ] = False,
) -> None:
    """Fragility curves for reinforced-concrete frames, updated with observed damage, and regional loss.

    To begin: fragilis init, then fragilis run job.toml --out out
    """


def execute(arguments: Sequence[str] | None = None) -> int:
    """Run a command and give its exit code. Whatever goes wrong is one line on stderr."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FragilisWarning)
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            return app(arguments, prog_name="fragilis", standalone_mode=False) or 0
    except Interrupted as interrupted:
        return interrupted.exit_code
    except Exception as error:
        if os.environ.get("FRAGILIS_DEBUG"):
            raise
        if message := describe_failure(error):
            terminal.notice(f"error: {message}")
        return error.exit_code if isinstance(error, typer.TyperException) else 1


def main() -> None:
    code = execute()
    terminal.drop_unwritable_output()
    sys.exit(code)
