"""Tables of loss ratios by damage state: OpenQuake's, Hazus's in pelicun's layout, and plain ones."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from pydantic import ConfigDict, ValidationError

from fragilis.curves.vulnerability import COST_TYPES
from fragilis.damage.scales import HAZUS_STATES
from fragilis.errors import InputError, quote, quote_all
from fragilis.exposure.mapping import MOST_RULES, LossRatioTable
from fragilis.formats.intake import limits
from fragilis.formats.intake.archives import data_files
from fragilis.formats.intake.reading import Loaded, only_source
from fragilis.formats.source import Source
from fragilis.formats.tables.grid import Name, header_key
from fragilis.formats.tables.reader import Table, TableOptions, gather_tables, read_table
from fragilis.schema import input_error

KEYS = {"risk_id": "model", "model": "model", "taxonomy": "class", "class": "class", "occupancy": "occupancy"}
"""The header of a table's key, and what a building is then looked up by."""
EXPECTED = (
    *KEYS,
    "consequence",
    "cname",
    "loss_type",
    "peril",
    "ID",
    "DV-Unit",
    "DS1-Theta_0",
    *HAZUS_STATES,
)
_WANTED = {
    ("consequence", "cname"): ("losses", "loss"),
    ("loss_type",): ("structural",),
    ("peril",): ("groundshaking",),
}
_COST_TYPES = {header_key(kind): kind for kind in COST_TYPES}
_CASUALTIES = {
    **dict.fromkeys(("fatalities", "deaths"), "deaths"),
    **dict.fromkeys(("injured", "injuries"), "injured"),
    **dict.fromkeys(("homeless", "displaced"), "displaced"),
}
NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "source")
"""Headers of columns that are written for people."""
MOST_TABLES = 10
_HAZUS_ROW = re.compile(r"(\w+)\.([\w.]+)-cost", re.IGNORECASE)


class ConsequenceOptions(TableOptions):
    """How to read a table of loss ratios."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"by": "model"}]})

    by: Name | None = None
    """What the table's keys are: `model`, `class`, `occupancy` or a tag. By default its header decides."""


def read_consequences(
    sources: Sequence[Source], options: ConsequenceOptions | None = None
) -> Loaded[LossRatioTable]:
    """The structural or whole-building loss ratios of a consequence table."""
    options = options or ConsequenceOptions()
    table = read_table(only_source(data_files(sources), "a consequence table"), options, EXPECTED)
    options.refuse_idle([table.grid.format])
    return table.loaded(read_ratio_table(table, options.by))


def read_consequence_tables(
    sources: Sequence[Source], options: ConsequenceOptions | None = None
) -> Loaded[dict[str, LossRatioTable]]:
    """A table for each loss type in the files. That of `structural` is a query's `loss_ratios`."""
    options = options or ConsequenceOptions()
    files = data_files(sources)
    limits.check_count("the upload", len(files), MOST_TABLES, "consequence tables")
    if not files:
        raise InputError("there is no consequence table to read")
    tables = [read_table(file, options, EXPECTED) for file in files]
    options.refuse_idle(table.grid.format for table in tables)
    return gather_tables(tables, read_by_type(tables, options.by))


def read_by_type(tables: Sequence[Table], by: str | None) -> dict[str, LossRatioTable]:
    found: dict[str, LossRatioTable] = {}
    for table in tables:
        if table.has("DS1-Theta_0") or not table.has("consequence", "cname", "loss_type"):
            own = {"structural": read_ratio_table(table, by)}
        else:
            own = _read_typed(table, by)
        if repeated := [kind for kind in own if kind in found]:
            raise InputError(f"{table.name} gives ratios for {repeated[0]}, as an earlier table does")
        found |= own
    if tables and not found:
        raise InputError(f"{tables[0].name} has no row of losses or casualties", tables[0].warnings)
    return found


def _read_typed(table: Table, by: str | None) -> dict[str, LossRatioTable]:
    """OpenQuake's rows say what they hold. Casualties follow structural damage, whatever their loss type."""
    limits.check_count(table.name, len(table), 10 * MOST_RULES, "rows")
    _keep_wanted(table, {("peril",): ("groundshaking",)})
    what, cost = (
        table.text(table.find(*names), required=False) for names in (("consequence", "cname"), ("loss_type",))
    )
    pairs = list(zip(what.fill_null("losses"), cost.fill_null("structural"), strict=True))
    kinds = {pair: _loss_type(*map(header_key, pair)) for pair in dict.fromkeys(pairs)}
    if others := [" of ".join(map(quote, pair)) for pair, kind in kinds.items() if kind is None]:
        table.warn(f"rows of no known consequence or loss type were left out: {', '.join(others[:10])}")
    of_row = pl.Series([kinds[pair] for pair in pairs], dtype=pl.String)
    table.keep_rows(of_row.is_not_null())
    key, header = _key_column(table, by)
    names, rows = table.text(header), _state_rows(table)
    found: dict[str, dict[str, dict[str, float]]] = {}
    for index, (kind, name) in enumerate(zip(of_row.drop_nulls(), names, strict=True)):
        if found.setdefault(kind, {}).setdefault(name, rows[index]) is not rows[index]:
            table.problem(f"{table.where(index, header)}: {quote(name or '')} is a duplicate, for {kind}")
    table.check()
    return {kind: _validated(table, by or KEYS.get(key, key), ratios) for kind, ratios in found.items()}


