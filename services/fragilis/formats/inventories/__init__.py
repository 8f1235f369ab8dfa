"""Inventories: any table with a row per building or group, or OpenQuake's exposure XML with its tables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
import polars as pl
from pydantic import ConfigDict, Field

from fragilis.arrays import FloatArray
from fragilis.cautions import KEPT_AS_TAGS
from fragilis.errors import InputError, quote, quote_all
from fragilis.exposure.amounts import LOSS_TYPES, TOTAL, cost_columns, occupant_columns
from fragilis.exposure.assignment import DESIGN_LEVEL, DESIGN_LEVELS
from fragilis.exposure.currencies import Currency, currency_in, currency_of_unit, distinct_currencies
from fragilis.exposure.inventory import COLUMNS, LONGEST_ID, MOST_ROWS, MOST_TAGS, RANGES, UNPLACED, Inventory
from fragilis.exposure.regions import RegionSet
from fragilis.formats.intake import limits
from fragilis.formats.intake.archives import data_files
from fragilis.formats.intake.reading import Loaded, Problems
from fragilis.formats.inventories.amounts import read_amounts
from fragilis.formats.inventories.openquake import Exposure, read_exposure
from fragilis.formats.inventories.placing import coordinates, is_by_region
from fragilis.formats.source import Source
from fragilis.formats.tables.counts import refuse_row_numbers, warn_of_unread_counts
from fragilis.formats.tables.grid import Name, header_key
from fragilis.formats.tables.reader import Table, TableOptions, read_table
from fragilis.formats.text.xml_text import is_xml
from fragilis.schema import RegionSetId

SPELLINGS = {
    "id": ("asset_id", "building_id", "bldg_id", "guid", "uuid", "objectid", "fid"),
    "class": (
        *("taxonomy", "building_class", "structure_type", "structural_type", "struct_typ", "building_type"),
        *("bldg_type", "construction_type", "constype", "typology"),
    ),
    "value": ("replacement_cost", "replacement_value", "building_value", "repair_cost", "val_struct", "cost"),
    "count": ("number_of_buildings", "n_buildings", "num_buildings", "building_count", "buildings"),
    "occupants": ("population", "people", "residents", "night", "occupants_night"),
    "storeys": (
        *("stories", "number_of_stories", "number_of_storeys", "num_stories", "num_storeys", "no_stories"),
        *("num_story", "floors", "number_of_floors"),
    ),
    "year": ("year_built", "construction_year", "year_of_construction", "yr_built", "era_built"),
    "occupancy": ("occupancy_class", "occupancy_type", "occ_type"),
}
"""The first that a table has is taken. Letter case, spaces and underscores do not count."""

_BEARS_ON_LOSS = re.compile(
    r"design|dgn|code(?:level|era)|(?:seismic|building)code|ductil|retrofit|cost|cst|value|occupants|sigma|returnperiod"
)
_ADDRESS = {"street", "address", "road", "streetname"}
_EXPECTED = (*SPELLINGS, *(name for names in SPELLINGS.values() for name in names), "structural", "number")
_MOST_LABELS = 10_000
"""A tag with more values than this is a key of some kind, in which letter case may matter."""


class InventoryOptions(TableOptions):
    """How to read an inventory, and what its values stand for."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"columns": {"class": "Bauweise"}, "decimal": ","}]}
    )

    value_per: Literal["row", "building"] | None = None
    """Whether a value is that of the whole row (the default), or of each of its `count` buildings."""
    costs: Annotated[list[Name], Field(min_length=1, max_length=10)] | None = None
    """The cost types or columns that add up to the value; `structural` by default in OpenQuake's files."""
    regions: RegionSetId | None = None
    """The region set that places the rows which name a region and have no coordinates."""
    currency: Currency | None = None
    """That of the values, such as `EUR`. By default, what the XML, the header or the cells say, if any."""


@dataclass(frozen=True)
class _Part:
    frame: pl.DataFrame
    aliases: dict[str, str]
    currencies: list[str]


