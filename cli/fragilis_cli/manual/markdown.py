"""The few shapes of Markdown that the generated reference is made of."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from sphinx.pycode import ModuleAnalyzer


def prose(text: str | None) -> str:
    """A docstring on one line. Outside code, what Markdown would take for a tag or a formula is escaped."""
    parts = " ".join((text or "").split()).split("`")
    parts[::2] = [re.sub(r"([<*$\[])", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def paragraphs(text: str | None) -> str:
    return "".join(f"{prose(paragraph)}\n\n" for paragraph in (text or "").split("\n\n"))


def codes(values: Iterable[object]) -> str:
    return ", ".join(f"`{value}`" for value in values)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.4g}"


def size(count: float) -> str:
    return f"{number(count / 2**20)} MiB"


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells) + "\n"


def entries(rows: Iterable[tuple[str, str, str]], style: str = "fields") -> str:
    """Each name with its meaning, and below that its type and default. Unlike a table, it suits a phone."""
    lines = [
        f"{name}\n" + ("".join(f": {text}\n" for text in (meaning, facts and f"*{facts}*") if text) or ": \n")
        for name, meaning, facts in rows
    ]
    return f"{{.{style}}}\n" + "\n".join(lines) + "\n" if lines else ""


@cache
def attribute_docs(module: str, owner: str = "") -> dict[str, str]:
    """The docstrings of a module's constants, or of the attributes of its class `owner`."""
    found = ModuleAnalyzer.for_module(module).find_attr_docs()
    return {name: prose(" ".join(lines)) for (place, name), lines in found.items() if place == owner}
