"""Putting the report together."""

from collections.abc import Iterator
from datetime import UTC, datetime

from fragilis.cautions import in_order, repeats
from fragilis.jobs.registry import descriptions_of
from fragilis.loss.answers import SHAKING_ALONE
from fragilis.version import __version__
from fragilis.views.details import detail_tables
from fragilis.views.display import DisplayTable, cell
from fragilis.views.markup import filled
from fragilis.views.report import questions
from fragilis.views.report.contents import Report
from fragilis.views.report.figures import report_drawings, report_figure
from fragilis.views.report.repeating import as_json, curves_read, repeating_tables
from fragilis.views.report.sources import sources_table
from fragilis.views.report.terms import terms_in

MOST_ROWS = 200


def render(report: Report) -> str:
    """One HTML file that needs no other, and runs no script."""
    summaries = report.summaries
    headlines = [one for summary in summaries for one in summary.leading()]
    tables = [table for summary in summaries for table in summary.tables]
    warnings, assumptions = _warnings(report), _assumptions(report)
    question = questions.question(report)
    said = _all_text(
        [*question, *map(str, headlines), *warnings, *assumptions], [*tables, curves_read(report)]
    )
    now = datetime.now(UTC)
    return filled(
        "report.html",
        title=questions.title(report),
        kind=questions.kind_title(report),
        date=f"{now.day} {now:%B %Y}",
        version=__version__,
        question=question,
        headlines=headlines,
        warnings=warnings,
        tables=tables,
        figures=[report_figure(drawing) for drawing in report_drawings(report)],
        assumptions=assumptions,
        curves=curves_read(report),
        checks=[table for table in summaries[0].checks if table.rows and table.columns],
        sources=sources_table(report),
        terms=terms_in(said),
        repeating=repeating_tables(report),
        request=as_json(report.request),
        loss_query=report.loss and as_json(report.loss.query),
        settings=as_json(report.parsed.model_dump(mode="json", by_alias=True, exclude_none=True)),
        working=[table for table in _working(report) if table.rows and table.columns and table not in tables],
        most_rows=MOST_ROWS,
    )


def _all_text(sentences: list[str], tables: list[DisplayTable]) -> str:
    for table in tables:
        firsts = [cell(row[0]) for row in table.rows[:MOST_ROWS] if row]
        sentences += [table.title, *table.columns, *table.legend, *firsts]
    return "\n".join(sentences)


def _warnings(report: Report) -> list[str]:
    own = [text for summary in report.summaries for text in summary.warnings]
    of_files = [
        f"{one['name']}: {text}"
        for one in report.uploads
        for text in one["warnings"]
        if not any(repeats(text, said) for said in own)
    ]
    return in_order(own + of_files)


def _assumptions(report: Report) -> list[str]:
    described = descriptions_of(report.parsed) if report.is_job else []
    found = [text for one in described for text in one.assumptions]
    found += [SHAKING_ALONE] if report.loss or not report.is_job else []
    found += report.building.assumptions if report.building else []
    return list(dict.fromkeys(found + [text for summary in report.summaries for text in summary.notes]))


def _working(report: Report) -> Iterator[DisplayTable]:
    if report.building:
        yield from detail_tables("The typical frame", report.building, skip={"assumptions"})
    parts = {"The method": "working", "The update": "report"}
    present = {title: part for title, name in parts.items() if (part := getattr(report.result, name, None))}
    for title, part in (present or {"The result": report.result}).items():
        yield from detail_tables(title, part, skip={"notes", "warnings"})
