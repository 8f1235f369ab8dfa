"""The `manual` command."""

import typer

from fragilis_cli import terminal

app = typer.Typer()


@app.command()
def manual() -> None:
    """Build the manual if it is not built yet, and print the address to open in a browser."""
    from fragilis_api.manual import build, is_built, site_folder

    site = site_folder()
    if not is_built(site):
        terminal.notice("Building the manual, which takes about half a minute.")
        build(site)
    typer.echo((site / "index.html").as_uri())
