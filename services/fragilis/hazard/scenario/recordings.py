"""Stations beside the models: which recordings can be used, and what they show."""

from dataclasses import dataclass, replace

import numpy as np

from fragilis.errors import InputError, quote_all
from fragilis.hazard.correlation import default_range
from fragilis.hazard.ground_motion.registry import MODELS
from fragilis.hazard.scenario.conditioning import LEAST_ERROR, Evidence, Residuals
from fragilis.hazard.scenario.prediction import Predictor
from fragilis.hazard.scenario.request import ScenarioRequest
from fragilis.hazard.scenario.sites import Stations
from fragilis.hazard.scenario_report import Outlier, Station, StationReport
from fragilis.motion.components import GEOMETRIC_MEAN, conversion_factor

ENOUGH_FOR_SPREAD = 20
"""From this many stations on, outliers are judged by their own robust spread if it passes the models'."""
LARGEST_BIAS = 2.3
"""In ln(intensity): a factor of ten, which is far likelier a wrong unit than an earthquake."""


@dataclass(frozen=True, eq=False)
class Recordings:
    stations: Stations
    residuals: dict[str, Residuals]
    """By measure, without the outliers."""
    outliers: dict[str, list[Outlier]]
    correlation_range: float | None
    notes: list[str]

    def evidence(self, measure: str) -> Evidence:
        sites, reach = self.stations.sites, self.correlation_range or default_range(measure)
        return Evidence.of(measure, self.residuals, sites.lon, sites.lat, reach)

    def listed(self) -> tuple[Station, ...]:
        stations, values = self.stations, self.stations.values
        left_out = {measure: {one.station for one in each} for measure, each in self.outliers.items()}
        return tuple(
            Station(
                name=name,
                lon=stations.sites.lon[row],
                lat=stations.sites.lat[row],
                recorded={measure: one[row] for measure, one in values.items() if np.isfinite(one[row])},
                outlier=[measure for measure, names in left_out.items() if name in names],
            )
            for row, name in enumerate(stations.names)
        )

    def report(self, measure: str, evidence: Evidence, between: float) -> StationReport:
        """`between` is the models' between-event deviation for the measure."""
        mean, std = evidence.event_term
        return StationReport(
            measure=measure,
            used=int(evidence.is_direct.sum()),
            borrowed=int((~evidence.is_direct).sum()),
            bias=between * mean,
            bias_sigma=between * std,
            scale=evidence.scale,
            local_share=evidence.local_share,
            flagged=self.stations.flagged.get(measure, []),
            outliers=self.outliers.get(measure, []),
        )


def compare(stations: Stations, predictor: Predictor, request: ScenarioRequest) -> Recordings:
    """The stations' residuals in every recorded measure that the models give."""
    stations, notes = usable(stations, predictor)
    if stations.are_geometric_means and request.station_component:
        raise InputError("station_component: a stationlist.json gives each channel, so it cannot apply")
    if not (stations.are_geometric_means or request.station_component):
        notes.append("The stations' values are taken as geometric means; see station_component.")
    conditions = predictor.conditions(stations.sites)
    residuals: dict[str, Residuals] = {}
    outliers: dict[str, list[Outlier]] = {}
    found = Recordings(stations, residuals, outliers, request.correlation_range, notes)
    for measure, values in stations.values.items():
        if np.isnan(values).all():
            continue
        try:
            log_median, between, within = predictor.field(measure, conditions)
        except InputError as error:
            notes.append(f"The stations' {measure} is not used: {error}.")
            continue
        values = values * conversion_factor(measure, request.station_component, GEOMETRIC_MEAN)
        own = Residuals(
            np.log(values) - log_median, between, within, np.hypot(stations.sigmas[measure], LEAST_ERROR)
        )
        _check_unit(measure, own)
        bias = between * replace(found, residuals={measure: own}).evidence(measure).event_term[0]
        scores = (own.values - bias) / np.sqrt(between**2 + within**2 + stations.sigmas[measure] ** 2)
        if np.isfinite(scores).sum() >= ENOUGH_FOR_SPREAD:
            scores /= max(1.0, 1.4826 * np.nanmedian(np.abs(scores)))
        is_outlier = np.abs(scores) > (request.outlier_deviations or np.inf)
        residuals[measure] = replace(own, values=np.where(is_outlier, np.nan, own.values))
        outliers[measure] = [
            Outlier(
                station=stations.names[row],
                recorded=values[row],
                expected=np.exp(log_median[row] + bias[row]),
                deviations=scores[row],
            )
            for row in np.flatnonzero(is_outlier).tolist()
        ]
    if all(np.isnan(one.values).all() for one in residuals.values()):
        raise InputError("no station has a recording that can be used", notes)
    if names := list(dict.fromkeys(one.station for each in outliers.values() for one in each)):
        notes.append(f"Recordings of {len(names)} stations are left out as outliers: {quote_all(names)}.")
    return found


def usable(stations: Stations, predictor: Predictor) -> tuple[Stations, list[str]]:
    """Those with a Vs30, within the distance for which every model holds.

    Beyond it the residuals tell of the models' decay with distance, and would pass for the event's bias.
    """
    conditions, no_ground = predictor.conditions(stations.sites), np.isnan(stations.sites.vs30)
    too_far = np.zeros(len(no_ground), bool)
    for name in predictor.weights:
        for field, _, farthest in MODELS[name].ranges(conditions):
            if field in ("joyner_boore", "rupture_distance", "hypocentral"):
                too_far |= getattr(conditions, field) > farthest
    reasons = {"lie beyond the models' range of distance": too_far, "have no Vs30": no_ground & ~too_far}
    notes = [
        f"{rows.sum():,} of {len(rows):,} stations {why}, and are not used."
        for why, rows in reasons.items()
        if rows.any()
    ]
    return stations[np.flatnonzero(~(too_far | no_ground))], notes


def _check_unit(measure: str, residuals: Residuals) -> None:
    if abs(typical := float(np.nanmedian(residuals.values))) > LARGEST_BIAS:
        raise InputError(
            f"the stations' {measure} is typically {np.exp(typical):.2g} times what the models expect; "
            "check its unit, and that the rupture is that of the recordings"
        )
