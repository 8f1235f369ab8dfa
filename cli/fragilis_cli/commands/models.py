"""Fragility and vulnerability models."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fragilis.views.display import table_of
from fragilis_cli import terminal
from fragilis_cli.commands import options, resources
from fragilis_cli.commands.options import AsJson, Id, Limit, Offset, Url
from fragilis_cli.commands.resources import LISTED, ask, columns
from fragilis_cli.connection import connect
from fragilis_cli.routes import route_of

app = resources.group("models", "Create, import, read, plot and export fragility and vulnerability models.")

PICTURES = (".png", ".svg", ".pdf")
Format = Literal["nrml", "nrml-vulnerability", "pelicun", "incore", "csv", "json"]
_ROW = columns("id", "name", "intensity", "source", "created_at")


@app.command("list")
def list_models(
    built_in: Annotated[bool, typer.Option("--built-in", help="The Hazus models instead.")] = False,
    limit: Limit = LISTED,
    offset: Offset = 0,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List the models, the newest first."""
    resources.show_page(url, "/v1/models", _ROW, (limit, offset), as_json, built_in=built_in)


@app.command()
def show(id: Id, url: Url = None, as_json: AsJson = False) -> None:
    """Print a model's curves."""
    _show_model(ask(url, "GET", route_of("models", id)), as_json)


@app.command()
def create(
    file: Annotated[Path, typer.Argument(help="TOML or JSON, with name, intensity and states.")],
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Store a model of your own."""
    from fragilis.formats.job_files import read_job_file
    from fragilis.formats.source import Source

    _show_model(ask(url, "POST", "/v1/models", json=read_job_file(Source.from_path(file))), as_json)


@app.command("import")
def import_models(
    files: options.Files,
    column: options.Columns = None,
    settings: options.Settings = None,
    dry_run: options.DryRun = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Import NRML, pelicun or Hazus CSV, IN-CORE JSON, or our own CSV or JSON.

    Give the vulnerability files of several loss types together, so that each class gets one model.
    """
    options.require_files(files)
    given = resources.upload_options(None, column, settings) | {"dry_run": dry_run}
    with connect(url) as client:
        answer = client.upload("models", *files, **given).answer
    if as_json:
        return terminal.print_json(answer)
    row = columns("name", "intensity") if dry_run else columns("id", "name", "intensity")
    rows = [
        {**row(one), "States": [state["name"] for state in one.get("states", ())]}
        | {"Loss types": [function["loss_type"] for function in one.get("functions", ())]}
        for one in answer["models"]
    ]
    terminal.show_table(table_of("", rows))
    resources.show_reading(answer, dry_run)


@app.command()
def export(
    id: Id,
    format: Annotated[Format, typer.Option(help="The kind of file.")] = "json",
    loss_ratio: Annotated[
        list[str] | None, typer.Option(metavar="STATE=RATIO", help="For nrml-vulnerability. Repeatable.")
    ] = None,
    out: options.OutFile = None,
    url: Url = None,
) -> None:
    """Write a model as another tool's file."""
    options.require_writable(out)
    body = options.fields(loss_ratios=options.values("--loss-ratio", loss_ratio)) or None
    with connect(url) as client:
        route = route_of("models", id, "export")
        resources.download(
            client, "POST" if body else "GET", route, out, params={"format": format}, json=body
        )


@app.command()
def matrix(id: Id, url: Url = None, as_json: AsJson = False) -> None:
    """Print the probability of each damage state at each Modified Mercalli intensity."""
    answer = ask(url, "GET", route_of("models", id, "damage-matrix"))
    if as_json:
        return terminal.print_json(answer)
    from fragilis.curves.matrices import DamageMatrix
    from fragilis.views.summaries.models import matrix_summary

    terminal.show_summary(matrix_summary(DamageMatrix.model_validate(answer)))


@app.command()
def lineage(id: Id, url: Url = None, as_json: AsJson = False) -> None:
    """List a model's first ancestor, and each update in turn."""
    models = ask(url, "GET", route_of("models", id, "lineage"))
    if as_json:
        return terminal.print_json(models)
    terminal.show_table(table_of("", map(_ROW, models)))


@app.command()
def plot(
    ids: Annotated[list[str], typer.Argument(metavar="ID...")],
    state: Annotated[
        list[str] | None, typer.Option(help="Draw only this state or loss type. Repeatable.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="PNG, SVG or PDF.")] = Path("models.png"),
    url: Url = None,
) -> None:
    """Plot a model, or overlay several."""
    options.require_writable(out, *PICTURES)
    with connect(url) as client:
        models = [client.model(id) for id in ids]
    from fragilis.views.plots.curves import plot_models
    from fragilis.views.plots.style import as_file

    figure = plot_models(models, states=state) if state or len(models) > 1 else models[0].plot()
    terminal.save(out, as_file(figure, out.suffix[1:]))


resources.add_delete(app, "models", "Delete models. Refused while something stored depends on them.")


def _show_model(answer: dict[str, Any], as_json: bool) -> None:
    if as_json:
        return terminal.print_json(answer)
    from fragilis.curves.vulnerability import parse_model
    from fragilis.views.summaries.models import model_summary

    terminal.show_summary(model_summary(parse_model(answer, extra="ignore")))
