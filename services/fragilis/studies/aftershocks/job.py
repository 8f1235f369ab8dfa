"""The `aftershock` job: curves conditional on the state in which a first earthquake left a building."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field

from fragilis.curves.damaged import already_reached
from fragilis.curves.fits.fitted import FittedCurves
from fragilis.curves.fits.incremental import FEWEST_CURVES, fit_incremental
from fragilis.curves.model import FragilityModel
from fragilis.damage.scales import NO_DAMAGE, DamageSpec
from fragilis.errors import AnalysisError, InputError
from fragilis.methods.base import PLANE_FRAME, FragilityCase
from fragilis.methods.ida import steps as ida
from fragilis.methods.ida.options import IdaOptions
from fragilis.methods.ida.traces import curve_of, curves_of, run_sample, unconverged_warnings
from fragilis.methods.monte_carlo.cautions import FEW_MOTIONS
from fragilis.methods.time_histories import (
    model_of,
    open_ensemble,
    recording_numbers,
    seconds_of,
    whole_samples,
)
from fragilis.motion.intensity import amplitude
from fragilis.motion.records import Record
from fragilis.motion.soils import SoilSpec
from fragilis.schema import RecordSetId, Request, Seed
from fragilis.simulation.ensemble import Ensemble, Sample
from fragilis.simulation.tracing import USUAL_RUNS
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps
from fragilis.structure.population import describe
from fragilis.structure.stock.specs import BuildingSpec
from fragilis.studies.aftershocks.result import AftershockResult, CapacityChange, FirstShock
from fragilis.studies.aftershocks.sequences import Damaged, run_sequences
from fragilis.studies.model_error import as_published

CALIBRATION_UNCHECKED = (
    "the curves of damaged buildings take the calibration of intact ones, which no survey of aftershocks "
    "has checked. It raises the median of collapse about tenfold, so a damaged building may look far too "
    'safe; to judge whether one may be occupied, run the job with "calibrated": false'
)


class AftershockRequest(Request):
    """Curves for a building that a first earthquake has left in each damage state."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"kind": "aftershock", "building": "rc-gravity-low", "method": {"samples": 40}}]
        }
    )

    kind: Literal["aftershock"]
    name: str | None = Field(default=None, min_length=1, max_length=150)
    """What lists and reports call the job."""
    building: BuildingSpec
    """A class, a GEM taxonomy string, a frame to design, or your own frame."""
    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""
    damage: DamageSpec | None = None
    """If left out, `ems-98` for a taxonomy class and else `park-ang`."""
    method: IdaOptions = IdaOptions()
    """The second records, and how they are traced."""
    first_records: RecordSetId | None = None
    """If left out, each frame's first motion is the second of another."""
    first_level: float | None = Field(default=None, ge=1e-6, le=1e4)
    """One level for every first record. If left out, each is scaled to the middle of each state in turn. With
    one level, the frames are grouped by the state that it leaves them in, `none` included."""
    calibrated: bool = False
    """True gives a taxonomy class the calibration of intact buildings, unchecked for damaged ones."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""


def _case(request: AftershockRequest) -> FragilityCase[IdaOptions]:
    name = request.name or describe(request.building)[:150]
    return FragilityCase(
        request.building, request.soil, request.damage, request.method, request.seed, name, request.calibrated
    )


def _first_motions(request: AftershockRequest, ensemble: Ensemble, inputs: Inputs) -> Ensemble:
    if request.first_records is None:
        return ensemble
    return replace(ensemble, generator=None, records=inputs.several(Record, request.first_records))


def _runs(request: AftershockRequest, ensemble: Ensemble) -> int:
    return USUAL_RUNS * (2 if request.first_level else len(ensemble.scale.states) + 1)


def _check(request: AftershockRequest, inputs: Inputs) -> float:
    ida.check(_case(request), inputs)
    ensemble = open_ensemble(_case(request), inputs)
    if request.first_level is None and len(ensemble.scale.states) < 2:
        raise InputError("damage: with one state, a damaged building has no worse one to reach")
    amplitude(ensemble.intensity, request.first_level or 1.0)
    _first_motions(request, ensemble, inputs).check()
    return seconds_of(ensemble, _runs(request, ensemble))


def _plan(request: AftershockRequest, inputs: Inputs) -> list[Chunk]:
    ensemble = open_ensemble(_case(request), inputs)
    return whole_samples(ensemble, _runs(request, ensemble))


def _run(request: AftershockRequest, inputs: Inputs, chunk: Chunk) -> Part:
    ensemble = open_ensemble(_case(request), inputs)
    earlier = _first_motions(request, ensemble, inputs)
    shift = (
        0 if request.first_records else ensemble.samples if ensemble.generator else len(ensemble.records) // 2
    )
    part: Part = {"intact": [], "damaged": [], "first_runs": 0}
    for index in chunk["samples"]:
        second = ensemble.sample(index)
        part["intact"].append(run_sample(second, request.method, ensemble.scale.thresholds) if second else [])
        if second:
            first = Sample(earlier, index + shift, second.frames)
            found, analyses = run_sequences(first, second, request.method, request.first_level)
            part["damaged"] += [(index, asdict(each)) for each in found]
            part["first_runs"] += analyses
    return part


def _combine(request: AftershockRequest, inputs: Inputs, parts: Sequence[Part]) -> AftershockResult:
    case = _case(request)
    ensemble, samples = open_ensemble(case, inputs), [runs for part in parts for runs in part["intact"]]
    damaged = [(index, Damaged(**each)) for part in parts for index, each in part["damaged"]]
    (curves, doubts), motions, scale = curves_of(samples), recording_numbers(ensemble), ensemble.scale

    def published(fitted: FittedCurves, name: str, warnings: list[str]) -> FragilityModel:
        return as_published(model_of(fitted, ensemble, name, "ida", warnings), case)

    models, shocks, changes, warnings = {}, [], [], []
    for state, name in enumerate((NO_DAMAGE, *scale.states[:-1])):
        rows = np.array([index for index, each in damaged if each.state == state], dtype=int)
        own = [each for _, each in damaged if each.state == state]
        if len(own) < FEWEST_CURVES:
            if own or (state and request.first_level is None):
                warnings.append(f"only {len(own)} frames were left in {name!r}, too few to give it curves")
            continue
        # The states already reached are fitted as copies of the next, until they are made certain.
        ahead = replace(
            scale, thresholds=tuple(max(each, scale.thresholds[state]) for each in scale.thresholds)
        )
        after = fit_incremental([curve_of(each.runs, each.damage) for each in own], ahead, motions[rows])
        before = fit_incremental([curves[row] for row in rows], ahead, motions[rows])
        changes += (found := _changes(name, before, after, len(own))[state:])
        doubted = unconverged_warnings([each.runs for each in own]) + _doubts(name, found, len(own))
        model = published(replace(after, scale=scale), f"{case.name}, after {name}", doubted)
        copies = [repr(each) for each in scale.states[:state]]
        said = [
            text for text in model.warnings if text in doubted or not any(each in text for each in copies)
        ]
        said += [CALIBRATION_UNCHECKED] * bool(state and model.provenance.calibrated)
        models[name] = already_reached(model.model_copy(update={"warnings": said}), state)
        warnings += doubted
        middle = np.median([(each.first_level, each.damage) for each in own], axis=0)
        shocks.append(
            FirstShock(state=name, frames=len(own), median_level=middle[0], median_damage=middle[1])
        )
    if not models:
        raise AnalysisError(
            f"the first records left fewer than {FEWEST_CURVES} frames in any one state short of the last; "
            "use more records, or another first_level"
        )
    return AftershockResult(
        model=published(fit_incremental(curves, scale, motions), case.name, doubts),
        damaged=models,
        first_shocks=shocks,
        changes=changes,
        analyses=sum(part["first_runs"] for part in parts)
        + sum(map(len, [*samples, *(one.runs for _, one in damaged)])),
        warnings=[CALIBRATION_UNCHECKED]
        * any(CALIBRATION_UNCHECKED in one.warnings for one in models.values())
        + warnings
        + _lasting_strength(ensemble),
    )


def _changes(present: str, before: FittedCurves, after: FittedCurves, frames: int) -> list[CapacityChange]:
    ratios = after.fit.medians / before.fit.medians
    factors = (after.error - before.error).interval_factors if after.error and before.error else 0 * ratios
    return [
        CapacityChange(
            present=present,
            state=name,
            frames=frames,
            ratio=ratio,
            ratio_interval=(ratio / factor, ratio * factor) if factor else None,
        )
        for name, ratio, factor in zip(after.scale.states, ratios, factors, strict=True)
    ]


def _doubts(present: str, changes: list[CapacityChange], frames: int) -> list[str]:
    doubts = [
        f"frames in {present!r} came out {change.ratio - 1:.0%} safer against {change.state!r} than "
        "intact ones, beyond sampling error; do not count on that"
        for change in changes
        if change.ratio_interval and change.ratio_interval[0] > 1.01
    ]
    return doubts + [f"only {frames} frames were left in {present!r}, so its curves are rough"] * (
        frames < FEW_MOTIONS
    )


def _lasting_strength(ensemble: Ensemble) -> list[str]:
    if ensemble.nominal[0].frame.hinge_law == "degrading":
        return []
    return [
        "this building's hinges never lose strength, which understates the damage; set hinge to degrading"
    ]


KIND = JobKind(
    AftershockRequest,
    AftershockResult,
    Steps(_check, _plan, _run, _combine),
    title="Aftershock fragility",
    assumptions=[
        "A first record leaves the frame in a damage state. It comes to rest with its lean, its cracks and "
        "its loss of strength, and a second record is then scaled up until it collapses. Damage counts both "
        "records. Nothing is repaired or propped in between.",
        PLANE_FRAME,
    ],
    uses=lambda request: [ida.METHOD],
    time_histories=True,
)
