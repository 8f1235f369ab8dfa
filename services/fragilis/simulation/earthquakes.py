"""The earthquake that a job states for its synthetic motions, and what it does on the job's soil."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from pydantic import Field, field_validator

from fragilis.hazard.ground_motion import bchydro_2016, boore_2014
from fragilis.hazard.ground_motion.base import Conditions, GroundMotionModel, Setting
from fragilis.hazard.ground_motion.chiou_youngs_2014 import usual_top_depth
from fragilis.hazard.ground_motion.durations import significant_duration
from fragilis.motion.generators import FittedArma, GeneratorSpec
from fragilis.motion.scenario import PERIODS, TargetShaking
from fragilis.motion.soils import Soil, SoilSpec, resolve_soil
from fragilis.schema import Request
from fragilis.units import Length

SLAB_DEPTH = 60.0
"""In km, our assumption: the depth at which BC Hydro's term for depth vanishes."""


class StatedEarthquake(Request):
    """The earthquake whose spectral shape and duration synthetic motions take."""

    magnitude: float = Field(ge=4.5, le=9.5)
    """The moment magnitude."""
    distance: Length = Field(ge=0, le=500_000)
    """Such as "15 km": to the rupture's surface projection in an active region, to the rupture on an
    interface, and to the hypocentre in a slab."""
    setting: Setting = "active"
    """The tectonic setting."""

    @field_validator("distance")
    @classmethod
    def _not_kilometres(cls, distance: float) -> float:
        if 0 < distance <= 500:
            raise ValueError(f'a bare number is in metres; write "{distance:g} km", or 0 above the rupture')
        return distance


def check_motions_follow(generator: GeneratorSpec | None, from_records: bool) -> None:
    """Refuse an earthquake for motions that it would not change."""
    if from_records or isinstance(generator, FittedArma):
        raise ValueError("an earthquake shapes synthetic motions, so it cannot be given with records")
    if getattr(generator, "spectrum", None) and getattr(generator, "duration", None):
        raise ValueError("the generator has its own spectrum and duration, so an earthquake changes nothing")


def site_under(soil: SoilSpec, earthquake: StatedEarthquake | None) -> Soil:
    """The site for which motions are made."""
    site = resolve_soil(soil)
    if earthquake is None:
        return site
    name = f"{site.name}, magnitude {earthquake.magnitude:g} at {earthquake.distance / 1000:g} km"
    return replace(site, name=f"{name} ({earthquake.setting})", target=_target(earthquake, site.vs30))


def usual_model(earthquake: StatedEarthquake) -> GroundMotionModel:
    return boore_2014.MODEL if earthquake.setting == "active" else bchydro_2016.MODEL


def conditions_of(earthquake: StatedEarthquake, vs30: float, rake: float | None = None) -> Conditions:
    """At one site, which is not on the hanging wall."""
    active, distance = earthquake.setting == "active", np.array([earthquake.distance / 1000])
    return Conditions(
        rake=rake,
        top_depth=usual_top_depth(earthquake.magnitude) if active else 0.0,
        magnitude=earthquake.magnitude,
        setting=earthquake.setting,
        vs30=np.array([vs30]),
        joyner_boore=distance,
        rupture_distance=np.hypot(distance, usual_top_depth(earthquake.magnitude)) if active else distance,
        hypocentral=distance,
        across_strike=-distance,
        hypocentre_depth=SLAB_DEPTH,
    )


@lru_cache(maxsize=256)
def _target(earthquake: StatedEarthquake, vs30: float) -> TargetShaking:
    model, conditions = usual_model(earthquake), conditions_of(earthquake, vs30)
    measures = ["PGA", *(f"SA({period})" for period in PERIODS[1:])]
    duration = significant_duration(conditions)
    return TargetShaking(
        spectrum=tuple(float(np.exp(model.predict(name, conditions).log_median[0])) for name in measures),
        duration=float(np.exp(duration.log_median[0])),
        duration_log_std=float(np.hypot(duration.between, duration.within)),
        cautions=tuple(model.cautions(conditions)),
    )
