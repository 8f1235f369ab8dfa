"""The generators of synthetic motions that a request can choose, and suites of their motions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, model_validator
from scipy.special import gammaincinv, ndtri

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.motion import scenario
from fragilis.motion.arma import (
    FREQUENCY_FALL,
    STEERED_PERIODS,
    Ground,
    nonstationary_motion,
    stationary_motion,
)
from fragilis.motion.intensity import amplitude, scale_to
from fragilis.motion.matching import MATCHED_PERIODS, extended_spectrum, matched_motion
from fragilis.motion.measures import MeasureName
from fragilis.motion.records import Record
from fragilis.motion.shaping import DURATION_LOG_STD, LENGTH_OVER_DURATION, MEDIAN_DURATION
from fragilis.motion.soils import SiteVelocity, Soil, SoilSpec, resolve_soil
from fragilis.motion.steering import Steering, steer
from fragilis.motion.windows import fit_windows, fitted_motion, shaking_span
from fragilis.schema import RecordSetId, Request, Seed
from fragilis.streams import stream
from fragilis.units import G, Time

FILTER_COV = 0.4
"""The coefficient of variation of omega_g and of zeta_g: Lai (1982), as given by Singhal and Kiremidjian."""
TILT_STD = 0.3
"""Of the spectrum's slant. It brings the scatter of spectral shapes up to that of the scenario's spectra."""
_OMEGA_FRACTILES = (0.001, 0.999)
DURATION_RANGE = (2.0, 60.0)
STATED_DURATION_RANGE = (1.5, 200.0)
"""Of the durations sampled for a stated earthquake, which may be a small one or a great one."""

RecordLookup = Callable[[str], Sequence[Record]]
"""The records of a record set, given its id."""


class _Enveloped(Request):
    duration: Time | None = Field(default=None, ge=DURATION_RANGE[0], le=DURATION_RANGE[1])
    """The 5-95% duration of every motion. If left out, it is sampled: about 11 s, or the earthquake's."""


class _Filtered(_Enveloped):
    sample_soil: bool = True
    """Whether each motion has its own filter, sampled about the soil's."""


class KanaiTajimiArma(_Filtered):
    """ARMA(2,1) motions from the soil's Kanai-Tajimi filter, whose frequency falls with time."""

    name: Literal["kanai-tajimi"] = "kanai-tajimi"


class StationaryArma(_Filtered):
    """ARMA(2,1) motions of constant frequency content, calibrated to an RMS acceleration and a duration."""

    name: Literal["stationary-arma"] = "stationary-arma"


class FittedArma(Request):
    """Nonstationary ARMA(2,1) motions, fitted by moving window to each record of a set in turn."""

    name: Literal["fitted-arma"] = "fitted-arma"
    records: RecordSetId
    """The record set to imitate."""


class Spectrum(Request):
    """A 5%-damped response spectrum."""

    periods: list[Annotated[float, Field(ge=0, le=20)]] = Field(min_length=2, max_length=500)
    """Increasing, in seconds. They should span 0.05 to 5 s. The spectrum is straight between its points on
    logarithmic axes, level before them, and falls as 1/T after them."""
    accelerations: list[Annotated[float, Field(ge=1e-5, le=100)]] = Field(max_length=500)
    """In g, or over the peak ground acceleration: scaling to a level leaves only the shape."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.accelerations) != len(self.periods):
            raise ValueError("give one acceleration per period")
        if any(short >= long for short, long in pairwise(self.periods)):
            raise ValueError("periods must increase")
        return self


class MatchedSpectrum(_Enveloped):
    """Modulated Gaussian motions that all match one spectrum."""

    name: Literal["matched-spectrum"] = "matched-spectrum"
    spectrum: Spectrum | None = None
    """If left out, the median spectrum of the soil."""


class SampledAmplification(_Enveloped):
    """Modulated Gaussian motions, each matched to its own sample of lognormal amplification factors."""

    name: Literal["sampled-amplification"] = "sampled-amplification"
    spectrum: Spectrum | None = None
    """The median. If left out, that of the soil."""
    log_std: float | None = Field(default=None, ge=0, le=1.5)
    """Of the factors, at every period. If left out, it grows with the period as in recorded motions."""


GeneratorSpec = Annotated[
    KanaiTajimiArma | StationaryArma | FittedArma | MatchedSpectrum | SampledAmplification,
    Field(discriminator="name"),
]


def _named(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


GeneratorName = Literal["kanai-tajimi", "stationary-arma", "matched-spectrum", "sampled-amplification"]
Generator = Annotated[
    GeneratorSpec, BeforeValidator(_named, json_schema_input_type=GeneratorName | GeneratorSpec)
]
"""A generator with its options, or its name alone."""


class Scaling(Request):
    """A level of shaking to which every motion is scaled."""

    intensity: MeasureName
    """The intensity measure, such as `PGA` or `SA(0.3)`."""
    level: float = Field(ge=1e-6, le=1000)
    """Its value, in the measure's unit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        amplitude(self.intensity, self.level)
        return self


