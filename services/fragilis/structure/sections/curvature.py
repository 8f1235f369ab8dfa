"""Moment-curvature analysis with Kent and Park's concrete and trilinear steel.

Singhal and Kiremidjian (1997), Section 4.2 and Appendix A. Plane sections stay plane, concrete takes no
tension, and the cover does not spall. Compression is positive; units are SI.
"""

import math
from typing import NamedTuple

from fragilis.structure.building import Materials, Section
from fragilis.structure.compiling import entry, inner, uncached
from fragilis.structure.sections.equilibrium import axis_search
from fragilis.units import PSI

PEAK_STRAIN = 0.002
RESIDUAL_STRESS = 0.2
"""The ultimate strain is where the falling branch reaches this part of f'c."""
HARDENING_STRAIN = 0.03
HARDENING_RATIO = 1 / 60
"""The strain at which steel begins to harden, and its modulus then over E: Appendix A."""
TENSILE_RATIO = 1.5
"""Ultimate over yield strength, as specified for Grade 60 bars (ASTM A615)."""


_State = tuple[float, float, float]
"""The fields of a `Point`. Plain tuples pass more quickly into and out of compiled code."""


class Point(NamedTuple):
    """A state of the section in equilibrium with its axial load."""

    moment: float
    curvature: float
    neutral_axis: float
    """Its depth below the compressed face."""


class KeyPoints(NamedTuple):
    """What the methods of `MomentCurvature` of the same names give."""

    first_yield: Point
    nominal_moment: float
    ultimate: Point


class _Fibres(NamedTuple):
    width: float
    depth: float
    cover: float
    compression_steel: float
    side_steel: float
    tension_steel: float
    concrete_strength: float
    falling_slope: float
    steel_strength: float
    steel_modulus: float


def core_size(section: Section) -> tuple[float, float]:
    """The width and the depth of the core, to the outside of the hoops."""
    clear_cover = max(section.cover - section.bar_diameter / 2 - section.hoop_diameter, 0.0)
    return section.width - 2 * clear_cover, section.depth - 2 * clear_cover


def confinement_ratio(section: Section) -> float:
    """The volume of the hoops over that of the core (eq. A.1)."""
    width, depth = core_size(section)
    along = section.hoop_area * (depth - section.hoop_diameter)
    across = (section.cross_hoop_area or section.hoop_area) * (width - section.hoop_diameter)
    return (along + across) / (width * depth * section.hoop_spacing)


def falling_slope(section: Section, materials: Materials) -> float:
    """Z, the loss of stress over f'c per unit strain past the peak (eqs. 4.5 and 4.6)."""
    psi = max(materials.concrete_strength / PSI, 1500)  # Eq. 4.6 has a pole at 1,000 psi.
    unconfined = (3 + 0.002 * psi) / (psi - 1000)
    confined = 0.75 * confinement_ratio(section) * math.sqrt(min(core_size(section)) / section.hoop_spacing)
    return 0.5 / (unconfined + confined - PEAK_STRAIN)


class MomentCurvature(NamedTuple):
    """A section bent one way under a constant axial load."""

    fibres: _Fibres
    axial_load: float

    def at_strains(self, concrete: float, steel: float) -> Point:
        """The state in which the extreme concrete fibre or the tension steel first reaches its strain.

        The moment and the curvature are zero if the axial load alone takes the concrete past its strain.
        """
        return Point(*_at_strains(tuple(self.fibres), self.axial_load, concrete, steel))

    def first_yield(self, concrete_strain: float = 0.0015) -> Point:
        """The tension steel yields, unless the concrete reaches `concrete_strain` first (Section 4.2.2)."""
        return self.key_points(concrete_strain).first_yield

    def nominal_moment(self) -> float:
        """The strength before hardening: the largest moment up to strains of 0.004 and 0.015.

        The limits are those of Priestley, Calvi and Kowalsky (2007). Under a high axial load a poorly
        confined section peaks before them.
        """
        return self.key_points().nominal_moment

    def ultimate(self) -> Point:
        """The concrete's stress has fallen to 20% of f'c, or a bar is at its strength (Section 4.2.1)."""
        return self.key_points().ultimate

    def key_points(self, concrete_strain: float = 0.0015) -> KeyPoints:
        """All three, from one call of the compiled code."""
        first_yield, nominal, ultimate = _key_points(tuple(self.fibres), self.axial_load, concrete_strain)
        return KeyPoints(Point(*first_yield), nominal, Point(*ultimate))

    def reversed(self) -> "MomentCurvature":
        """Bent the other way."""
        fibres = self.fibres
        turned = fibres._replace(
            compression_steel=fibres.tension_steel, tension_steel=fibres.compression_steel
        )
        return MomentCurvature(turned, self.axial_load)