def read_inventory(
    sources: Sequence[Source], options: InventoryOptions | None = None, *, regions: RegionSet | None = None
) -> Loaded[Inventory]:
    """Several tables are joined end to end. Columns that are not ours become tags.

    `regions` is what the option of that name refers to.
    """
    options = options or InventoryOptions()
    if options.regions and regions is None:
        raise InputError("pass the region set that the options name to read_inventory as an object")
    files = data_files(sources)
    documents, others = [f for f in files if is_xml(f)], [f for f in files if not is_xml(f)]
    if len(documents) > 1:
        raise InputError(
            "an inventory takes one XML file, the exposure model, not "
            f"{quote_all([f.name for f in documents])}"
        )
    exposure = read_exposure(documents[0], others, options) if documents else None
    problems, parts, rows = Problems(), [], 0
    inputs: list[Table | Source] = [exposure.inline] if exposure and exposure.inline else [*others]
    for given in inputs:
        with problems.gather():
            table = given if isinstance(given, Table) else read_table(given, options, _EXPECTED)
            rows += len(table)
            limits.check_count("the inventory", rows, MOST_ROWS, "rows")
            parts.append(table.loaded(_read_part(table, options, exposure, regions)))
    problems.check("the inventory")
    formats = [seen.format for part in parts for seen in part.detected]
    options.refuse_idle(formats + ["exposure"] * len(documents), reads_dates=True)
    aliases = {header: name for part in parts for header, name in part.value.aliases.items()}
    currency, doubts = _one_currency(options, parts)
    return Loaded(
        Inventory.of(_joined(parts), aliases, currency),
        [
            *(exposure.warnings if exposure else ()),
            *(text for part in parts for text in part.warnings),
            *doubts,
        ],
        [seen for part in parts for seen in part.detected],
    )


def _read_part(
    table: Table, options: InventoryOptions, exposure: Exposure | None, regions: RegionSet | None
) -> _Part:
    def find(name: str, *others: str) -> str | None:
        return table.find(name, *others, *SPELLINGS.get(name, ()))

    if exposure:
        _follow_fields(table, exposure)
    columns: dict[str, Any] = {}
    if header := find("id"):
        columns["id"] = table.ids(header)
        table.refuse(
            columns["id"].str.len_chars() > LONGEST_ID, header, f"is longer than {LONGEST_ID} characters"
        )
    if regions is None:
        columns["lon"], columns["lat"] = coordinates(table, None)
    columns["class"] = table.labels(find("class") or table.require("class"), required=False)
    # Beside a street, `number` is a house number.
    number = (
        () if _ADDRESS & set(map(header_key, table.headers)) and not exposure else ("number", "value-number")
    )
    count = _numbers(table, header := find("count", *number), "count")
    if header:
        _warn_missing(table, np.isnan(count), "no count, and stand for one building each")
        if not exposure:
            refuse_row_numbers(table, header, count)
    columns["count"] = count = np.where(np.isnan(count), 1.0, count)
    earlier = set(table.used().values())
    columns["value"] = (
        _exposure_value(table, options, exposure, count) if exposure else _value(table, options, count)
    )
    currencies = _currencies(table, set(table.used().values()) - earlier, options, exposure)
    table.refuse(columns["value"] > RANGES["value"][1], None, "its value is too large")
    people = occupant_columns(table.unused())
    header = find("occupants", *(exposure.periods if exposure else ()))
    header = header or table.find("occupants", *(people[key] for key in ("night", TOTAL) if key in people))
    columns["occupants"] = _numbers(table, header, "occupants")
    columns["storeys"] = _storeys(table, find("storeys"))
    columns["year"] = _years(table, find("year"))
    columns["occupancy"] = table.labels(find("occupancy"), required=False)
    if regions is not None:  # Last, so that none of our own columns is taken for the region's.
        columns["lon"], columns["lat"] = coordinates(table, regions)
    _warn_missing(table, columns["class"].is_null().to_numpy(), "no class")
    _warn_missing(table, np.isnan(columns["value"]), "no value, and will have no loss")
    if "count" not in table.used():
        warn_of_unread_counts(table)
    aliases = {header: name for name, header in table.used().items() if name in COLUMNS}
    summed = options.costs not in (None, ["structural"])
    ours, read = read_amounts(table, exposure, count, options.value_per, summed)
    if regions is None and is_by_region(table):
        ours[UNPLACED] = pl.repeat("yes", len(table), eager=True)
    tags = {f"{name} (tag)" if name in ours else name: tag for name, tag in _tags(table, read).items()}
    return _Part(pl.DataFrame(columns | tags | ours), aliases, currencies)