class SuiteRequest(Request):
    """A suite of synthetic motions."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"soil": "soft", "count": 20, "seed": 1, "scale": {"intensity": "PGA", "level": 0.4}}
            ]
        }
    )

    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""
    generator: Generator = KanaiTajimiArma()
    """How the motions are made."""
    count: int = Field(default=20, ge=1, le=200)
    """The number of motions."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""
    scale: Scaling | None = None
    """If left out, motions have the size of their spectrum or record, or that of a magnitude 7 at 15 km."""


def synthetic_suite(request: SuiteRequest, records: RecordLookup | None = None) -> list[Record]:
    """The first motions that a `monte-carlo` job with the same soil, generator and seed would use."""
    soil, scale = resolve_soil(request.soil), request.scale
    sources = source_records(request.generator, records)
    rms = scale.level if scale and scale.intensity == "RMS" else None
    motions = (
        synthetic_motion(request.generator, soil, request.seed, index, sources, rms)
        for index in range(request.count)
    )
    return [scale_to(motion, scale.intensity, scale.level) if scale else motion for motion in motions]


def source_records(generator: GeneratorSpec, records: RecordLookup | None) -> Sequence[Record]:
    """The records that a generator imitates, if it is one that does."""
    if not isinstance(generator, FittedArma):
        return ()
    if records is None:
        raise InputError("the fitted-arma generator needs a record set")
    return records(generator.records)


def typical_length(generator: GeneratorSpec, sources: Sequence[Record], soil: Soil | None = None) -> float:
    """The mean length of a generator's motions in seconds. Refuses source records that cannot be fitted."""
    if isinstance(generator, FittedArma):
        return float(np.mean([end - start for start, end in map(shaking_span, sources)]))
    median = soil.target.duration if soil and soil.target else MEDIAN_DURATION
    return LENGTH_OVER_DURATION * (generator.duration or median)


def synthetic_motion(
    generator: GeneratorSpec,
    soil: Soil,
    seed: int,
    index: int,
    sources: Sequence[Record] = (),
    rms: float | None = None,
    across: bool = False,
) -> Record:
    """Motion number `index` of a seed. Other soils give other motions from the same random numbers.

    `rms`, in g, is used by `stationary-arma` alone, whose duration depends on it. The motion `across` is
    the other horizontal component: it has the same duration and soil, and noise of its own.
    """
    name = f"{generator.name}-{index + 1:04d}"
    parameters, noise = (
        stream(seed, "motion-parameters", index),
        stream(seed, "motion across" if across else "motion", index),
    )
    if isinstance(generator, FittedArma):
        return fitted_motion(name, fit_windows(sources[index % len(sources)]), noise)
    duration_score = parameters.standard_normal()
    duration = generator.duration or _sampled_duration(soil, duration_score)
    if isinstance(generator, MatchedSpectrum | SampledAmplification):
        return matched_motion(MATCHED_PERIODS, _target(generator, soil, parameters), noise, duration, name)
    ground = Ground(soil.omega_g, soil.zeta_g, soil.omega_f, soil.omega_h, duration)
    if generator.sample_soil:
        ground = _sampled_ground(ground, parameters)
    if soil.target:
        ground = _steering(generator, soil.vs30, soil.target).of(ground)
    if isinstance(generator, StationaryArma) and rms:
        if not soil.target:
            ground = replace(ground, duration=generator.duration or duration_given_rms(rms, duration_score))
        return stationary_motion(name, ground, rms, noise)
    if isinstance(generator, StationaryArma):
        record = stationary_motion(name, ground, 1.0, noise)
    else:
        record = nonstationary_motion(name, ground, noise)
    return scale_to(record, "PGA", _median_peak(soil))


def parameter_scores(generator: GeneratorSpec, seed: int, index: int) -> list[float]:
    """The normal scores of the parameters that `synthetic_motion` draws. Each has a mean of exactly zero.

    They are those of the duration, omega_g, zeta_g and the tilt, as far as the generator samples them.
    """
    if isinstance(generator, FittedArma):
        return []
    rng = stream(seed, "motion-parameters", index)
    scores = [rng.standard_normal()][: generator.duration is None]
    if isinstance(generator, _Filtered) and generator.sample_soil:
        scores += [float(ndtri(rng.uniform(*_OMEGA_FRACTILES))), *rng.standard_normal(2).tolist()]
    return scores


