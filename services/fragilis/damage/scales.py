"""Damage scales: a measure of response, and the values of it at which each state begins."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, field_validator

from fragilis.errors import InputError
from fragilis.schema import Request

NO_DAMAGE = "none"

DamageMeasure = Literal[
    "park-ang",
    "storey-drift",
    "roof-drift",
    "ductility",
    "chung",
    "bracci",
    "softening",
    "crack-width",
    "ems-98",
]
ScaleName = Literal[
    "park-ang",
    "fema-356",
    "hazus",
    "hazus-high-code",
    "hazus-moderate-code",
    "hazus-low-code",
    "hazus-pre-code",
    "chung",
    "crack-width",
    "ems-98",
]

_LARGEST_THRESHOLD = {
    "storey-drift": (0.2, "drifts are fractions, so 2% is 0.02"),
    "roof-drift": (0.2, "drifts are fractions, so 2% is 0.02"),
    "crack-width": (0.05, "widths are in metres, so 0.5 mm is 0.0005"),
    "ems-98": (5.0, "the grades run from 1 to 5"),
    "softening": (1.0, "the index lies between 0 and 1"),
}


class OwnScale(Request):
    """The user's own damage states."""

    measure: DamageMeasure
    """The measure of the response that the states are defined by."""
    states: dict[
        Annotated[str, Field(min_length=1, max_length=100)], Annotated[float, Field(ge=1e-6, le=100)]
    ] = Field(min_length=1, max_length=10)
    """The value of the measure at which each state begins. States are ordered by these values."""

    @field_validator("states")
    @classmethod
    def _check(cls, states: dict[str, float], info: Any) -> dict[str, float]:
        names = [name.strip().lower() for name in states]
        if NO_DAMAGE in names or "" in names or len(set(names)) < len(names):
            raise ValueError(f"each state needs its own name, other than {NO_DAMAGE!r}")
        ordered = dict(sorted(states.items(), key=lambda item: item[1]))
        if any(low == high for low, high in pairwise(ordered.values())):
            raise ValueError("each state needs its own threshold")
        largest, hint = _LARGEST_THRESHOLD.get(info.data.get("measure"), (100, ""))
        if max(states.values()) > largest:
            raise ValueError(f"thresholds must not pass {largest:g}: {hint}")
        return ordered


def _damage_form(value: Any) -> str | None:
    return "[name]" if isinstance(value, str) else "[own]" if isinstance(value, dict | OwnScale) else None


DamageSpec = Annotated[
    Annotated[ScaleName, Tag("[name]")] | Annotated[OwnScale, Tag("[own]")],
    Discriminator(
        _damage_form,
        custom_error_type="damage",
        custom_error_message='must be the name of a scale, or {"measure": ..., "states": {...}}',
    ),
]


@dataclass(frozen=True)
class DamageScale:
    """Ordered states, least severe first. A state is reached where the measure is at least its threshold."""

    name: str
    measure: DamageMeasure
    states: tuple[str, ...]
    thresholds: tuple[float, ...]


PARK_ANG = DamageScale(
    "park-ang", "park-ang", ("minor", "moderate", "severe", "collapse"), (0.1, 0.2, 0.5, 1.0)
)
"""Singhal and Kiremidjian (1997), Table 3-I."""
EMS_98 = DamageScale("ems-98", "ems-98", ("D1", "D2", "D3", "D4", "D5"), (1.0, 2.0, 3.0, 4.0, 5.0))
_FIXED_SCALES = (
    PARK_ANG,
    EMS_98,
    # Their Table 3-II, after Hatamoto et al. (1990). Its first state begins just above zero: we take 0.01.
    DamageScale("chung", "chung", ("minor", "repairable", "irreparable", "unsafe"), (0.01, 0.2, 0.5, 1.0)),
    # Their Section 3.3: cracks that take epoxy injection, and cracks that need a V-cut first.
    DamageScale("crack-width", "crack-width", ("minor", "moderate"), (0.0005, 0.0008)),
    # FEMA 356, Table C1-3: transient drift of concrete frames. A state is the passing of that level's limit.
    DamageScale(
        "fema-356",
        "storey-drift",
        ("immediate-occupancy", "life-safety", "collapse-prevention"),
        (0.01, 0.02, 0.04),
    ),
)

HAZUS_STATES = ("slight", "moderate", "extensive", "complete")
_HAZUS_ROOF_DRIFTS = {
    # Hazus 6.1, concrete moment frames: C1L, C1M and C1H.
    "high": ((0.005, 0.01, 0.03, 0.08), (0.0033, 0.0067, 0.02, 0.0533), (0.0025, 0.005, 0.015, 0.04)),
    "moderate": (
        (0.005, 0.0087, 0.0233, 0.06),
        (0.0033, 0.0058, 0.0156, 0.04),
        (0.0025, 0.0043, 0.0117, 0.03),
    ),
    "low": ((0.005, 0.008, 0.02, 0.05), (0.0033, 0.0053, 0.0133, 0.0333), (0.0025, 0.004, 0.01, 0.025)),
    "pre": ((0.004, 0.0064, 0.016, 0.04), (0.0027, 0.0043, 0.0107, 0.0267), (0.002, 0.0032, 0.008, 0.02)),
}
_HAZUS_CODE_OF_DETAILING = {"special": "high", "intermediate": "moderate", "gravity": "pre"}


def resolve_damage(spec: DamageSpec, storeys: int | None = None, detailing: str | None = None) -> DamageScale:
    """The states and thresholds of a scale. Only Hazus's depend on the building's storeys and detailing.

    A Hazus code level may stand in place of the detailing.
    """
    if isinstance(spec, OwnScale):
        return DamageScale(spec.measure, spec.measure, tuple(spec.states), tuple(spec.states.values()))
    if spec.startswith("hazus"):
        return _hazus_scale(spec, storeys, detailing)
    return next(scale for scale in _FIXED_SCALES if scale.name == spec)


def _hazus_scale(name: str, storeys: int | None, detailing: str | None) -> DamageScale:
    code = _HAZUS_CODE_OF_DETAILING.get(detailing or "", detailing) if name == "hazus" else name.split("-")[1]
    if storeys is None:
        raise InputError("damage: the Hazus scales depend on the number of storeys, which is not known here")
    if code is None:
        raise InputError(
            "damage: this building states no detailing, so name the code level: "
            + ", ".join(f"hazus-{level}-code" for level in _HAZUS_ROOF_DRIFTS)
        )
    height = 0 if storeys <= 3 else 1 if storeys <= 7 else 2
    return DamageScale(f"hazus-{code}-code", "roof-drift", HAZUS_STATES, _HAZUS_ROOF_DRIFTS[code][height])
