"""What a prompt and a notebook show of a result, a model or an input."""

from typing import Any

from pydantic import BaseModel

from fragilis.curves.damaged import is_certain
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import VulnerabilityModel
from fragilis.exposure.totals import InventoryTotals
from fragilis.jobs.origins import QUERIES
from fragilis.schema import find
from fragilis.views.details import DEEPEST, detail_tables
from fragilis.views.display import DisplayTable, Summary, cell, counted, printable, rounded
from fragilis.views.markup import filled
from fragilis.views.summaries.inputs import OUTLINES
from fragilis.views.summaries.loss import answer_summary
from fragilis.views.summaries.results import has_summary, summarise

LONGEST_LINE = 240
MOST_ROWS = 25
OPEN_TABLES, MOST_TABLES = 2, 20
_LONGEST_FIELD = 40


def as_line(value: Any) -> str:
    """One short line. A part of a result, which has no headline, gives its fields with all their digits."""
    name = type(value).__name__
    if (gist := _gist(value)) is None:
        fields = ", ".join(f"{field}={_brief(item)}" for field, item in value)
        return f"{name}({_cut(printable(fields), 2 * LONGEST_LINE)})"
    warnings = _summary(value).warnings if has_summary(value) else getattr(value, "warnings", ())
    warned = f"; {counted(len(warnings), 'warning')}" if warnings else ""
    return f"<{name} {_cut(printable(gist), LONGEST_LINE)}{warned}>"


def as_html(value: Any) -> str:
    limits = {"most_rows": MOST_ROWS, "open_tables": OPEN_TABLES, "most_tables": MOST_TABLES}
    return filled("notebook.html", summary=_summary(value), **limits)


def _gist(value: Any) -> str | None:
    if type(value) in OUTLINES:
        return OUTLINES[type(value)](value)[0]
    if isinstance(value, FragilityModel):
        states = [one for one in value.states if not is_certain(one)]
        medians = ", ".join(f"{one.name} {rounded(one.median, one.median_interval)}" for one in states)
        return f"“{_cut(value.name, 80)}”, median {value.intensity}: {medians}"
    if isinstance(value, VulnerabilityModel):
        return f"“{_cut(value.name, 80)}”, in {value.intensity}: {cell(value.loss_types)}"
    if isinstance(value, InventoryTotals):
        return f"{counted(value.total.buildings, 'building')} in {counted(len(value.groups) or 1, 'group')}"
    headlines = summarise(value).headlines if has_summary(value) else []
    return str(headlines[0]) if headlines else None


def _summary(value: Any) -> Summary:
    if type(value) in OUTLINES:
        line, (first, *rest) = OUTLINES[type(value)](value)
        first = DisplayTable(f"{type(value).__name__}: {line}", first.columns, first.rows, first.legend)
        return Summary([first, *rest], list(value.warnings))
    if query := QUERIES.get(value):
        return answer_summary(value, query=query)
    if has_summary(value) or next(find(value, FragilityModel), None):
        return summarise(value)
    tables = detail_tables(type(value).__name__, value, skip={"notes", "warnings"}, depth=DEEPEST - 1)
    return Summary(list(tables), getattr(value, "warnings", []), getattr(value, "notes", []))


def _brief(item: Any) -> str:
    if isinstance(item, BaseModel):
        return f"{type(item).__name__}(…)"
    if not isinstance(item, list | tuple | dict):
        return _cut(repr(item), _LONGEST_FIELD)
    members = item.values() if isinstance(item, dict) else item
    is_plain = len(item) <= 6 and all(isinstance(one, int | float) for one in members)
    return repr(item) if is_plain else f"<{counted(len(item), 'item')}>"


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