def _follow_fields(table: Table, exposure: Exposure) -> None:
    """The column that the XML names, or else OpenQuake's own, comes before one that has our name."""
    theirs = {name: (name, *others) for name, others in SPELLINGS.items() if name != "value"}
    theirs |= {name: (name,) for name in ("lon", "lat", "area", *exposure.costs)}
    theirs |= {"count": ("number", *theirs["count"]), "occupants": (*exposure.periods, *theirs["occupants"])}
    for name, keys in theirs.items():
        headers = [exposure.fields[key] for key in keys if key in exposure.fields]
        headers += {"class": ["taxonomy"], "count": ["number"]}.get(name, [])
        if header := next(filter(table.has, headers), None):
            table.suggest({name: header})


def _numbers(table: Table, header: str | None, name: str) -> FloatArray:
    return table.numbers(header, maximum=RANGES[name][1], required=False)


def _warn_missing(table: Table, missing: Any, what: str) -> None:
    if missing.any():
        table.warn(
            f"{missing.sum():,} of {len(table):,} rows have {what}; the first is "
            f"{table.where(missing.argmax())}"
        )


def _value(table: Table, options: InventoryOptions, count: FloatArray) -> FloatArray:
    costs = cost_columns(table.unused())
    if options.costs:
        headers = [table.require(name, f"value-{name}", costs.get(name, name)) for name in options.costs]
    else:
        others = (costs[key] for key in (TOTAL, "structural") if key in costs)
        headers = [table.find("value", *SPELLINGS["value"], "structural", "value-structural", *others)]
        if "contents" in costs and TOTAL in costs and headers == [costs[TOTAL]]:
            table.warn(
                f"the value is {quote(headers[0])}, which may include the contents; options.costs can "
                f"choose among {quote_all([key for key in costs if key != TOTAL])}"
            )
    if headers == [None] and not options.costs:
        table.warn("no column of values was recognised; if there is one, name it in options.columns")
    is_openquake = any(header_key(header or "").removeprefix("value") in LOSS_TYPES for header in headers)
    if is_openquake and options.value_per is None and "value" not in options.columns and (count != 1).any():
        table.problem(
            "only its exposure XML says whether a cost is that of the row or of each building in it; "
            "send the XML too, or set options.value_per to 'row' or 'building'"
        )
    _warn_other_costs(table, options, LOSS_TYPES if is_openquake else (), {})
    value: FloatArray = np.sum([_numbers(table, header, "value") for header in headers], axis=0)
    return value * count if options.value_per == "building" else value


def _exposure_value(
    table: Table, options: InventoryOptions, exposure: Exposure, count: FloatArray
) -> FloatArray:
    if options.value_per:
        table.problem("options.value_per is for tables alone: the exposure XML says what its costs stand for")
    names = options.costs or ["structural"][: len(exposure.costs)]
    value = np.full(len(table), 0.0 if names else np.nan)
    for name in names:
        if name not in exposure.costs:
            table.problem(
                f"there is no cost type {quote(name)}; set options.costs from "
                f"{quote_all(list(exposure.costs))}"
            )
            continue
        cost = _numbers(table, table.require(name, f"value-{name}"), "value")
        if exposure.costs[name] == "per_area":
            area = _numbers(table, table.require("area", "value-area"), "value")
            cost = cost * area * (count if exposure.area == "per_asset" else 1)
        value += cost * count if exposure.costs[name] == "per_asset" else cost
    _warn_other_costs(table, options, list(exposure.costs), exposure.fields)
    return value


def _currencies(
    table: Table, headers: set[str], options: InventoryOptions, exposure: Exposure | None
) -> list[str]:
    """All that the XML, the headers of the value and their cells say of its currency."""
    units = [exposure.units.get(name, "") for name in options.costs or ["structural"]] if exposure else []
    named = [*map(currency_of_unit, units), *map(currency_in, headers)]
    return [*filter(None, named), *(sign for header in headers for sign in table.currencies(header))]


