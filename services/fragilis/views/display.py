"""Tables for people to read. The command line imports this early, so it stays light."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fragilis.views.rounding import in_digits, in_words, supported

MISSING = "-"
INTERVAL = "90% interval"
LONGEST_LIST = 12
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Numeral(str):
    """A number that is already written out, and that lines up on the right."""


@dataclass(frozen=True)
class DisplayTable:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    legend: Sequence[str] = ()
    """Lines that explain the columns."""

    def is_numeric(self, column: int) -> bool:
        values = [row[column] for row in self.rows if row[column] is not None]
        return all(isinstance(one, int | float | Numeral) and not isinstance(one, bool) for one in values)


@dataclass(frozen=True)
class Headline:
    """The figure that answers a question."""

    label: str
    figure: str
    spread: str | None = None
    """Such as `90% interval 55 million to 920 million`."""
    remarks: Sequence[str] = ()
    """Sentences on what the figure means, and on what its interval covers."""

    def __str__(self) -> str:
        return f"{self.label}: {self.figure}" + (f" ({self.spread})" if self.spread else "")


@dataclass(frozen=True)
class Summary:
    """What a reader must see of a result."""

    tables: list[DisplayTable]
    warnings: list[str] = field(default_factory=list)
    """What may make the result unfit for use."""
    notes: list[str] = field(default_factory=list)
    """What was assumed."""
    checks: list[DisplayTable] = field(default_factory=list)
    """The evidence on how far to trust it."""
    headlines: list[Headline] = field(default_factory=list)
    """The main one first."""

    def leading(self) -> list[Headline]:
        """The headlines, each without the remarks that an earlier one has made."""
        said: set[str] = set()
        kept = []
        for one in self.headlines:
            kept.append(replace(one, remarks=[text for text in one.remarks if text not in said]))
            said |= set(one.remarks)
        return kept


def table_of(title: str, records: Iterable[Mapping[str, Any]], legend: Sequence[str] = ()) -> DisplayTable:
    """A column for each key, but for those in which no record has a value."""
    records = list(records)
    keys = dict.fromkeys(key for record in records for key in record)
    columns = [key for key in keys if any(record.get(key) not in (None, "", [], {}) for record in records)]
    return DisplayTable(title, columns, [[record.get(key) for key in columns] for record in records], legend)


def fields_table(title: str, fields: Mapping[str, Any]) -> DisplayTable:
    rows = [[name, value] for name, value in fields.items() if value not in (None, [], {})]
    return DisplayTable(title, ["Field", "Value"], rows)


def printable(text: str) -> str:
    """One line, with no character that could steer a terminal or reorder the text around it."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "?", text)


def cell(value: Any) -> str:
    """A large number is taken for a count or an input, and keeps its digits. Estimates take `rounded`."""
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return Numeral(f"{value:,.0f}") if 100 <= abs(value) < 1e15 else number(value)
    if isinstance(value, Mapping):
        return _joined([f"{cell(key)}: {_nested(item)}" for key, item in value.items()])
    if isinstance(value, list | tuple):
        return _joined([_nested(item) for item in value])
    return printable(str(value))


def number(value: float) -> Numeral:
    """Three significant digits."""
    is_short = abs(value) < 1000 and value == round(value)
    return Numeral(f"{value + 0.0:.0f}" if is_short else in_digits(supported(value)[0]))


def rounded(value: float | None, bounds: Sequence[float] | None = None) -> Numeral | None:
    """An estimate, with the digits that its interval supports."""
    if value is None:
        return None
    return Numeral(in_digits(supported(value, bounds)[0])) if bounds else number(value)


def interval(bounds: Sequence[float] | None) -> Numeral | None:
    return Numeral(" to ".join(map(in_digits, supported(bounds[0], bounds)[1:]))) if bounds else None


def estimate_cells(name: str, value: float | None, bounds: Sequence[float] | None) -> dict[str, Any]:
    """The columns of an estimate and of its 90% interval."""
    return {name: rounded(value, bounds), INTERVAL: interval(bounds)}


def spoken(value: float, bounds: Sequence[float] | None = None, unit: str | None = None) -> str:
    """An estimate for a sentence, such as `420 million EUR`."""
    return _with_unit(in_words(supported(value, bounds)[0]), unit)


def headline(
    label: str,
    value: float,
    bounds: Sequence[float] | None,
    unit: str | None = None,
    remarks: Sequence[str] = (),
    level: float = 0.9,
) -> Headline:
    ends = " to ".join(map(in_words, supported(value, bounds)[1:]))
    spread = f"{100 * level:g}% interval {ends}" if bounds else None
    return Headline(label, spoken(value, bounds, unit), spread, remarks)


def amount(value: float | None) -> Numeral | None:
    """An expected count of buildings or people: three digits, but none below a tenth."""
    if value is None:
        return None
    return Numeral(f"{value:.1f}") if abs(value) < 99.95 else number(value)


def percent(share: float | None) -> Numeral | None:
    if share is None:
        return None
    if 0 < share < 1e-4:
        return Numeral("<0.01%")
    return Numeral(f"{number(100 * share)}%")


def counted(count: float, one: str, many: str | None = None) -> str:
    return f"{cell(float(count))} {one if count == 1 else many or one + 's'}"


def listed(texts: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def chance(probability: float) -> Numeral:
    """In whole per cent, and never as a certainty."""
    return Numeral(
        "under 1%" if probability < 0.005 else "over 99%" if probability >= 0.995 else f"{probability:.0%}"
    )


def _with_unit(figure: str, unit: str | None) -> str:
    return figure + ("" if not unit else unit if unit == "%" else f" {unit}")


def _nested(value: Any) -> str:
    return f"[{cell(value)}]" if isinstance(value, Mapping | list | tuple) else cell(value)


def _joined(texts: list[str]) -> str:
    more = f" and {len(texts) - LONGEST_LIST} more" if len(texts) > LONGEST_LIST else ""
    separator = "; " if any("," in text for text in texts) else ", "
    return separator.join(texts[:LONGEST_LIST]) + more
