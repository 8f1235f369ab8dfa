"""Damage counts, with intervals, for buildings that were not surveyed."""

from typing import Self

import polars as pl
from pydantic import Field, model_validator

from fragilis.damage.scales import NO_DAMAGE
from fragilis.errors import InputError, TooLargeError
from fragilis.exposure.inventory import Inventory
from fragilis.hazard.kinds import Hazard
from fragilis.motion.components import conversion_factor, conversion_notes
from fragilis.schema import HazardId, InventoryId, Request
from fragilis.steps import Inputs
from fragilis.streams import stream
from fragilis.surveys import completion
from fragilis.surveys.query import Latitude, Longitude, Name
from fragilis.surveys.survey import COLUMNS, sigma_column
from fragilis.updating.evidence import WEAKEST
from fragilis.updating.posterior import cells
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.predictive import estimate, simulate_counts
from fragilis.updating.posterior.sampler import Posterior
from fragilis.updating.results import DamageForecast

MAX_FORECASTS = 2000


class UnsurveyedBuildings(Request):
    """Like buildings under one shaking."""

    intensity: float = Field(ge=0, le=1e6)
    """The median estimate, in the model's measure and component."""
    sigma: float = Field(default=0.0, ge=0, le=3)
    """Its log standard deviation."""
    count: int = Field(default=1, ge=1, le=10**7)
    """The number of buildings."""
    building_class: Name | None = Field(default=None, alias="class")
    """Their class, which chooses the model where there are several."""
    group: Name | None = None
    """Buildings of one group share a district effect: the fitted one, if the group was surveyed."""
    lon: Longitude | None = None
    """Longitude, in degrees."""
    lat: Latitude | None = None
    """Latitude, in degrees."""


class Unsurveyed(Request):
    """Either `buildings`, or an `inventory` under a `hazard`."""

    buildings: list[UnsurveyedBuildings] | None = Field(default=None, min_length=1, max_length=20_000)
    """Groups of like buildings, each with its shaking."""
    inventory: InventoryId | None = None
    """Buildings that a survey is tied to are left out."""
    hazard: HazardId | None = None
    """The shaking at the inventory's buildings."""
    group: Name | None = None
    """The inventory's tag that holds the groups."""
    event: Name | None = None
    """The default is the observations' earthquake, or a new one if they cover several."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_inventory = bool(self.inventory and self.hazard)
        if bool(self.buildings) == by_inventory or (
            self.buildings and (self.inventory or self.hazard or self.group)
        ):
            raise ValueError("give either buildings, or an inventory and a hazard")
        return self


def unsurveyed_rows(wanted: Unsurveyed, fit: Fit, inputs: "Inputs") -> tuple[pl.DataFrame, list[str]]:
    """The buildings as keyed rows with a `subject`, and notes of those that were left out."""
    notes: list[str] = []
    if wanted.buildings:
        types = {name: COLUMNS[name] for name in ("count", "class", "group", "lon", "lat")}
        records = [buildings.model_dump(by_alias=True) for buildings in wanted.buildings]
        rows = pl.DataFrame(records, schema=types | {"intensity": pl.Float64, "sigma": pl.Float64})
    else:
        rows = _from_inventory(wanted, fit, inputs, notes)
    rows = _with_subjects(rows, fit, notes, is_listed=bool(wanted.buildings))
    if wanted.hazard:
        rows = _converted(rows, fit, inputs.one(Hazard, wanted.hazard), notes)
    return with_occasion(rows, fit, wanted.event), notes


def _converted(rows: pl.DataFrame, fit: Fit, hazard: Hazard, notes: list[str]) -> pl.DataFrame:
    """With the hazard's shaking in each subject's component."""
    sides = [(fit.evidence.intensity, hazard.component, one.component) for one in fit.evidence.subjects]
    notes += dict.fromkeys(note for side in sides for note in conversion_notes(*side))
    factors = pl.Series([conversion_factor(*side) for side in sides])
    return rows.with_columns(pl.col("intensity") * factors.gather(rows["subject"]))


def with_occasion(rows: pl.DataFrame, fit: Fit, event: str | None) -> pl.DataFrame:
    """Key the rows as part of the observations' one earthquake, or else of the one named, or of a new one."""
    seen = fit.rows.select(
        pl.col("event").str.to_lowercase(), survey=pl.when(pl.col("event").is_null()).then("survey")
    ).unique()
    survey = -1
    if event is None:
        event, survey = seen.row(0) if seen.height == 1 else ("\x1fnew", -1)
    rows = rows.with_columns(
        pl.col("intensity").clip(WEAKEST), event=pl.lit(event, pl.String), survey=pl.lit(survey, pl.Int32)
    )
    rows = cells.with_keys(rows, fit.options)
    if rows.select("subject", "group").n_unique() > MAX_FORECASTS:
        raise TooLargeError(
            f"predict: more than {MAX_FORECASTS:,} pairs of class and group; use larger groups"
        )
    # Merged here only so that too many cells are refused before any sampling.
    cells.merge(rows, ["subject", "district_key"], 2 * cells.bin_width(fit.evidence.intensity))
    return rows