def duration_given_rms(rms: float, score: float) -> float:
    """The 5-95% duration, `score` standard deviations from its median, at an RMS acceleration in g.

    Singhal and Kiremidjian (1997), eqs. 3.22 and 3.23, with Table 3-V's values within 50 km of the rupture.
    """
    rms_score = (np.log(100 * G * rms) - 3.633) / 0.751
    correlation, log_std = -0.705, 0.361
    log_mean = 2.378 + correlation * log_std * rms_score
    return _lognormal_duration(log_mean, log_std * np.sqrt(1 - correlation**2), score)


def _lognormal_duration(log_mean: float, log_std: float, score: float) -> float:
    return min(max(float(np.exp(log_mean + log_std * score)), DURATION_RANGE[0]), DURATION_RANGE[1])


def _sampled_duration(soil: Soil, score: float) -> float:
    if soil.target is None:
        return _lognormal_duration(np.log(MEDIAN_DURATION), DURATION_LOG_STD, score)
    duration = soil.target.duration * np.exp(soil.target.duration_log_std * score)
    return float(np.clip(duration, *STATED_DURATION_RANGE))


def _median_spectrum(soil: Soil, periods: FloatArray | float) -> FloatArray:
    return soil.target.spectrum_at(periods) if soil.target else scenario.median_spectrum(soil.vs30, periods)


@lru_cache(maxsize=256)
def _median_peak(soil: Soil) -> float:
    return float(_median_spectrum(soil, 0.0))


@lru_cache(maxsize=256)
def _steering(
    generator: KanaiTajimiArma | StationaryArma, vs30: float, target: scenario.TargetShaking
) -> Steering:
    """Found on the usual filter of the Vs30, so that a filter of the user's own keeps its character."""
    soil = replace(resolve_soil(SiteVelocity(vs30=vs30)), target=target)
    count = int(np.clip(1000 / (generator.duration or target.duration), 60, 150))
    rng = stream(0, "steering-parameters")
    strata = [rng.permutation(np.arange(0.5, count)) / count for _ in range(4)]
    trials = []
    for of_duration, *shares in zip(*strata, strict=True):
        duration = generator.duration or _sampled_duration(soil, ndtri(of_duration))
        ground = Ground(soil.omega_g, soil.zeta_g, soil.omega_f, soil.omega_h, duration)
        trials.append(_ground_at(ground, *shares) if generator.sample_soil else ground)
    stationary = isinstance(generator, StationaryArma)

    def motion(ground: Ground, index: int) -> Record:
        return nonstationary_motion(
            "", ground, stream(0, "steering", index), 0 if stationary else FREQUENCY_FALL
        )

    guess = np.log(target.spectrum_at(STEERED_PERIODS) / scenario.median_spectrum(vs30, STEERED_PERIODS))
    found = steer(trials, motion, target, Steering(tuple(guess.tolist())))
    return replace(found, stretch=1.0) if stationary else found


def _ground_at(central: Ground, of_omega: float, of_zeta: float, of_tilt: float) -> Ground:
    """The ground at the given quantiles of what `_sampled_ground` draws."""
    shape, log_variance = FILTER_COV**-2, np.log1p(FILTER_COV**2)
    return replace(
        central,
        omega_g=central.omega_g * float(gammaincinv(shape, of_omega)) / shape,
        zeta_g=central.zeta_g * np.exp(np.sqrt(log_variance) * ndtri(of_zeta) - log_variance / 2),
        tilt=TILT_STD * ndtri(of_tilt),
    )


def _sampled_ground(central: Ground, rng: np.random.Generator) -> Ground:
    """A gamma omega_g and a lognormal zeta_g about their means (Section 3.4.2.1), and a normal tilt."""
    shape = FILTER_COV**-2
    log_variance = np.log1p(FILTER_COV**2)
    return replace(
        central,
        omega_g=central.omega_g * float(gammaincinv(shape, rng.uniform(*_OMEGA_FRACTILES))) / shape,
        zeta_g=central.zeta_g * rng.lognormal(-log_variance / 2, np.sqrt(log_variance)),
        tilt=rng.normal(0, TILT_STD),
    )


def _target(
    generator: MatchedSpectrum | SampledAmplification, soil: Soil, rng: np.random.Generator
) -> FloatArray:
    """The spectrum that one motion is to match, in g at MATCHED_PERIODS."""
    if generator.spectrum:
        median = extended_spectrum(
            generator.spectrum.periods, generator.spectrum.accelerations, MATCHED_PERIODS
        )
    else:
        median = _median_spectrum(soil, MATCHED_PERIODS)
    if isinstance(generator, MatchedSpectrum):
        return median
    covariance = scenario.amplification_covariance(MATCHED_PERIODS)
    residuals = np.linalg.cholesky(covariance) @ rng.standard_normal(len(MATCHED_PERIODS))
    if generator.log_std is not None:
        residuals *= generator.log_std / np.sqrt(np.diag(covariance))
    return median * np.exp(residuals)
