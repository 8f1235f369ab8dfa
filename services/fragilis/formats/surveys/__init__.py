"""Damage surveys, from any table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
import polars as pl
from pydantic import Field, model_validator

from fragilis.damage import survey_scales as scales
from fragilis.damage.scales import NO_DAMAGE
from fragilis.damage.survey_scales import SurveyScaleName
from fragilis.errors import InputError, quote, quote_all
from fragilis.exposure.inventory import Inventory
from fragilis.formats.intake import limits
from fragilis.formats.intake.archives import data_files
from fragilis.formats.intake.reading import Loaded, only_source
from fragilis.formats.source import Source
from fragilis.formats.surveys.damage import (
    DAMAGE_SPELLINGS,
    MAX_LABELS,
    Damage,
    could_be_undamaged,
    read_damage,
    with_assumed_damage,
)
from fragilis.formats.surveys.wide import unpivot_counts
from fragilis.formats.tables.counts import is_vague, refuse_row_numbers, warn_of_unread_counts
from fragilis.formats.tables.reader import Table, TableOptions, read_table
from fragilis.hazard.kinds import LARGEST_SIGMA, Hazard
from fragilis.motion.components import Component
from fragilis.schema import HazardId, InventoryId
from fragilis.surveys import completion
from fragilis.surveys.completion import Completion
from fragilis.surveys.query import Name
from fragilis.surveys.survey import MAX_ROWS, Survey, sigma_column, with_all_columns

MAX_COUNT = 10**7
MAX_MEASURES = 30
MAX_EVENTS = 200
MAX_CLASSES = 1000
MAX_GROUPS = 100_000
LONGEST_NAME = 300

SPELLINGS = {
    "id": ("building_id", "asset_id"),
    "class": ("building_class", "taxonomy", "typology", "building_type", "structure_type"),
    "event": ("earthquake", "event_name", "event_id"),
    "group": ("district", "group_id"),
    "count": (
        "number",
        "buildings",
        "number_of_buildings",
        "building_count",
        "num_buildings",
        "n_buildings",
        "n",
    ),
}
_EXPECTED = [word for name, others in (DAMAGE_SPELLINGS | SPELLINGS).items() for word in (name, *others)]
_PLACES = ("municipality", "comune", "town", "city", "village", "ward", "zip", "postcode", "tract")

StateName = Annotated[str, Field(min_length=1, max_length=100, pattern=r"^[^\x00]*$")]


class SurveyOptions(TableOptions):
    """How to read a damage survey, and what to join it to."""

    scale: SurveyScaleName | Annotated[list[StateName], Field(min_length=1, max_length=21)] | None = None
    """The scale of the damage states, or your own states, least severe first. Numbers count along it."""
    labels: dict[StateName, StateName] = Field(default={}, max_length=MAX_LABELS)
    """What the file's own labels mean: a state, a tag, or a range such as `minor..moderate`."""
    event: Name | None = None
    """The earthquake of the rows that name none."""
    hazard: HazardId | None = None
    """The ShakeMap that gives the shaking, with its sigma, at each row's coordinates."""
    component: Component | None = None
    """The horizontal component of the shaking. The default is the hazard's, if there is one."""
    inventory: InventoryId | None = None
    """The inventory that holds these buildings. It gives the coordinates and classes that the rows lack."""
    complete: bool | Completion = False
    """Whether to add the inventory's other buildings as undamaged."""

    @model_validator(mode="after")
    def _check_survey_options(self) -> Self:
        if self.complete and not (self.inventory and self.hazard):
            raise ValueError(
                "complete needs an inventory, and a hazard for the shaking of the added buildings"
            )
        if isinstance(self.scale, list):
            names = [scales.spell(name) for name in self.scale]
            states = names[1:] if names[0] == NO_DAMAGE else names
            if len({NO_DAMAGE, "", *states}) < len(states) + 2 or not 0 < len(states) <= 20:
                raise ValueError("scale must list 1 to 20 damaged states, each with a name of its own")
            if any(scales.RANGE in state or state == scales.OPEN_END for state in states):
                raise ValueError("the name of a state may not look like a range")
        return self