def forecast(fit: Fit, posterior: Posterior, rows: pl.DataFrame, seed: int) -> list[DamageForecast]:
    outputs = rows.select("subject", "group").unique().sort("subject", "group").with_row_index("output")
    outputs = outputs.cast({"output": pl.Int64})
    rows = rows.join(outputs, ["subject", "group"], nulls_equal=True)
    counts = simulate_counts(fit, posterior, rows, outputs.height, stream(seed, "update-forecast"))
    forecasts = []
    for number, subject in enumerate(fit.evidence.subjects):
        own = outputs.filter(pl.col("subject") == number)
        parts = [(None, counts[:, own["output"].to_numpy()].sum(axis=1))] if own.height else []
        parts += [(group, counts[:, output]) for output, _, group in own.drop_nulls("group").iter_rows()]
        forecasts += [
            DamageForecast(
                building_class=subject.building_class,
                group=group,
                buildings=part[0].sum(),
                damaged=estimate(part[:, 1:].sum(axis=1)),
                states={state: estimate(part[:, k]) for k, state in enumerate((NO_DAMAGE, *subject.states))},
            )
            for group, part in parts
        ]
    return forecasts


def _from_inventory(wanted: Unsurveyed, fit: Fit, inputs: "Inputs", notes: list[str]) -> pl.DataFrame:
    assert wanted.inventory and wanted.hazard
    inventory, measure = inputs.one(Inventory, wanted.inventory), fit.evidence.intensity
    tied = [
        n
        for n, survey in enumerate(fit.evidence.surveys)
        if (survey.inventory or "").lower() == wanted.inventory.lower()
    ]
    surveyed = fit.rows.filter(pl.col("survey").is_in(tied))
    if wanted.event or surveyed["event_key"].n_unique() > 1:
        surveyed = surveyed.filter(pl.col("event").str.to_lowercase() == (wanted.event or "").lower())
    if surveyed.is_empty():
        notes.append(
            "No survey of this earthquake is tied to the inventory, so the predictions cover all of it."
        )
    rows = completion.unlisted(inventory, surveyed, inventory.column(wanted.group) if wanted.group else None)
    if rows.is_empty():
        raise InputError("predict: every building of the inventory has been surveyed")
    hazard = inputs.one(Hazard, wanted.hazard)
    rows, assumed = completion.with_shaking(rows, hazard, measure)
    rows = rows.rename({measure: "intensity", sigma_column(measure): "sigma"})
    notes += [*assumed, *inventory.warnings, *hazard.warnings]
    advice = completion.swap_advice(rows, hazard, rows["intensity"].is_null())
    if outside := rows.filter(pl.col("intensity").is_null())["count"].sum():
        notes.append(
            f"The predictions leave out {outside:,} buildings that lie outside the hazard{advice or '.'}"
        )
    if rows["intensity"].is_null().all():
        raise InputError(f"predict: no building of the inventory lies within the hazard{advice}")
    return rows.drop_nulls("intensity")


def _with_subjects(rows: pl.DataFrame, fit: Fit, notes: list[str], is_listed: bool) -> pl.DataFrame:
    """A model serves its own class and those that updated it. A lone model serves rows of no class too."""
    subjects = fit.evidence.subjects
    numbers = dict(
        fit.rows.select(pl.col("class").str.to_lowercase(), "subject").drop_nulls().unique().iter_rows()
    )
    numbers |= {s.building_class.lower(): n for n, s in enumerate(subjects) if s.building_class}
    subject = pl.col("class").str.to_lowercase().replace_strict(numbers, default=None, return_dtype=pl.Int64)
    if len(subjects) == 1:
        subject = (
            pl.when(pl.col("class").is_null() | (not numbers)).then(pl.lit(0, pl.Int64)).otherwise(subject)
        )
    rows = rows.with_columns(subject=subject)
    others = rows.filter(pl.col("subject").is_null())
    if others.height:
        classes = ", ".join(others["class"].fill_null("(none)").unique().sort().head(10))
        if is_listed or others.height == rows.height:
            raise InputError(f"predict: this update gives no model for the class {classes}")
        notes.append(
            f"The predictions leave out {others['count'].sum():,} buildings of other classes ({classes})."
        )
    return rows.drop_nulls("subject")
