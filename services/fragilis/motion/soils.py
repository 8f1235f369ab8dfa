"""Soils: a name, a Vs30 or Kanai-Tajimi parameters, resolved to all three."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag

from fragilis.motion.scenario import TargetShaking
from fragilis.schema import Request
from fragilis.units import Speed

SoilName = Literal["rock", "firm", "soft"]
NAMED_VS30: dict[str, float] = {"rock": 760.0, "firm": 450.0, "soft": 200.0}
"""Our choice: the reference rock of hazard maps, a site of NEHRP class C, and a soft one of class D."""

FILTER_VS30, _OMEGA_G, _ZETA_G, _OMEGA_F, _OMEGA_H = zip(
    # Fitted so that the default motions have the median spectral shape of the scenario earthquake.
    (150.0, 7.4, 0.80, 0.20, 49.0),
    (200.0, 10.9, 0.80, 0.20, 49.0),
    (300.0, 15.5, 0.72, 0.79, 57.0),
    (450.0, 20.6, 0.58, 1.06, 78.0),
    (760.0, 27.2, 0.47, 1.20, 279.0),
    (1500.0, 29.0, 0.57, 0.54, 169.0),
    strict=True,
)
"""Fitted to the median shape of the default earthquake, for PGA and 0.08 to 4 s, by the benchmark
`agreement.soil_filters`. Lai (1982) found a mean omega_g of 26.7 rad/s on rock."""


class SiteVelocity(Request):
    """A site known by its shear-wave velocity."""

    vs30: Speed = Field(ge=FILTER_VS30[0], le=FILTER_VS30[-1])
    """The average shear-wave velocity of the top 30 m, m/s."""


class KanaiTajimi(Request):
    """A site known by its Kanai-Tajimi filter."""

    omega_g: float = Field(ge=2, le=60)
    """The ground's circular frequency, rad/s."""
    zeta_g: float = Field(ge=0.05, le=0.95)
    """The ground's damping ratio."""
    vs30: Speed | None = Field(default=None, ge=FILTER_VS30[0], le=FILTER_VS30[-1])
    """For the design of the building. If left out, that of the site with the same `omega_g`."""


def _soil_form(value: Any) -> str | None:
    if isinstance(value, dict):
        return (
            "[vs30]" if set(value) == {"vs30"} else "[filter]" if {"omega_g", "zeta_g"} & set(value) else None
        )
    forms: dict[type, str] = {str: "[name]", SiteVelocity: "[vs30]", KanaiTajimi: "[filter]"}
    return forms.get(type(value))


SoilSpec = Annotated[
    Annotated[SoilName, Tag("[name]")]
    | Annotated[SiteVelocity, Tag("[vs30]")]
    | Annotated[KanaiTajimi, Tag("[filter]")],
    Discriminator(
        _soil_form,
        custom_error_type="soil",
        custom_error_message='must be rock, firm, soft, {"vs30": ...} or {"omega_g": ..., "zeta_g": ...}',
    ),
]


@dataclass(frozen=True)
class Soil:
    """A site. Frequencies are in rad/s; each is the central value about which motions are sampled."""

    name: str
    vs30: float
    omega_g: float
    zeta_g: float
    omega_f: float
    """The corner below which the ground has little motion: that of a second-order high-pass filter."""
    omega_h: float
    """The corner above which the ground absorbs the motion: that of a second-order low-pass filter."""
    target: TargetShaking | None = None
    """What a stated earthquake does here. None stands for the default one."""


def resolve_soil(spec: SoilSpec) -> Soil:
    """The Vs30 and the filter of a soil, whichever of them was given."""
    if isinstance(spec, str):
        return _site(spec, NAMED_VS30[spec])
    if isinstance(spec, SiteVelocity):
        return _site(f"Vs30 {spec.vs30:g} m/s", spec.vs30)
    vs30 = float(round(_log_interpolate(spec.omega_g, _OMEGA_G, FILTER_VS30)))
    site = _site(f"Kanai-Tajimi {spec.omega_g:.3g} rad/s, {spec.zeta_g:.2g}", vs30)
    return replace(site, vs30=spec.vs30 or vs30, omega_g=spec.omega_g, zeta_g=spec.zeta_g)


@lru_cache(maxsize=256, typed=True)
def _site(name: str, vs30: float) -> Soil:
    columns = (_OMEGA_G, _ZETA_G, _OMEGA_F, _OMEGA_H)
    omega_g, zeta_g, omega_f, omega_h = (_log_interpolate(vs30, FILTER_VS30, column) for column in columns)
    return Soil(name, vs30, omega_g, zeta_g, omega_f, omega_h)


def _log_interpolate(x: float, xs: tuple[float, ...], ys: tuple[float, ...]) -> float:
    return float(np.exp(np.interp(np.log(x), np.log(xs), np.log(ys))))