def _loss_type(consequence: str, cost: str) -> str | None:
    if consequence in ("losses", "loss"):
        return _COST_TYPES.get(cost)
    return _CASUALTIES.get(consequence) if cost in ("structural", "occupants", "residents") else None


def _validated(table: Table, by: str, ratios: dict[str, dict[str, float]]) -> LossRatioTable:
    try:
        return LossRatioTable(by=by, ratios=ratios)
    except ValidationError as error:
        raise input_error(table.name, error) from None


def read_ratio_table(table: Table, by: str | None) -> LossRatioTable:
    limits.check_count(table.name, len(table), 10 * MOST_RULES, "rows")
    found_by, ratios = _read_hazus(table) if table.has("DS1-Theta_0") else _read_plain(table, by)
    table.check()
    if not ratios:
        raise InputError(f"{table.name} has no row of structural loss ratios")
    return _validated(table, by or found_by, ratios)


def keep_structural_losses(table: Table) -> None:
    """OpenQuake lists other consequences, loss types and perils in the same table."""
    _keep_wanted(table, _WANTED)


def _keep_wanted(table: Table, choices: Mapping[Any, tuple[str, ...]]) -> None:
    for spellings, wanted in choices.items():
        if header := table.find(*spellings):
            labels = table.text(header, required=False)
            kept = [label for label in labels.drop_nulls().unique() if header_key(label) in (*wanted, "")]
            keep = labels.is_in(pl.Series(kept, dtype=pl.String).implode()).fill_null(True)
            if not keep.all():
                table.warn(
                    f"rows whose {header} is "
                    f"{quote_all(labels.filter(~keep).unique().sort().to_list())} were left out"
                )
                table.keep_rows(keep)


def _read_plain(table: Table, by: str | None) -> tuple[str, dict[str, dict[str, float]]]:
    keep_structural_losses(table)
    key, header = _key_column(table, by)
    return KEYS.get(key, key), dict(zip(table.ids(header), _state_rows(table), strict=True))


def _key_column(table: Table, by: str | None) -> tuple[str, str | None]:
    key = next((name for name in (by, *KEYS) if name and table.has(name)), "risk_id")
    return key, table.require(key)


def _state_rows(table: Table) -> list[dict[str, float]]:
    states = [
        header
        for header in table.unused()
        if header_key(header) not in ("none", "nodamage", *NOTES, *map(header_key, KEYS))
    ]
    if not states:
        table.problem("it needs a column for each damage state")
    columns = {state: table.numbers(state, maximum=1, percent=True) for state in states}
    return [{state: float(columns[state][row]) for state in states} for row in range(len(table))]


def _read_hazus(table: Table) -> tuple[str, dict[str, dict[str, float]]]:
    """The repair cost of the whole building (LF), by occupancy. DS5, collapse, costs what DS4 does."""
    header = table.require("ID")
    matches = [_HAZUS_ROW.fullmatch(name or "") for name in table.ids(header)]
    units = table.text(table.require("DV-Unit"), required=False).str.to_lowercase()
    keep = (
        np.array([bool(match and match[1].upper() == "LF") for match in matches])
        & (units == "loss_ratio").fill_null(False).to_numpy()
    )
    table.warn(
        f"{keep.sum():,} of {len(table):,} rows give a whole building's loss ratio "
        "(LF.*-Cost); the rest were left out"
    )
    table.keep_rows(pl.Series(keep))
    columns = [
        table.numbers(table.require(f"DS{n}-Theta_0"), maximum=1) for n in range(1, len(HAZUS_STATES) + 1)
    ]
    names = [match[2] for match, kept in zip(matches, keep, strict=True) if match and kept]
    rows = zip(names, np.column_stack(columns).tolist(), strict=True)
    return "occupancy", {name: dict(zip(HAZUS_STATES, row, strict=True)) for name, row in rows}
