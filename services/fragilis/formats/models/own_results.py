"""A model fitted to the analyses of another program: stripes, incremental curves or a cloud."""

import re
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fragilis.arrays import FloatArray, IntArray
from fragilis.curves.fits.cloud import fit_cloud
from fragilis.curves.fits.fitted import FittedCurves
from fragilis.curves.fits.incremental import FEWEST_CURVES, IncrementalCurve, fit_incremental
from fragilis.curves.fits.stripes import fit_stripes
from fragilis.curves.model import FragilityModel, ModelError, Provenance
from fragilis.curves.model_error import with_model_error
from fragilis.damage.scales import DamageScale, DamageSpec, resolve_damage
from fragilis.errors import AnalysisError, InputError, quote
from fragilis.formats.intake.measure_headers import (
    assumed_unit,
    header_unit,
    parse_measure_header,
    unit_factor,
)
from fragilis.formats.intake.plausibility import CEILINGS
from fragilis.formats.tables.reader import Table
from fragilis.motion.measures import parse_measure
from fragilis.schema import Request

_RECORD = ("record", "motion", "ground_motion", "gm", "record_id", "record_name")
_INTENSITY = ("intensity", "im", "level")
_DRIFT = ("drift", "max_drift", "storey_drift", "story_drift", "idr", "midr")
_DEMAND = ("demand", "edp", "damage", *_DRIFT, *(f"{name} (%)" for name in ("demand", *_DRIFT)))
_COLLAPSED = ("collapsed", "collapse")
_TOTAL = ("analyses", "total", "runs", "records")
_ANSWERS = {"false": 0, "true": 1, "0": 0, "1": 1, "no": 0, "yes": 1}
HEADERS = (*_RECORD, *_INTENSITY, *_DEMAND, *_COLLAPSED, *_TOTAL)

FEW_RECORDS = 20
_LARGEST_DRIFT = 0.2
_MOST_ROWS = 200_000
_NO_MODEL_ERROR = (
    "the intervals hold the sampling error alone, and none of the structural model's own; "
    "state that in options.results.model_error"
)


class OwnResults(Request):
    """What a table of another program's analyses holds."""

    analysis: Literal["stripes", "ida", "cloud"]
    """The kind of analysis, which chooses the fit."""
    damage: DamageSpec
    """The states, and the demand at which each begins."""
    percent: bool = False
    """Whether the table's demands are in per cent. The thresholds of `damage` are always fractions."""
    collapse_demand: float | None = Field(default=None, gt=0)
    """The demand from which a run counts as a collapse, in the unit of the thresholds."""
    ends_in_collapse: bool = False
    """For `ida`: whether the step after each curve's last collapsed. If not, a curve is censored there."""
    model_error: ModelError | None = None
    """How wrong the structural model itself may be."""

    @model_validator(mode="after")
    def _only_curves_end(self) -> Self:
        if self.ends_in_collapse and self.analysis != "ida":
            raise ValueError("ends_in_collapse is for the curves of ida")
        return self


def fit_results(table: Table, given: OwnResults, intensity: str | None, name: str) -> FragilityModel:
    scale, stated = resolve_damage(given.damage), table.measure_columns()
    measure = intensity or (next(iter(stated)) if len(stated) == 1 else None)
    if measure is None:
        raise InputError(f"{table.name}: give the measure of its intensities in options.intensity")
    if len(table) > _MOST_ROWS:
        raise InputError(f"{table.name} has {len(table):,} rows, and a fit takes at most {_MOST_ROWS:,}")
    try:
        if given.analysis == "stripes" and table.has(*_TOTAL) and not table.has(*_DEMAND):
            curves, records = _from_counts(table, measure, scale)
        else:
            curves, records = _from_runs(table, measure, scale, given)
    except AnalysisError as error:
        raise InputError(f"{table.name}: {error}") from None
    warnings = [f"only {records} records were used: the betas and intervals are rough"] * (
        records < FEW_RECORDS
    )
    warnings += [] if given.model_error else [_NO_MODEL_ERROR]
    model = curves.model(0, warnings, name=name, intensity=measure, provenance=Provenance(source="import"))
    return with_model_error(model, given.model_error) if given.model_error else model


def _levels(table: Table, measure: str, header: str | None = None) -> FloatArray:
    """Of the one column of intensities; or of `header`, which may have gaps.

    Scaled records pass anything ever recorded, so only a column that lies mostly beyond that is refused.
    """
    found = header or table.measure_columns().get(measure) or table.require(*_INTENSITY)
    unit = found and header_unit(found, measure, table.mapped_to(found), False)
    if found and not unit and measure in ("PGV", "PGD"):
        table.warn(f"its intensity {assumed_unit(measure)}")
    levels = table.numbers(found, required=header is None) * (unit_factor(measure, unit) if unit else 1)
    if np.sum(levels > CEILINGS.get(parse_measure(measure).kind, np.inf)) > np.sum(levels > 0) / 2:
        table.problem(
            f"column {quote(found)} is too large for {measure}; convert it, or state its unit in the header"
        )
    return levels