def _one_currency(options: InventoryOptions, parts: Sequence[Loaded[_Part]]) -> tuple[str | None, list[str]]:
    """With a warning if the files disagree."""
    found = distinct_currencies(currency for part in parts for currency in part.value.currencies)
    if options.currency or len(found) < 2:
        return options.currency or next(iter(found), None), []
    return None, [
        f"the values are said to be in {quote_all(found)}, but are summed as they stand; convert them to "
        "one currency, and name it in options.currency"
    ]


def _warn_other_costs(
    table: Table, options: InventoryOptions, costs: Sequence[str], fields: Mapping[str, str]
) -> None:
    others = [header for header in table.unused() if header.lower().removeprefix("value-") in costs]
    others += [name for name in costs if name != "structural" and name in fields and name not in others]
    if others and not options.costs:
        table.warn(f"the value is the structural cost alone; options.costs can add {quote_all(others)}")


def _storeys(table: Table, header: str | None) -> FloatArray:
    storeys = table.numbers(header, maximum=999, required=False)
    if (np.ceil(storeys) > storeys).any():
        table.warn(f"column {quote(header)}: half storeys were counted as whole ones")
    unknown = (storeys == 0) | (storeys == 999)
    if unknown.any():
        table.warn(
            f"column {quote(header)}: 0 and 999 storeys, in {unknown.sum():,} rows, were taken as unknown"
        )
    return np.where(unknown, np.nan, np.ceil(storeys))


def _years(table: Table, header: str | None) -> FloatArray:
    if header and table.holds_dates(header):
        return table.dates(header, required=False).dt.year().cast(pl.Float64).to_numpy()
    years = table.numbers(header, maximum=9999, whole=True, required=False)
    table.refuse((years > 0) & (years < 100), header, "is a year without its century")
    unknown = (years == 0) | (years == 9999)
    if unknown.any():
        table.warn(
            f"column {quote(header)}: the years 0 and 9999, in {unknown.sum():,} rows, were taken as unknown"
        )
    return np.where(unknown, np.nan, years)


def _tags(table: Table, amounts: Sequence[str]) -> dict[str, pl.Series]:
    """The other columns. A design level that the user names is kept under our name too."""
    headers = table.unused()
    level = table.find(DESIGN_LEVEL) if DESIGN_LEVEL in table.options.columns else None
    headers += [name for key, name in table.used().items() if key == "region" and name not in headers]
    known = {*map(header_key, (*DESIGN_LEVELS, *amounts))}
    doubtful = [
        header
        for header in table.unused()
        if _BEARS_ON_LOSS.search(header_key(header))
        and header_key(header) not in known
        and not any(quote(header) in warning for warning in table.warnings)
    ]
    if doubtful:
        table.warn(
            f"{KEPT_AS_TAGS}, and change no result unless a mapping names them: {quote_all(doubtful, 100)}"
        )
    table.account_for(headers)
    limits.check_count(table.name, len(headers), MOST_TAGS, "columns of tags")
    tags = {}
    for header in headers:
        text = table.text(header, required=False)
        name = f"{header} (tag)" if header_key(header) in COLUMNS else header
        tags[name] = table.unify(text) if text.hash().n_unique() <= _MOST_LABELS else text
    if level and level != DESIGN_LEVEL:
        tags = {f"{name} (tag)" if name == DESIGN_LEVEL else name: tag for name, tag in tags.items()}
        tags[DESIGN_LEVEL] = table.labels(level, required=False)
    return tags


def _joined(parts: list[Loaded[_Part]]) -> pl.DataFrame:
    if len(parts) == 1:
        return parts[0].value.frame
    frame = pl.concat([part.value.frame for part in parts], how="diagonal")
    if "id" in frame.columns:
        files = np.repeat(np.arange(len(parts)), [part.value.frame.height for part in parts])
        names = [part.detected[0].file for part in parts]
        if frame["id"].has_nulls():
            raise InputError(
                f"{names[files[frame['id'].is_null().arg_true()[0]]]} has no ids, but the other files do"
            )
        repeats = (~frame["id"].is_first_distinct()).arg_true()[:20]
        if len(repeats):
            problems = [f"{names[files[row]]} repeats the id {quote(frame['id'][row])}" for row in repeats]
            raise InputError("ids must differ across the inventory's files", problems)
    return frame
