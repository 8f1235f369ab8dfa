"""Surveys, earthquakes, and the damage catalog that they make."""

from typing import Annotated, Any

import typer

from fragilis.views.display import table_of
from fragilis_cli import terminal
from fragilis_cli.commands import options, resources
from fragilis_cli.commands.options import AsJson, Classes, Id, Limit, Offset, Settings, Url
from fragilis_cli.commands.resources import LISTED, ask, columns, show_item
from fragilis_cli.connection import connect
from fragilis_cli.routes import route_of

surveys = resources.group("surveys", "Observed damage.")
earthquakes = resources.group("earthquakes", "The earthquakes that surveys name.")
app = resources.group("catalog", "Count and search the observations of all surveys.")

Scale = Annotated[str | None, typer.Option(help="park-ang, hazus, ems-98, atc-13 or atc-20.")]
Events = Annotated[list[str] | None, typer.Option("--event", help="Take only this earthquake. Repeatable.")]
Date = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day on which it happened.")]
Magnitude = Annotated[float | None, typer.Option(help="No calculation uses it.")]
Longitude = Annotated[float | None, typer.Option(help="Of the epicentre, in degrees.")]
Latitude = Annotated[float | None, typer.Option(help="Of the epicentre, in degrees.")]
_FACTS = ("date", "magnitude", "lon", "lat")


@surveys.command()
def upload(
    files: options.Files,
    name: options.Name = None,
    column: options.Columns = None,
    scale: Scale = None,
    event: Annotated[str | None, typer.Option(help="The earthquake, if no column names it.")] = None,
    hazard: Annotated[
        str | None, typer.Option(help="A file or id that gives the shaking at each row.")
    ] = None,
    inventory: Annotated[str | None, typer.Option(help="A file or id that gives what the rows lack.")] = None,
    settings: Settings = None,
    dry_run: options.DryRun = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Upload a table with a row for each building, or each group of like buildings."""
    options.require_files(files)
    with connect(url) as client:
        tied = {
            "hazard": hazard and resources.stored_id(client, "hazards", hazard, dry_run),
            "inventory": inventory and resources.stored_id(client, "inventories", inventory, dry_run),
        }
        given = resources.upload_options(name, column, settings, scale=scale, event=event, **tied)
        show_item(client.upload("surveys", *files, **given | {"dry_run": dry_run}).answer, as_json, dry_run)


@surveys.command("observations")
def survey_observations(
    id: Id, limit: Limit = LISTED, offset: Offset = 0, url: Url = None, as_json: AsJson = False
) -> None:
    """List a survey's rows."""
    resources.show_page(url, route_of("surveys", id, "observations"), _observation, (limit, offset), as_json)


@earthquakes.command()
def add(
    name: str,
    date: Date = None,
    magnitude: Magnitude = None,
    lon: Longitude = None,
    lat: Latitude = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Add an earthquake. Uploading a survey adds those that it names."""
    body = options.fields(name=name, date=date, magnitude=magnitude, lon=lon, lat=lat)
    show_item(ask(url, "POST", "/v1/earthquakes", json=body), as_json)


@earthquakes.command()
def edit(
    id: Id,
    date: Date = None,
    magnitude: Magnitude = None,
    lon: Longitude = None,
    lat: Latitude = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Change the date, the magnitude or the epicentre."""
    changes = options.fields(date=date, magnitude=magnitude, lon=lon, lat=lat)
    with connect(url) as client:
        stored = client.get("earthquakes", id)
        body = {name: stored[name] for name in _FACTS} | changes
        show_item(client.request("PUT", route_of("earthquakes", id), json=body).json(), as_json)


@app.command()
def counts(
    group_by: Annotated[
        list[str] | None, typer.Option(help="event, class, group or survey. Repeatable.")
    ] = None,
    events: Events = None,
    classes: Classes = None,
    scale: Scale = None,
    settings: Settings = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Count the buildings in each state."""
    query = options.fields(settings, group_by=group_by, events=events, classes=classes, scale=scale)
    answer = ask(url, "POST", "/v1/catalog/counts", json=query)
    if as_json:
        return terminal.print_json(answer)
    total = answer["total"]
    rows = [
        {"": list(one["key"].values()) or "Total", "Buildings": one["buildings"]}
        | {state: one["states"].get(state, 0) for state in total["states"]}
        for one in [*answer["groups"], total]
    ]
    terminal.show_table(table_of("", rows, [f"Warning: {text}" for text in answer["warnings"]]))


@app.command()
def observations(
    events: Events = None,
    classes: Classes = None,
    settings: Settings = None,
    limit: Limit = LISTED,
    offset: Offset = 0,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List the rows that match."""
    query = options.fields(settings, events=events, classes=classes)
    resources.show_page(url, "/v1/catalog/observations", _observation, (limit, offset), as_json, body=query)


@app.command()
def scales(url: Url = None, as_json: AsJson = False) -> None:
    """Print how each damage scale maps to the others."""
    answer = ask(url, "GET", "/v1/catalog/scales")
    if as_json:
        return terminal.print_json(answer)
    for scale in answer:
        rows = [{scale["name"]: label} | meanings for label, meanings in scale["labels"].items()]
        terminal.show_table(table_of(scale["name"], rows, [scale["source"]]))


resources.add_stored(surveys, "surveys", "count", "events", "measures")
resources.add_stored(earthquakes, "earthquakes", "date", "magnitude")


def _observation(row: dict[str, Any]) -> dict[str, Any]:
    named = columns("building", "event", "group", "class", "lon", "lat", "count", "label", "value")(row)
    return {**named, **row["intensities"], "Assumed": row["assumed"] or None}
