"""From a request, its files and some sites to a scenario hazard."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.errors import InputError, TooLargeError
from fragilis.hazard.correlation import default_range
from fragilis.hazard.ground_motion.registry import MODELS
from fragilis.hazard.kinds import MOST_VALUES, ScenarioShaking
from fragilis.hazard.scenario.recordings import compare
from fragilis.hazard.scenario.request import ScenarioRequest, Vs30Column
from fragilis.hazard.scenario.rupture import Rupture
from fragilis.hazard.scenario.sites import GroundMap, Sites, Stations
from fragilis.hazard.scenario.source import check_reach, predictor_of, report_of
from fragilis.hazard.scenario_report import ScenarioReport
from fragilis.motion.components import GEOMETRIC_MEAN, Component


@dataclass(frozen=True)
class ScenarioFiles:
    """What was read from the files sent with a request."""

    rupture: Rupture | None = None
    stations: Stations | None = None
    ground: Sequence[GroundMap] = ()
    """The first that covers a place gives its Vs30."""
    warnings: Sequence[str] = ()


def shake_sites(request: ScenarioRequest, files: ScenarioFiles, buildings: Sites) -> ScenarioShaking:
    """The hazard, with its warnings. `buildings` are distinct places, with any Vs30 of their own."""
    measures = request.ordinates
    if 2 * len(buildings) * len(measures) > MOST_VALUES:
        raise TooLargeError(
            f"{len(buildings):,} sites times {len(measures)} measures pass the limit of "
            f"{MOST_VALUES // 2:,}; ask for fewer measures"
        )
    predictor, notes = predictor_of(request, files.rupture)
    sites, assumed = _grounded(buildings, request, files.ground)
    conditions = predictor.conditions(sites)
    check_reach(predictor.rupture, float(conditions.joyner_boore.min()), sites.lon, sites.lat)
    notes += _ground_notes(sites, assumed) + predictor.cautions(conditions)
    recordings = None
    if files.stations is not None:
        ground = _station_ground(files.stations.sites, request, files.ground, sites)
        recordings = compare(replace(files.stations, sites=ground), predictor, request)
        notes += recordings.notes
    medians, sigmas, between, local_shares, pins, freedom, reports = {}, {}, {}, {}, {}, {}, []
    for measure in measures:
        field = predictor.field(measure, conditions)
        if recordings:
            evidence = recordings.evidence(measure).fitted()
            at_stations = predictor.field(measure, predictor.conditions(recordings.stations.sites))
            reports.append(recordings.report(measure, evidence, float(at_stations.between.mean())))
            field, left = evidence.condition(field, sites.lon, sites.lat)
            local_shares[measure] = np.array(evidence.local_share)
            if len(evidence.pins):
                pins[measure], freedom[measure] = evidence.pins, left
        medians[measure], between[measure] = np.exp(field.log_median), field.between.copy()
        sigmas[measure] = np.sqrt(field.between**2 + field.within**2)
    return ScenarioShaking(
        sites.lon,
        sites.lat,
        medians,
        sigmas,
        between,
        {measure: np.array(request.correlation_range or default_range(measure)) for measure in measures},
        local_shares,
        pins,
        freedom,
        component=component_of(predictor.weights),
        warnings=(*files.warnings, *notes),
        stations=recordings.listed() if recordings else (),
        report=ScenarioReport(
            rupture=report_of(predictor.rupture),
            setting=predictor.setting,
            region=predictor.region,
            ground_motion_models=request.weights,
            stations=reports,
        ),
    )


def component_of(models: Iterable[str]) -> Component:
    """That of the named ground-motion models, or the geometric mean where they differ."""
    components = {MODELS[name].component for name in models}
    return components.pop() if len(components) == 1 else GEOMETRIC_MEAN


def _grounded(sites: Sites, request: ScenarioRequest, maps: Sequence[GroundMap]) -> tuple[Sites, int]:
    """With the maps' ground, and then the request's number; and how many gaps that number filled."""
    for ground in maps:
        sites = sites.filled_from(ground)
    gaps = np.isnan(sites.vs30)
    number = request.vs30.default if isinstance(request.vs30, Vs30Column) else request.vs30
    if number is None:
        return sites, 0
    return replace(sites, vs30=np.where(gaps, number, sites.vs30)), 0 if gaps.all() and not maps else int(
        gaps.sum()
    )


def _ground_notes(sites: Sites, assumed: int) -> list[str]:
    gaps = np.flatnonzero(np.isnan(sites.vs30))
    if len(gaps):
        raise InputError(
            f"vs30: {len(gaps):,} of {len(sites):,} sites have none, the first at "
            f"lon {sites.lon[gaps[0]]:g}, lat {sites.lat[gaps[0]]:g}; give a number, "
            "a column with a default, or a site table or raster that covers them"
        )
    note = f"{assumed:,} of {len(sites):,} sites have no Vs30 of their own, and take the request's."
    return [note] if assumed else []


def _station_ground(
    stations: Sites, request: ScenarioRequest, maps: Sequence[GroundMap], buildings: Sites
) -> Sites:
    """A station's own Vs30 comes first. An inventory's column comes last, from the nearest building."""
    last = [buildings] if isinstance(request.vs30, Vs30Column) and np.isnan(stations.vs30).any() else []
    return _grounded(stations, request, [*maps, *last])[0]