def _from_counts(table: Table, measure: str, scale: DamageScale) -> tuple[FittedCurves, int]:
    """A row for each stripe, with how many runs reached or passed each state."""
    levels, totals = _levels(table, measure), table.numbers(table.require(*_TOTAL), 1, 10_000, whole=True)
    table.refuse(levels == 0, None, "has no intensity")
    counts = [totals]
    for state in scale.states:
        counts.append(table.numbers(header := table.require(state), whole=True))
        table.refuse(
            counts[-1] > counts[-2], header, "is more than were run, or than reached the state before"
        )
    table.check()
    if totals.sum() > _MOST_ROWS:
        raise InputError(f"{table.name} counts more than {_MOST_ROWS:,} runs")
    stripe = np.repeat(np.arange(len(totals)), totals.astype(int))
    place = np.arange(len(stripe)) - np.searchsorted(stripe, stripe)
    reached = place[:, None] < np.transpose(counts[1:])[stripe]
    return fit_stripes(levels[stripe], reached, scale, np.arange(len(stripe))), int(totals.max())


def _from_runs(table: Table, measure: str, scale: DamageScale, given: OwnResults) -> tuple[FittedCurves, int]:
    is_wide = (
        given.analysis != "cloud" and not table.has(*_DEMAND) and len(table.headers) >= 2 * FEWEST_CURVES
    )
    levels, demand, records = (_side_by_side if is_wide else _row_by_row)(table, measure, given)
    stood = demand[np.isfinite(demand)]
    if scale.measure.endswith("-drift") and len(stood) and np.median(stood) > _LARGEST_DRIFT:
        raise InputError(
            f"{table.name}: half of its drifts are above {np.median(stood):.2g}, so they are not fractions; "
            "if they are in per cent, set options.results.percent"
        )
    demand = np.where(demand >= (given.collapse_demand or np.inf), np.inf, demand)
    shaken = levels > 0
    levels, demand, records = levels[shaken], demand[shaken], records[shaken]
    if (count := len(np.unique(records))) < FEWEST_CURVES:
        raise InputError(f"{table.name}: too few records: a fit needs {FEWEST_CURVES}, and it has {count}")
    if given.analysis == "cloud":
        return fit_cloud(levels, demand, scale, records).curves, count
    if given.analysis == "stripes":
        return fit_stripes(levels, demand[:, None] >= np.array(scale.thresholds), scale, records), count
    order = np.lexsort((levels, records))
    by_record = np.split(order, np.flatnonzero(np.diff(records[order])) + 1)
    curves = [_curve(levels[rows], demand[rows], given.ends_in_collapse) for rows in by_record]
    if lone := sum(len(rows) == 1 for rows in by_record):
        table.warn(f"{lone} of the curves have a single run; check that each record's name is spelt one way")
    return fit_incremental(curves, scale, np.arange(count)), count


def _row_by_row(table: Table, measure: str, given: OwnResults) -> tuple[FloatArray, FloatArray, IntArray]:
    levels, header = _levels(table, measure), table.require(*_DEMAND)
    collapsed = table.choices(table.find(*_COLLAPSED), _ANSWERS, required=False) == 1
    demand = _demands(table, header, given)
    if header:
        table.refuse(
            table.is_missing(header) & ~collapsed,
            header,
            "is missing, and the run is not marked as collapsed",
        )
    named = (table.require if given.analysis == "ida" else table.find)(*_RECORD)
    names = table.labels(named)
    table.check()
    records = names.rank("dense").to_numpy().astype(int) if named else np.arange(len(table))
    if given.analysis == "ida":
        firsts = np.unique(np.column_stack([records, levels]), axis=0, return_index=True)[1]
        table.refuse(
            ~np.isin(np.arange(len(table)), firsts), named, "has this intensity twice; name each component"
        )
        table.check()
    return levels, np.where(collapsed, np.inf, demand), records


def _side_by_side(table: Table, measure: str, given: OwnResults) -> tuple[FloatArray, FloatArray, IntArray]:
    """Two columns for each record: its intensities, and then its demands."""
    headers = table.headers
    if (
        len(headers) % 2
        or table.has(*_RECORD, *_INTENSITY)
        or sum(map(bool, map(parse_measure_header, headers))) == 1
    ):
        raise InputError(
            f"{table.name} needs a column 'demand', or else two columns for each record: its intensities "
            f"and its demands; {table.list_headers()}"
        )
    table.account_for(headers)
    parts = []
    for record, (first, second) in enumerate(zip(headers[::2], headers[1::2], strict=True)):
        if re.search(r"drift|edp|demand|idr", first, re.IGNORECASE):
            raise InputError(
                f"{table.name}: column {quote(first)} stands where a record's intensities should"
            )
        levels, demand = _levels(table, measure, first), _demands(table, second, given)
        table.refuse(
            table.is_missing(first) != table.is_missing(second), second, "and its intensity need each other"
        )
        kept = ~np.isnan(levels + demand)
        parts.append((levels[kept], demand[kept], np.full(kept.sum(), record)))
    table.check()
    levels, demand, records = map(np.concatenate, zip(*parts, strict=True))
    return levels, demand, records


def _demands(table: Table, header: str | None, given: OwnResults) -> FloatArray:
    return table.numbers(header, required=False) / (100 if given.percent or "%" in (header or "") else 1)


def _curve(levels: FloatArray, demand: FloatArray, ends_in_collapse: bool) -> IncrementalCurve:
    if ends_in_collapse and np.isfinite(demand).all():
        step = np.diff(levels, prepend=0.0)[-1]
        return IncrementalCurve(np.append(levels, levels[-1] + step), np.append(demand, np.inf))
    return IncrementalCurve(levels, demand)
