"""The targets that a user can state. Each gives its spectrum at any periods, with any warnings."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.hazard import target_spectra
from fragilis.hazard.ground_motion.registry import model_named
from fragilis.hazard.kinds import Hazard, HazardCurves
from fragilis.hazard.scenario.request import ModelName
from fragilis.motion.generators import Spectrum
from fragilis.motion.measures import MeasureName, parse_measure
from fragilis.motion.selection import TargetSpectrum
from fragilis.motion.spectra import band_weights
from fragilis.schema import HazardId, Request
from fragilis.simulation.earthquakes import StatedEarthquake, conditions_of, usual_model
from fragilis.steps import Inputs
from fragilis.units import Speed

Acceleration = Annotated[float, Field(ge=1e-4, le=10)]
Found = tuple[TargetSpectrum, list[str]]
_RARE_EPSILON = 3.0


class OwnSpectrum(Spectrum):
    """Any spectrum, in g."""

    name: Literal["spectrum"]
    log_stds: list[Annotated[float, Field(ge=0, le=2)]] | None = Field(default=None, max_length=500)
    """The deviation of ln Sa at each period, if the records are to match that too."""

    @model_validator(mode="after")
    def _one_deviation_each(self) -> Self:
        if self.log_stds is not None and len(self.log_stds) != len(self.periods):
            raise ValueError("give one of log_stds per period")
        return self

    def at(self, periods: FloatArray, inputs: Inputs) -> Found:
        def between(values: FloatArray) -> FloatArray:
            return target_spectra.between_ordinates(periods, np.array(self.periods), values, "the target")

        log_mean = between(np.log(self.accelerations))
        if self.log_stds is None:
            return TargetSpectrum(periods, log_mean), []
        return target_spectra.scattered(periods, log_mean, between(np.array(self.log_stds))), []


class Eurocode8(Request):
    """The elastic spectrum of type 1, with the recommended corner periods."""

    name: Literal["eurocode-8"]
    pga: Acceleration
    """The design acceleration on rock, in g."""
    ground: target_spectra.GroundType
    """The ground type."""

    def at(self, periods: FloatArray, inputs: Inputs) -> Found:
        beyond = ["Eurocode 8's spectrum ends at 4 s, and is continued beyond"] if periods[-1] > 4 else []
        return TargetSpectrum(
            periods, np.log(target_spectra.eurocode_8(periods, self.pga, self.ground))
        ), beyond


class Asce7(Request):
    """The design spectrum of two periods."""

    name: Literal["asce-7"]
    sds: Acceleration
    """The design spectral acceleration at short periods, in g."""
    sd1: Acceleration
    """The design spectral acceleration at 1 s, in g."""
    long_period: float = Field(default=8, ge=2, le=20)
    """TL, in seconds."""

    def at(self, periods: FloatArray, inputs: Inputs) -> Found:
        return TargetSpectrum(
            periods, np.log(target_spectra.asce_7(periods, self.sds, self.sd1, self.long_period))
        ), []


class UniformHazard(Request):
    """The spectrum of one return period, from hazard curves."""

    name: Literal["uniform-hazard"]
    hazard: HazardId
    """Hazard curves."""
    return_period: float = Field(ge=1, le=1e6)
    """In years."""
    site: tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]] | None = (
        None
    )
    """Longitude and latitude. It may be left out where the hazard has one site."""

    def at(self, periods: FloatArray, inputs: Inputs) -> Found:
        hazard = inputs.one(Hazard, self.hazard)
        if not isinstance(hazard, HazardCurves):
            raise InputError("target.hazard: it holds one earthquake's shaking, and not hazard curves")
        if self.site is None and hazard.site_count > 1:
            raise InputError(f"target.site: the hazard has {hazard.site_count:,} sites, so give lon and lat")
        site = int(hazard.locate(np.array(self.site[:1]), np.array(self.site[1:]))[0]) if self.site else 0
        if site < 0:
            raise InputError("target.site: it is over 15 km from every site of the hazard")
        spectrum = target_spectra.uniform_hazard(periods, hazard, site, self.return_period)
        return TargetSpectrum(periods, np.log(spectrum)), list(hazard.warnings)


class Conditional(Request):
    """The mean and scatter of one earthquake's spectrum, given the level of one measure."""

    name: Literal["conditional"]
    intensity: MeasureName
    """PGA, SA(T) or AvgSA(T1,T2). Every record is scaled to its level."""
    level: Acceleration
    """Of `intensity`, in g."""
    earthquake: StatedEarthquake
    """The one that contributes most to that level, from a disaggregation."""
    vs30: Speed = Field(ge=100, le=2000)
    """The site's average shear-wave velocity in the top 30 m."""
    rake: float | None = Field(default=None, ge=-180, le=180)
    """In degrees: 0 for strike-slip, 90 for reverse and -90 for normal. If left out, it is unknown."""
    ground_motion_model: ModelName | None = None
    """If left out, `boore-2014` in an active region and `bchydro-2016` in a subduction zone."""

    @model_validator(mode="after")
    def _spectral(self) -> Self:
        if parse_measure(self.intensity).kind not in ("PGA", "SA", "AvgSA"):
            raise ValueError("intensity: a spectrum is conditioned on PGA, SA(T) or AvgSA(T1,T2)")
        return self

    def at(self, periods: FloatArray, inputs: Inputs) -> Found:
        given = parse_measure(self.intensity).periods
        own, weights = band_weights(*given) if len(given) == 2 else (np.array(given or [0.01]), np.ones(1))
        model = (
            model_named(self.ground_motion_model)
            if self.ground_motion_model
            else usual_model(self.earthquake)
        )
        conditions, count = conditions_of(self.earthquake, self.vs30, self.rake), len(periods)
        names = [f"SA({period:.6f})" for period in (*periods, *own)]
        found = [model.predict(name, conditions) for name in (names if given else [*names[:-1], "PGA"])]
        whole = target_spectra.scattered(
            np.append(periods, own),
            np.ravel([one.log_median for one in found]),
            np.ravel([np.hypot(one.between, one.within) for one in found]),
        )
        both, epsilon = target_spectra.conditional_spectrum(
            whole, np.append(np.zeros(count), weights), self.level
        )
        assert both.covariance is not None
        warnings = model.cautions(conditions)
        if abs(epsilon) > _RARE_EPSILON:
            warnings.append(
                f"the level lies {epsilon:+.1f} deviations from this earthquake's median, "
                "so it is hardly the earthquake that causes it"
            )
        return TargetSpectrum(periods, both.log_mean[:count], both.covariance[:count, :count]), warnings


Target = Annotated[OwnSpectrum | Eurocode8 | Asce7 | UniformHazard | Conditional, Field(discriminator="name")]