def moment_curvature(
    section: Section, materials: Materials, axial_load: float = 0.0, negative: bool = False
) -> MomentCurvature:
    """The section ready for analysis. `negative` bending has the top in tension."""
    steel = (section.top_steel, section.side_steel, section.bottom_steel)
    values = (
        section.width,
        section.depth,
        section.cover,
        *(steel[::-1] if negative else steel),
        materials.concrete_strength,
        falling_slope(section, materials),
        materials.steel_strength,
        materials.steel_modulus,
    )
    return MomentCurvature(_Fibres._make(map(float, values)), float(axial_load))


def key_points_both_ways(
    section: Section, materials: Materials, axial_load: float, concrete_strain: float = 0.0015
) -> tuple[KeyPoints, KeyPoints]:
    """In positive and in negative bending."""
    curve = moment_curvature(section, materials, axial_load)
    positive = curve.key_points(concrete_strain)
    if section.top_steel == section.bottom_steel:
        return positive, positive
    return positive, curve.reversed().key_points(concrete_strain)


@inner
def _concrete_integrals(strain: float, slope: float) -> tuple[float, float]:
    """The integrals of stress and of stress times strain, up to `strain`, over f'c (eqs. 4.4, 4.5)."""
    rising = min(max(strain, 0.0), PEAK_STRAIN) / PEAK_STRAIN
    area = PEAK_STRAIN * rising**2 * (1 - rising / 3)
    first_moment = PEAK_STRAIN**2 * rising**3 * (2 / 3 - rising / 4)
    past = max(strain - PEAK_STRAIN, 0.0)
    falling = past - slope * past**2 / 2
    return area + falling, first_moment + PEAK_STRAIN * falling + past**2 / 2 - slope * past**3 / 3


@inner
def _steel_stress(strain: float, strength: float, modulus: float) -> float:
    size = abs(strain)
    stress = min(modulus * size, strength) + HARDENING_RATIO * modulus * max(size - HARDENING_STRAIN, 0.0)
    return math.copysign(min(stress, TENSILE_RATIO * strength), strain)


@inner
def _forces(limited: tuple[_Fibres, float, float], neutral_axis: float) -> tuple[float, float]:
    """The axial force and the moment about mid-depth, at the first of the two limiting strains."""
    fibres, concrete, steel = limited
    curvature = _limit_curvature(fibres, neutral_axis, concrete, steel)
    top = _concrete_integrals(curvature * neutral_axis, fibres.falling_slope)
    bottom = _concrete_integrals(curvature * (neutral_axis - fibres.depth), fibres.falling_slope)
    scale = fibres.concrete_strength * fibres.width / curvature
    force = scale * (top[0] - bottom[0])
    moment = force * (fibres.depth / 2 - neutral_axis) + scale * (top[1] - bottom[1]) / curvature
    areas = (fibres.compression_steel, fibres.side_steel / 2, fibres.side_steel / 2, fibres.tension_steel)
    for layer in range(4):
        position = fibres.cover + layer * (fibres.depth - 2 * fibres.cover) / 3
        strain = curvature * (neutral_axis - position)
        bars = areas[layer] * _steel_stress(strain, fibres.steel_strength, fibres.steel_modulus)
        force += bars
        moment += bars * (fibres.depth / 2 - position)
    return force, moment


@inner
def _limit_curvature(fibres: _Fibres, neutral_axis: float, concrete: float, steel: float) -> float:
    below = fibres.depth - fibres.cover - neutral_axis
    return steel / below if steel * neutral_axis < concrete * below else concrete / neutral_axis


_balance = axis_search(_forces, 26)


@inner
def _limit_state(fibres: _Fibres, axial_load: float, concrete: float, steel: float) -> _State:
    limited, shallow, deep = (fibres, concrete, steel), 0.0, fibres.depth
    # Past the peak strain the force falls again as the axis deepens, so the bracket grows in small steps.
    while _forces(limited, deep)[0] < axial_load:
        shallow, deep = deep, 1.1 * deep
        if deep > 50 * fibres.depth:
            return 0.0, 0.0, deep
    deep = _balance(limited, axial_load, shallow, deep)[1]
    return _forces(limited, deep)[1], _limit_curvature(fibres, deep, concrete, steel), deep


@uncached
def _at_strains(values: tuple[float, ...], axial_load: float, concrete: float, steel: float) -> _State:
    return _limit_state(_Fibres(*values), axial_load, concrete, steel)


@entry
def _key_points(values: tuple[float, ...], load: float, yield_strain: float) -> tuple[_State, float, _State]:
    fibres = _Fibres(*values)
    nominal = -math.inf
    for concrete in (0.002, 0.003, 0.004):
        nominal = max(nominal, _limit_state(fibres, load, concrete, 0.015)[0])
    crushed = PEAK_STRAIN + (1 - RESIDUAL_STRESS) / fibres.falling_slope
    gain = (TENSILE_RATIO - 1) * fibres.steel_strength
    broken = HARDENING_STRAIN + gain / (HARDENING_RATIO * fibres.steel_modulus)
    first_yield = _limit_state(fibres, load, yield_strain, fibres.steel_strength / fibres.steel_modulus)
    return first_yield, nominal, _limit_state(fibres, load, crushed, broken)
