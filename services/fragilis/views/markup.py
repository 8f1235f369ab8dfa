"""HTML from the templates. Whatever is put into one is escaped."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fragilis.views.display import DisplayTable, Numeral, cell

LONGEST_WORD = 24
"""A cell with a longer one, such as a checksum, may break anywhere."""
_WIDTHS = {"wide": 85, "widest": 115}
"""From how many characters across a table is set in smaller type, to fit on paper."""


def filled(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fragilis.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "cell": cell,
        "sentence": _sentence,
        "shortened": _shortened,
        "width_class": _width_class,
    }
    environment.tests["unbroken"] = lambda text: any(len(word) > LONGEST_WORD for word in text.split())
    return environment


def _sentence(text: str) -> str:
    """Warnings and notes often lack their capital and their full stop. A name keeps its own letters."""
    text = cell(text)
    first = text.split(" ", 1)[0]
    text = text[0].upper() + text[1:] if first.isalpha() and first.islower() else text
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _width_class(table: DisplayTable) -> str:
    """Numbers are counted whole, and text by its longest word."""
    across = 0
    for name, *values in zip(table.columns, *_shortened(table.rows, 50), strict=True):
        texts = [cell(value) for value in values]
        words = [word for text in (cell(name), *texts) for word in text.split()]
        pieces = [*words, *(value for value in values if isinstance(value, Numeral))]
        across += 2 + min(max(map(len, pieces), default=0), LONGEST_WORD)
    return " ".join(name for name, least in _WIDTHS.items() if across >= least)


def _shortened(rows: Sequence[Any], most: int) -> list[Any]:
    """The last row is kept, as it may be a total."""
    return list(rows) if len(rows) <= most else [*rows[: most - 1], rows[-1]]
