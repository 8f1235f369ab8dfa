"""Putting the report together."""

import base64
import json
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.resources import files
from itertools import islice

from jinja2 import Environment, StrictUndefined

from fragilis.cautions import in_order, repeats
from fragilis.curves.model import FragilityModel
from fragilis.jobs.registry import descriptions_of, job_name
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.schema import find
from fragilis.version import __version__
from fragilis.views.details import detail_tables
from fragilis.views.display import DisplayTable, cell, fields_table, table_of
from fragilis.views.plots import loss as loss_plots
from fragilis.views.plots.results import Drawing, drawings
from fragilis.views.plots.style import as_file, drawn
from fragilis.views.report.contents import FollowingLoss, Report
from fragilis.views.summaries.results import summarise

MOST_PLOTS = 12
MOST_ROWS = 500


def draw_plots(report: Report) -> list[tuple[str, bytes]]:
    """Each plot's title and PNG file, the main one first, and any map last."""
    chosen = [
        *islice(drawings(report.result), MOST_PLOTS),
        *([_loss_drawing(report.loss)] if report.loss else []),
    ]
    if report.loss and report.loss.by_cell:
        chosen.append(partial(loss_plots.draw_answer, answer=report.loss.by_cell))
    if report.by_cell:
        chosen.append(next(drawings(report.by_cell)))
    return [(figure.axes[0].get_title("left"), as_file(figure)) for figure in map(drawn, chosen)]


def render(report: Report, plots: Sequence[tuple[str, bytes]]) -> str:
    request, is_job = report.parsed, "kind" in report.request
    summaries = [summarise(report.result), *([report.loss.summary()] if report.loss else [])]
    own_warnings = [text for summary in summaries for text in summary.warnings]
    file_warnings = [
        f"{one['name']}: {text}"
        for one in report.uploads
        for text in one["warnings"]
        if not any(repeats(text, own) for own in own_warnings)
    ]
    upload_names = {one["id"]: one["name"] for one in report.uploads}
    assumed = (
        [text for one in descriptions_of(request) for text in one.assumptions] if is_job else [SHAKING_ALONE]
    )
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"cell": cell, "pretty": partial(json.dumps, indent=2, ensure_ascii=False)}
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    return template.render(
        title=job_name(request, lambda reference: upload_names.get(reference, reference))
        if is_job
        else "Expected loss",
        request=report.request,
        settings=request.model_dump(mode="json", by_alias=True, exclude_none=True),
        loss_query=report.loss and report.loss.query,
        warnings=in_order(own_warnings + file_warnings),
        tables=[table for summary in summaries for table in summary.tables],
        plots=[(title, base64.b64encode(data).decode()) for title, data in plots],
        uploads=_uploads_table(report),
        assumptions=list(dict.fromkeys(assumed + ([SHAKING_ALONE] if report.loss else [])))
        + (report.building.assumptions if report.building else [])
        + [text for summary in summaries for text in summary.notes],
        checks=summaries[0].checks,
        working=[table for table in _working(report) if table not in summaries[0].tables],
        provenance=_provenance(report, getattr(request, "seed", None)),
        most_rows=MOST_ROWS,
        version=__version__,
    )


def _loss_drawing(loss: FollowingLoss) -> Drawing:
    if loss.prior_answer:
        return partial(
            loss_plots.draw_prior_and_updated,
            prior=loss.prior_answer,
            updated=loss.answer,
            title=loss.inventory,
        )
    return partial(loss_plots.draw_answer, answer=loss.answer)


def _uploads_table(report: Report) -> DisplayTable:
    keys = ("resource", "name", "count", "id")
    return table_of("Files", ({key.capitalize(): one.get(key) for key in keys} for one in report.uploads))


def _working(report: Report) -> Iterator[DisplayTable]:
    if report.building:
        yield from detail_tables("The typical frame", report.building, skip={"assumptions"})
    parts = {"The method": "working", "The update": "report"}
    present = {title: part for title, name in parts.items() if (part := getattr(report.result, name, None))}
    for title, part in (present or {"The result": report.result}).items():
        yield from detail_tables(title, part, skip={"notes", "warnings"})


def _provenance(report: Report, seed: int | None) -> list[DisplayTable]:
    models = {model.id: model for _, model in find(report.result, FragilityModel)}.values()
    rows = [
        {
            "Model": model.name,
            "Id": model.id,
            "Parent": model.parent,
            "Source": model.provenance.source,
            "Release": model.provenance.version,
            "Citation": model.provenance.citation,
        }
        for model in models
    ]
    used = {json.dumps(one, sort_keys=True): one for model in models for one in model.provenance.data}
    return [
        fields_table(
            "The job", {**report.job, "seed": seed, "analyses": getattr(report.result, "analyses", None)}
        ),
        table_of("Models", rows),
        *(fields_table("Observations in the models", survey) for survey in used.values()),
    ]
