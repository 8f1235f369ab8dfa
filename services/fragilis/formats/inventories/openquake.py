"""OpenQuake's exposure XML: what its costs stand for, and its assets where they are inline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.errors import InputError, quote, quote_all
from fragilis.formats.intake import limits
from fragilis.formats.intake.archives import base_name
from fragilis.formats.intake.reading import Problems
from fragilis.formats.source import Source
from fragilis.formats.tables.grid import Column, Grid, join_batches
from fragilis.formats.tables.reader import Table, TableOptions
from fragilis.formats.text.decoding import decode
from fragilis.formats.text.xml_text import Element, parse_xml

_BASES = ("aggregated", "per_asset", "per_area")
_BATCH = 20_000


@dataclass(frozen=True)
class Exposure:
    costs: dict[str, str]
    """Each cost type, and whether it is `aggregated`, `per_asset` or `per_area`."""
    area: str | None
    """Whether an area is `aggregated` or `per_asset`."""
    periods: list[str]
    """The one period whose occupants are taken, if any: the night, where there is one."""
    fields: dict[str, str]
    """OpenQuake's name of a column, and the table's header for it."""
    inline: Table | None
    warnings: list[str]
    units: dict[str, str]
    """The unit of each cost type, such as `USD`, less any "per square metre"."""


def read_exposure(source: Source, tables: Sequence[Source], options: TableOptions) -> Exposure:
    """`tables` came with it. A file name in the XML is matched against them, and never opened."""
    text = decode(source, options.encoding)
    assets = _Assets(source.name)
    model = parse_xml(text, source.name, assets.take).first("exposureModel")
    if model is None:
        raise InputError(f"{source.name} is XML, but holds no <exposureModel>")
    problems = Problems()
    with problems.gather():
        costs = {cost.require("name"): _basis(cost, _BASES) for cost in model.descendants("costType")}
        area, listed = model.first("area"), costs.pop("area", None)  # Newer files list it among the costs.
        area_basis = _basis(area, _BASES[:2]) if area else listed
        if "per_area" in costs.values() and area_basis not in _BASES[:2]:
            raise model.error("a cost is per_area, but no <area> says what the areas stand for")
        fields = {_field_name(field): field.require("input") for field in model.descendants("field")}
        _check_files([] if assets.lines else model.child("assets").text.split(), tables, bool(assets.lines))
    problems.check(source.name)
    stated = model.first("occupancyPeriods")
    periods = sorted(stated.text.split() if stated else assets.periods, key=lambda period: period != "night")
    inline = Table(source.name, assets.grid(text.encoding), options) if assets.lines else None
    types = model.descendants("costType")
    units = {cost.require("name"): (cost.get("unit") or "").partition("/")[0].strip() for cost in types}
    return Exposure(costs, area_basis, periods[:1], fields, inline, list(text.warnings), units)


def _field_name(field: Element) -> str:
    """A cost is `oq="value"` with its `type`."""
    name = field.require("oq")
    return field.get("type") or name if name == "value" else name.removeprefix("value-")


def _basis(element: Element, allowed: Sequence[str]) -> str:
    basis = element.require("type").lower()
    if basis not in allowed:
        raise element.error(f"the type {quote(basis)} is not one of {', '.join(allowed)}")
    return basis


def _check_files(named: list[str], tables: Sequence[Source], is_inline: bool) -> None:
    """One table for one name may have been renamed or converted. Otherwise the names must agree."""
    if not named and not is_inline:
        raise InputError("it has no assets")
    if len(named) == len(tables) == 1:
        return
    wanted = {base_name(name).lower() for name in named}
    given = {base_name(table.name).lower() for table in tables}
    if missing := sorted(wanted - given):
        raise InputError(f"its assets are in {quote_all(missing)}; send that together with it")
    if extra := sorted(given - wanted):
        raise InputError(f"it does not name {quote_all(extra)}, which came with it")


class _Assets:
    """Turns each <asset> into a row as it is parsed, so that the tree never holds them all."""

    def __init__(self, name: str) -> None:
        self.lines: list[int] = []
        self.periods: dict[str, None] = {}
        self._name = name
        self._headers: dict[str, None] = {}
        self._rows: list[dict[str, str]] = []
        self._batches: list[list[Column]] = []

    def take(self, element: Element) -> bool:
        if element.tag != "asset":
            return False
        row = dict(element.attributes)
        for child in element.children:
            if child.tag in ("location", "tags"):
                row |= {
                    key if key not in row else f"{key} (tag)": value
                    for key, value in child.attributes.items()
                }
            elif child.tag == "costs":
                row |= {cost.get("type") or "cost": cost.get("value") or "" for cost in child.children}
            elif child.tag == "occupancies":
                people = {
                    item.get("period") or "occupants": item.get("occupants") or "" for item in child.children
                }
                self.periods |= dict.fromkeys(people)
                row |= people
        self._headers |= dict.fromkeys(row)
        self._rows.append(row)
        self.lines.append(element.line)
        limits.check_shape(self._name, len(self.lines), len(self._headers))
        if len(self._rows) == _BATCH:
            self._flush()
        return True

    def grid(self, encoding: str) -> Grid:
        self._flush()
        headers = list(self._headers) or [""]
        return Grid("exposure", headers, join_batches(self._batches), np.array(self.lines), "line", encoding)

    def _flush(self) -> None:
        headers = self._headers or [""]
        self._batches.append([Column.of([row.get(key) for row in self._rows], None) for key in headers])
        self._rows = []
