"""Inventories, hazards and the other inputs: each in a line, and in a table."""

from collections.abc import Callable
from typing import Any, get_args

import numpy as np
import polars as pl

from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.exposure.regions import RegionSet
from fragilis.hazard.kinds import GroundMotionFields, Hazard, HazardCurves
from fragilis.motion.records import Record
from fragilis.studies.selection.select import Selection
from fragilis.surveys.survey import Survey
from fragilis.units import G
from fragilis.views.display import DisplayTable, cell, counted, fields_table, number, table_of
from fragilis.views.summaries.models import measure_label

Outline = tuple[str, list[DisplayTable]]


def _inventory(inventory: Inventory) -> Outline:
    def summed(name: str) -> pl.Expr:
        return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())

    sums = {"Buildings": summed("count"), "Value": summed("value"), "Occupants": summed("occupants")}
    classes = inventory.buildings.group_by(Class="class").agg(**sums)
    rows = classes.sort("Buildings", "Class", descending=[True, False]).to_dicts()
    total = {"Class": "Total"} | inventory.buildings.select(**sums).to_dicts()[0]
    legend = [f"Values are in {inventory.currency}."] * bool(inventory.currency)
    legend += [f"Its tags are {cell(list(inventory.tags))}."] * bool(inventory.tags)
    line = (
        f"{counted(total['Buildings'], 'building')} of {counted(len(inventory.classes), 'class', 'classes')}"
    )
    return f"{line}, in {counted(len(inventory), 'row')}", [table_of("By class", [*rows, total], legend)]


def _hazard(hazard: Hazard) -> Outline:
    if isinstance(hazard, HazardCurves):
        title, values = "Levels of the curves", hazard.levels
    elif isinstance(hazard, GroundMotionFields):
        title, values = f"Shaking in {counted(hazard.events, 'field')}", hazard.values
    else:
        title, values = "Median shaking", hazard.medians
    rows = []
    for measure, given in values.items():
        known = given[~np.isnan(given)]
        ends = {"Least": float(known.min()), "Greatest": float(known.max())} if known.size else {}
        has_sigma = measure in hazard.sigmas if hasattr(hazard, "sigmas") else None
        rows.append({"Measure": measure_label(measure), **ends, "Has a sigma": has_sigma})
    west, south, east, north = hazard.bounds
    legend = [f"It covers longitudes {west:g} to {east:g}, and latitudes {south:g} to {north:g}."]
    return f"{cell(hazard.measures)} at {counted(hazard.site_count, 'site')}", [table_of(title, rows, legend)]


def _survey(survey: Survey) -> Outline:
    by = ["class", "label"] if survey.labels else ["class"]
    counts = survey.rows.group_by(by).agg(pl.col("count").sum()).sort(by).to_dicts()
    rows = [{"Class": one["class"], "Damage": one.get("label"), "Buildings": one["count"]} for one in counts]
    shaking = f", with {cell(survey.measures)}" if survey.measures else ""
    return f"“{survey.name}”, {counted(survey.buildings, 'building')}{shaking}", [table_of("Observed", rows)]


def _record_row(record: Record) -> dict[str, Any]:
    return {
        "Record": record.name,
        "PGA (g)": float(np.abs(record.acceleration).max(initial=0)) / G,
        "Duration (s)": record.duration,
        "Time step (s)": record.time_step,
        "Event": record.origin.event,
        "Magnitude": record.origin.magnitude,
    }


def _record(record: Record) -> Outline:
    row = _record_row(record)
    line = f"“{record.name}”, {number(record.duration)} s, PGA {number(row['PGA (g)'])} g"
    return line, [fields_table("Accelerogram", row)]


def _selection(selection: Selection) -> Outline:
    table = table_of("The records, as they are scaled", map(_record_row, selection.records))
    return counted(len(selection.records), "scaled record"), [table]


def _regions(regions: RegionSet) -> Outline:
    return counted(len(regions), "region"), [
        DisplayTable("Regions", ["Name"], [[one] for one in regions.names])
    ]


def _mapping(mapping: ModelMapping) -> Outline:
    rows = (
        {
            "Buildings": rule.model_dump(by_alias=True, exclude={"model", "weight"}, exclude_defaults=True)
            or "all",
            "Model": rule.model,
            "Weight": rule.weight,
        }
        for rule in mapping.rules
    )
    legend = [f"Other buildings {'follow the Hazus curves' if mapping.fallback else 'are left out'}."]
    return f"“{mapping.name}”, {counted(len(mapping.rules), 'rule')}", [table_of("Rules", rows, legend)]


OUTLINES: dict[type, Callable[[Any], Outline]] = {
    Inventory: _inventory,
    Survey: _survey,
    Record: _record,
    Selection: _selection,
    RegionSet: _regions,
    ModelMapping: _mapping,
    **dict.fromkeys(get_args(Hazard), _hazard),
}