def read_survey(
    sources: Sequence[Source],
    options: SurveyOptions,
    *,
    hazard: Hazard | None = None,
    inventory: Inventory | None = None,
    own_scales: Sequence[Sequence[str]] = (),
) -> Loaded[Survey]:
    """Read a survey. `hazard` and `inventory` are what the options of those names refer to.

    `own_scales` are lists of states, such as those of stored models, that the labels may belong to.
    """
    if (options.hazard and hazard is None) or (options.inventory and inventory is None):
        raise InputError("pass the hazard and the inventory that the options name to read_survey as objects")
    table = read_table(only_source(data_files(sources), "a survey"), options, _EXPECTED)
    options.refuse_idle([table.grid.format])
    unpivot_counts(table, options.scale, options.labels, own_scales)
    limits.check_count(table.name, len(table), MAX_ROWS, "rows")
    damage = read_damage(table, options.scale, options.labels, own_scales)
    shaking, measures = _read_shaking(table, hazard)
    columns = _read_buildings(table, options, needs_place=hazard is not None and inventory is None)
    rows = with_all_columns(pl.DataFrame(columns | damage.columns | shaking).fill_nan(None), measures)
    _refuse_repeated_ids(table, rows)
    _refuse_damage_without_shaking(table, rows, measures, damage)
    if inventory is not None:
        rows = _tie(table, rows, inventory, strictly=bool(options.complete))
    for name in ("class", "event", "group"):
        _warn_of_gaps(table, name, rows[name])
    loaded = table.loaded(None)

    listed, rows = rows, _usable_rows(table, rows, measures)
    if options.complete and inventory is not None:
        rows = _complete(table, rows, listed, inventory, options, damage)
    if hazard is not None:
        rows, measures = _add_shaking(table, rows, hazard), tuple(hazard.measures)
    survey = Survey.of(table.name, rows, measures, damage.kind, damage.scale)
    _warn_of_bias(table, survey)
    component = options.component or (hazard.component if hazard else None)
    survey = replace(survey, hazard=options.hazard, inventory=options.inventory, component=component)
    table.warnings += hazard.warnings if hazard else ()
    return Loaded(survey, table.warnings, loaded.detected)


def _read_buildings(table: Table, options: SurveyOptions, needs_place: bool) -> dict[str, pl.Series]:
    headers = {name: table.find(name, *others) for name, others in SPELLINGS.items()}
    columns = {"building": table.text(headers["id"], required=False)}
    for name, most in (("class", MAX_CLASSES), ("event", MAX_EVENTS), ("group", MAX_GROUPS)):
        columns[name] = table.labels(headers[name], required=False)
        _warn_of_twins(table, columns[name])
        limits.check_count(table.name, columns[name].drop_nulls().n_unique(), most, f"values of {name}")
    for name, cells in columns.items():
        header = headers["id" if name == "building" else name]
        table.refuse(
            cells.str.len_chars() > LONGEST_NAME, header, f"is longer than {LONGEST_NAME} characters"
        )
    if options.event:
        event = " ".join(options.event.split()) or options.event
        if not columns["event"].has_nulls() and (columns["event"].str.to_lowercase() != event.lower()).any():
            table.problem(
                "options.event is for the rows that name no earthquake, but every row names its own: "
                + quote_all(columns["event"].unique().sort().to_list())
            )
        columns["event"] = columns["event"].fill_null(event)
    if headers["count"]:
        columns["count"] = _read_counts(table, headers["count"])
    else:
        warn_of_unread_counts(table)
    if place := table.coordinates(required=needs_place):
        table.refuse(np.isnan(place[0]) != np.isnan(place[1]), None, "has only one of lon and lat")
        columns |= {"lon": pl.Series(place[0]), "lat": pl.Series(place[1])}
    places = [header for header in table.unused() if header.lower() in _PLACES]
    if places and not headers["group"]:
        table.warn(
            f"column {quote(places[0])} is not used; to take it as the district, "
            'give it in options.columns as "group"'
        )
        table.account_for(places[:1])
    return columns


def _warn_of_twins(table: Table, cells: pl.Series) -> None:
    """Names such as `Emilia` and `Emilia.` stay apart, since `C1` and `C1'` may be meant to."""
    names = cells.drop_nulls().unique().sort()
    keys = names.str.normalize("NFKC").str.to_lowercase().str.strip_chars(" .,;:'")
    if keys.is_duplicated().any():
        twins = names.filter(keys == keys.filter(keys.is_duplicated())[0])
        table.warn(f"column {quote(cells.name)}: {quote_all(twins.to_list())} were taken as different names")


def _warn_of_gaps(table: Table, name: str, cells: pl.Series) -> None:
    """A spreadsheet's merged cell, or a pivot table's label, fills only the first of its rows."""
    if 0 < cells.null_count() < len(cells):
        table.warn(
            f"{cells.null_count():,} of {len(cells):,} rows have no {name}, and do not take that of the row "
            f"above; the first is {table.where(cells.is_null().arg_true()[0])}"
        )


def _read_counts(table: Table, header: str) -> pl.Series:
    counts = table.numbers(header, maximum=MAX_COUNT, whole=True)
    refuse_row_numbers(table, header, counts)
    if is_vague(table, header):
        table.warn(f"column {quote(header)} was taken as the number of buildings in each row")
    return pl.Series(np.nan_to_num(counts))


def _read_shaking(table: Table, hazard: Hazard | None) -> tuple[dict[str, pl.Series], tuple[str, ...]]:
    headers = table.measure_columns()
    limits.check_count(
        table.name, len(hazard.measures if hazard else headers), MAX_MEASURES, "intensity measures"
    )
    if hazard is not None:
        if headers:
            table.warn(
                f"the shaking comes from the hazard, so {quote_all(list(headers.values()))} is not used"
            )
        return {}, ()
    if not headers:
        table.problem(
            f"no column is named after an intensity measure, such as PGA or SA(0.3) (the file's columns are "
            f"{quote_all(table.headers, 30)}); name one in options.columns, "
            "or give lon, lat and options.hazard"
        )
    columns = {}
    for measure, header in headers.items():
        values = table.intensities(header, measure, required=len(headers) == 1)
        columns[measure] = pl.Series(values)
        if sigma_header := table.sigma_column(measure):
            sigmas = table.sigmas(sigma_header, LARGEST_SIGMA)
            table.refuse(
                table.is_missing(sigma_header) & ~np.isnan(values),
                sigma_header,
                "is missing; write 0 where the shaking was recorded",
            )
            columns[sigma_column(measure)] = pl.Series(
                sigmas / np.fmax(values, 1) if measure == "MMI" else sigmas
            )
    return columns, tuple(sorted(headers))


