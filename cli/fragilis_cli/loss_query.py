"""Asking a loss query, and delivering its tables, its export and its map."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fragilis.cautions import repeats
from fragilis.errors import FragilisWarning, InputError, quote_all
from fragilis.exposure.totals import InventoryTotals
from fragilis.jobs.job_file import JobFile
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected.comparison import LossComparison
from fragilis.loss.queries import ComparisonQuery, LossQuery
from fragilis.schema import parse
from fragilis.views.map_cells import cell_degrees
from fragilis.views.summaries.loss import answer_summary, comparison_summary
from fragilis_cli import terminal
from fragilis_cli.client import Client
from fragilis_cli.commands.resources import download
from fragilis_cli.connection import open_connection
from fragilis_cli.references import needs_stored
from fragilis_cli.routes import route_of


def answer_query(
    file: JobFile,
    url: str | None,
    as_json: bool,
    picture: Path | None,
    export: Path | None,
    by: str,
    model_files: Sequence[str] = (),
    report: Path | None = None,
) -> None:
    compares = "after" in file.job
    if compares and export:
        raise InputError("--export saves one choice of models; run it once for each side of the comparison")

    def parse_query(data: Any) -> LossQuery | ComparisonQuery:
        return parse(ComparisonQuery, data, "the query") if compares else parse(LossQuery, data, "the query")

    stands_alone = not needs_stored(file, [(file.job, parse_query)])
    with open_connection(url, any_folder=stands_alone) as connection:
        client = connection.client
        with _warnings_held() as shown:
            if model_files:
                add_models(client, file, model_files)
            query = client.upload_paths(file, file.job, parse_query(file.job))
            answer = _ask(client, query)
            shown += [] if as_json else answer.warnings
        try:
            _show(client, query, answer, as_json)
        finally:  # A closed pipe must not cost the files.
            if export:
                wanted = {"format": export.suffix[1:].lower(), "by": by}
                download(client, "POST", "/v1/loss/export", export, warn=False, params=wanted, json=query)
            if report:
                download(client, "POST", "/v1/loss/report", report, json=query)
            if picture:
                _save_map(answer if query.get("grid") else ask_by_cell(client, query), picture)


def add_consequences(file: JobFile, paths: Sequence[Path]) -> None:
    """The tables go with a mapping file, whose models they may name, and otherwise into the query."""
    mapping = file.job.get("mapping")
    if isinstance(mapping, str) and (file.folder / mapping).is_file():
        options = file.uploads.setdefault(mapping, {})
        options["files"] = [*options.get("files", [mapping]), *(str(path.absolute()) for path in paths)]
        return
    from fragilis.formats.by_path import read_consequences

    file.job = read_consequences(*paths) | file.job


def add_models(client: Client, file: JobFile, paths: Sequence[str]) -> None:
    """Each model serves the class that is its id, or else the rules of a mapping file that name it."""
    upload = client.upload("models", *paths)
    for message in upload.warnings:
        warnings.warn(message, FragilisWarning, stacklevel=2)
    names = [model.get("building_class") or model["name"] for model in upload.answer["models"]]
    ids = dict(zip(names, upload.ids, strict=True))
    if len(ids) < len(names):
        raise InputError(f"several models stand for {quote_all([n for n in ids if names.count(n) > 1])}")
    mapping = file.job.get("mapping")
    if not isinstance(mapping, str) or not (file.folder / mapping).is_file():
        file.job["models"] = ids | file.job.get("models", {})
        return
    from fragilis.formats.by_path import read_mapping

    options = file.uploads.setdefault(mapping, {})
    files = [file.folder / name for name in options.get("files", [mapping])]
    with warnings.catch_warnings(action="ignore"):  # Its upload raises them.
        rules = read_mapping(*files, **{k: v for k, v in options.items() if k not in ("files", "name")}).rules
    named = {rule.model: ids[rule.model] for rule in rules if rule.model in ids}
    options["models"] = named | options.get("models", {})


@contextmanager
def _warnings_held() -> Iterator[list[str]]:
    """Print the block's warnings at its end, but for those that it lists as shown with the answer."""
    shown: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as raised:
            yield shown
    finally:
        texts = (str(one.message) for one in raised)
        terminal.warn(*(text for text in texts if not any(repeats(text, other) for other in shown)))


def _ask(client: Client, query: dict[str, Any]) -> LossAnswer | LossComparison:
    if "after" in query:
        return LossComparison.model_validate(client.request("POST", "/v1/loss/compare", json=query).json())
    return LossAnswer.model_validate(client.request("POST", "/v1/loss", json=query).json())


def _show(client: Client, query: dict[str, Any], answer: LossAnswer | LossComparison, as_json: bool) -> None:
    if as_json:
        terminal.print_json(answer.model_dump(mode="json"))
    elif isinstance(answer, LossComparison):
        terminal.show_summary(comparison_summary(answer, parse(ComparisonQuery, query, "the query")))
    else:
        name = client.get("inventories", query["inventory"])["name"]
        asked = parse(LossQuery, query, "the query")
        terminal.show_summary(answer_summary(answer, f"Expected loss: {name}", asked))


def ask_by_cell(client: Client, query: dict[str, Any]) -> LossAnswer | LossComparison:
    """The query on a grid that suits its buildings."""

    def totals(degrees: float) -> InventoryTotals:
        route = route_of("inventories", query["inventory"], "totals")
        grouping = {"filter": query.get("filter", {}), "grid": {"degrees": degrees}}
        return InventoryTotals.model_validate(client.request("POST", route, json=grouping).json())

    return _ask(client, query | {"grid": {"degrees": cell_degrees(totals)}, "group_by": [], "regions": None})


def _save_map(answer: LossAnswer | LossComparison, path: Path) -> None:
    from fragilis.views.plots.style import as_file

    terminal.save(path, as_file(answer.plot(), path.suffix[1:]))