def _refuse_repeated_ids(table: Table, rows: pl.DataFrame) -> None:
    """A building may be seen again only after another earthquake."""
    again = rows.select(
        ~pl.struct("building", "event").is_first_distinct() & pl.col("building").is_not_null()
    )
    table.refuse(again.to_series(), table.find("id", *SPELLINGS["id"]), "is a duplicate id")


def _refuse_damage_without_shaking(
    table: Table, rows: pl.DataFrame, measures: Sequence[str], damage: Damage
) -> None:
    for measure, header in table.measure_columns().items():
        if measure in measures:
            mask = rows.select(
                (pl.col(measure) == 0) & ~could_be_undamaged(damage.kind) & (pl.col("count") > 0)
            )
            table.refuse(mask.to_series(), header, "is no shaking, yet the building is damaged")


def _tie(table: Table, rows: pl.DataFrame, inventory: Inventory, strictly: bool) -> pl.DataFrame:
    positions = completion.locate(rows, inventory)
    header = table.find("id", *SPELLINGS["id"])
    table.refuse(
        positions.is_null() & rows["building"].is_not_null(), header, "is not an id of the inventory"
    )
    lost = positions.is_null() & rows["building"].is_null()
    what = f"has no id, and no building of the inventory within {completion.SAME_PLACE:g} m"
    if strictly:
        table.refuse(lost, None, f"{what}, so it could be counted again as undamaged")
    elif lost.any():
        table.warn(f"{table.where(lost.arg_true()[0])} {what}; {lost.sum():,} rows in all are not tied")
    return completion.tie(rows, inventory, positions)


def _usable_rows(table: Table, rows: pl.DataFrame, measures: Sequence[str]) -> pl.DataFrame:
    faults = {"no damage recorded": pl.col("label").is_null() & pl.col("value").is_null()}
    if measures:
        faults["no intensity"] = pl.all_horizontal(pl.col(measure).is_null() for measure in measures)
    keep = rows["count"] > 0
    for what, fault in faults.items():
        mask = rows.select(fault).to_series() & keep
        if mask.any():
            table.warn(
                f"{mask.sum():,} rows with {what} were left out, not taken as undamaged; "
                f"the first is {table.where(mask.arg_true()[0])}"
            )
        keep &= ~mask
    if not keep.any():
        raise InputError(f"{table.name} has no building with both damage and shaking recorded")
    return rows.filter(keep)


def _complete(
    table: Table,
    rows: pl.DataFrame,
    listed: pl.DataFrame,
    inventory: Inventory,
    options: SurveyOptions,
    damage: Damage,
) -> pl.DataFrame:
    wanted = options.complete if isinstance(options.complete, Completion) else Completion()
    group_tag = table.find("group", *SPELLINGS["group"])
    rows, warnings = completion.complete(rows, listed, inventory, wanted, group_tag)
    table.warnings.extend(warnings)
    limits.check_count("the completed survey", rows.height, MAX_ROWS, "rows")
    return with_assumed_damage(rows, damage, wanted.label, options.scale)


def _add_shaking(table: Table, rows: pl.DataFrame, hazard: Hazard) -> pl.DataFrame:
    for measure in hazard.measures:
        rows, notes = completion.with_shaking(rows, hazard, measure)
        table.warnings.extend(note for note in notes if note not in table.warnings)
    if len(events := rows["event"].drop_nulls().unique().sort()) > 1:
        table.warn(
            f"the hazard is one earthquake's, yet it gave the shaking of {quote_all(events.to_list())}; "
            "upload each earthquake's rows with its own hazard"
        )
    missed = rows.select(pl.all_horizontal(pl.col(name).is_null() for name in hazard.measures)).to_series()
    covered, advice = rows.filter(~missed), completion.swap_advice(rows, hazard, missed)
    if covered.filter(~pl.col("assumed")).is_empty():
        raise InputError(f"no building of {table.name} lies within the hazard; check its lon and lat{advice}")
    if outside := int(rows["count"].sum()) - int(covered["count"].sum()):
        table.warn(
            f"{outside:,} buildings lie outside the hazard, or have no coordinates, and were left out{advice}"
        )
    return covered


def _warn_of_bias(table: Table, survey: Survey) -> None:
    if not survey.rows.select(could_be_undamaged(survey.kind).any()).item():
        table.warn(
            "it lists only damaged buildings. If undamaged ones were left out, updated curves will be "
            "too fragile; add them with options.inventory, options.hazard and options.complete"
        )
