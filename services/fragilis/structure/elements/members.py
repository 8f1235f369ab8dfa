"""A member's stiffness and hinges from its section, for a member bent in double curvature."""

import math
from typing import NamedTuple

from fragilis.structure.building import Materials, Section
from fragilis.structure.sections.curvature import KeyPoints, Point, key_points_both_ways
from fragilis.structure.sections.degradation import (
    PEAK_OVER_YIELD,
    capping_rotations,
    energy_ratio,
    post_capping_rotation,
    residual_strength,
)
from fragilis.structure.sections.shear_failure import (
    DUCTILE_SHEAR_SHARE,
    column_shear_strength,
    drift_at_axial_failure,
    drift_at_shear_failure,
)
from fragilis.structure.sections.strength import shear_strength
from fragilis.units import MPA

Pair = tuple[float, float]
"""A value for positive bending, and one for negative."""

REPORT_HINGE_LENGTH = 0.09
"""Over the member's length: Singhal and Kiremidjian (1997), 4.2.1."""
REPORT_END_ELEMENT = 0.15
"""Over the member's length: each of the two short elements of its three, in their Section 4.3.3."""
LEAST_ROTATION = 0.002
"""Our floor on plastic rotations, so that a brittle hinge still has a backbone and a finite damage index."""
LEAST_STRENGTH = 0.01
"""Our floor on a hinge's strength, over that of its section unloaded, for a sample that its load crushes."""
PLAIN_PEAK_OVER_YIELD = 1.077
SHEAR_PINCHING = 0.5
"""Our choice for members that fail in shear: the medium pinching of Ibarra, Medina and Krawinkler (2005)."""


class Member(NamedTuple):
    """An elastic member between two like hinges. The fields mean what they do in `frame.Hinges`."""

    length: float
    flexural_stiffness: float
    yield_moment: Pair
    hardening_stiffness: float
    """The moment gained per radian of plastic rotation."""
    capping_rotation: Pair
    post_capping_rotation: Pair
    ultimate_rotation: Pair
    residual: float
    energy_capacity: float
    pinching: float = 1.0
    shear_critical: bool = False

    @property
    def rotational_stiffness(self) -> float:
        """6EI/L."""
        return 6 * self.flexural_stiffness / self.length

    @property
    def hardening(self) -> float:
        return self.hardening_stiffness / self.rotational_stiffness


def report_member(section: Section, materials: Materials, length: float, axial_load: float = 0.0) -> Member:
    """The member of Singhal and Kiremidjian (1997), Section 4.2: flexure alone, yielding at first yield.

    Its stiffness is the secant to that point, and its section hardens from there to its greatest moment at
    the ultimate curvature. The report has no falling branch; that of `standard_member` is used.
    """
    curves = key_points_both_ways(section, materials, axial_load)
    yields, ultimates = [curve.first_yield for curve in curves], [curve.ultimate for curve in curves]
    moments = _floored(section, materials, [point.moment for point in yields])
    positive, negative = (
        max(end.curvature * REPORT_HINGE_LENGTH * length, LEAST_ROTATION) for end in ultimates
    )
    peaks = [max(curve.nominal_moment, curve.ultimate.moment) for curve in curves]
    stiffness = _secant_stiffness(section, materials, yields)
    plastic_curvature = sum(end.curvature for end in ultimates) - sum(start.curvature for start in yields)
    slope = max(sum(peaks) - sum(moments), 0.0) / plastic_curvature if plastic_curvature > 0 else 0.0
    member = _flexural_member(
        section, materials, length, axial_load, stiffness, moments, (positive, negative)
    )
    return member._replace(hardening_stiffness=end_element_hardening(stiffness, slope, length))


def end_element_hardening(stiffness: float, slope: float, length: float) -> float:
    """The stiffness of the one hinge that stands for the report's member of three elements (Section 4.3.3).

    `stiffness` and `slope` are the section's moment over curvature before and after yield. Each element is
    an elastoplastic beam beside an elastic one of rigidity `slope`. The hinge gives the same end moments
    until the inner end of a short element yields too, at 1.43 times the yield moment in pure sway.
    """
    share = min(slope / stiffness, 0.5)
    return 4 * stiffness / (REPORT_END_ELEMENT * length) * share / (1 - share)


def standard_member(
    section: Section,
    materials: Materials,
    length: float,
    axial_load: float = 0.0,
    span_load: float = 0.0,
    plain_bars: bool = False,
) -> Member:
    """The member as laboratory tests show it, over its clear `length`: with bar slip, and failure in shear.

    It yields at the section's nominal moment. A beam has no `axial_load`, and a `span_load` in N/m.
    """
    positive, negative = key_points_both_ways(section, materials, axial_load, concrete_strain=0.002)
    moments = _floored(section, materials, [positive.nominal_moment, negative.nominal_moment])
    hinge_length = _hinge_length(section, materials, length / 2)
    rotations = _rotation_capacity(positive, hinge_length), _rotation_capacity(negative, hinge_length)
    stiffness = _effective_stiffness(
        section, materials, length / 2, [positive.first_yield, negative.first_yield]
    )
    member = _flexural_member(section, materials, length, axial_load, stiffness, moments, rotations)
    if plain_bars:
        member = _with_plain_bars(member, section, materials, axial_load)
        rotations = member.ultimate_rotation
    member = _limited_by_shear(member, section, materials, axial_load, span_load)
    capping, falling = member.capping_rotation, member.post_capping_rotation
    ultimate = min(rotations[0], capping[0] + falling[0]), min(rotations[1], capping[1] + falling[1])
    return member if ultimate == member.ultimate_rotation else member._replace(ultimate_rotation=ultimate)


def between_centres(member: Member, length: float) -> Member:
    """The member that spans `length`, joint centre to joint centre, and sways as the clear member does.

    It yields at the same shear and fails at the same sway. Half of each joint counts as rigid, as in the
    implicit joint model of ASCE 41-13, 10.4.2.2.1.
    """
    ratio = length / member.length

    def shortened(rotations: Pair) -> Pair:
        return rotations[0] / ratio, rotations[1] / ratio

    return member._replace(
        length=length,
        flexural_stiffness=member.flexural_stiffness * (2 * ratio / (1 + ratio)) ** 3,
        yield_moment=(member.yield_moment[0] * ratio, member.yield_moment[1] * ratio),
        hardening_stiffness=member.hardening_stiffness * ratio**2,
        capping_rotation=shortened(member.capping_rotation),
        post_capping_rotation=shortened(member.post_capping_rotation),
        ultimate_rotation=shortened(member.ultimate_rotation),
        energy_capacity=member.energy_capacity / ratio,
    )


def _floored(section: Section, materials: Materials, moments: list[float]) -> Pair:
    steel = min(section.top_steel, section.bottom_steel)
    least = LEAST_STRENGTH * steel * materials.steel_strength * section.effective_depth
    return max(moments[0], least), max(moments[1], least)


def _rotation_capacity(curve: KeyPoints, hinge_length: float) -> float:
    return max((curve.ultimate.curvature - curve.first_yield.curvature) * hinge_length, LEAST_ROTATION)


def _hinge_length(section: Section, materials: Materials, shear_span: float) -> float:
    """Paulay and Priestley (1992): a share of the span, and the yielding of bars inside the joint."""
    penetration = 0.022 * section.bar_diameter * materials.steel_strength / MPA
    return max(0.08 * shear_span + penetration, 2 * penetration)


def _secant_stiffness(section: Section, materials: Materials, yields: list[Point]) -> float:
    """The mean of both directions' moment over curvature, and no more than the gross section's EI."""
    gross = materials.concrete_modulus * section.inertia
    secants = [point.moment / point.curvature if point.moment > 0 else gross for point in yields]
    return min(sum(secants) / 2, gross)


def _effective_stiffness(
    section: Section, materials: Materials, shear_span: float, yields: list[Point]
) -> float:
    """The EI that gives the yield displacement of flexure, bar slip and shear: Elwood and Eberhard (2009)."""
    strain = sum(max(point.curvature * (section.effective_depth - point.neutral_axis), 0) for point in yields)
    bar_stress = materials.steel_modulus * strain / 2
    bond_stress = 0.8 * math.sqrt(materials.concrete_strength / MPA) * MPA
    slip = 3 * section.bar_diameter * bar_stress / (8 * bond_stress * shear_span)
    shear_stiffness = 0.2 * materials.concrete_modulus * 5 / 6 * section.area
    flexure = (1 + slip) / _secant_stiffness(section, materials, yields)
    return 1 / (flexure + 3 / (shear_stiffness * shear_span**2))


def _flexural_member(
    section: Section,
    materials: Materials,
    length: float,
    axial_load: float,
    stiffness: float,
    moments: Pair,
    ultimate_rotation: Pair,
) -> Member:
    axial_ratio = min(axial_load / (section.area * materials.concrete_strength), 1.0)
    positive, negative = capping_rotations(section, materials, axial_ratio)
    positive, negative = max(positive, LEAST_ROTATION), max(negative, LEAST_ROTATION)
    falling = max(post_capping_rotation(section, axial_ratio), LEAST_ROTATION)
    yield_rotation = sum(moments) / 2 * length / (6 * stiffness)
    return Member(
        length=length,
        flexural_stiffness=stiffness,
        yield_moment=moments,
        hardening_stiffness=(PEAK_OVER_YIELD - 1) * sum(moments) / (positive + negative),
        capping_rotation=(positive, negative),
        post_capping_rotation=(falling, falling),
        ultimate_rotation=ultimate_rotation,
        residual=residual_strength(axial_ratio),
        energy_capacity=energy_ratio(section, axial_ratio) * yield_rotation,
    )


def _with_plain_bars(member: Member, section: Section, materials: Materials, axial_load: float) -> Member:
    """The backbone of O'Reilly and Sullivan (2019), pinched as the bars slip.

    Their tests end at an axial ratio of 0.25. Beyond it we allow no more rotation than deformed bars have.
    """
    axial_ratio = max(axial_load / (section.area * materials.concrete_strength), 0.1)
    curvature = 2.1 * materials.steel_strength / (materials.steel_modulus * section.depth)
    hinge_length = 0.04 * member.length + 0.022 * section.bar_diameter * materials.steel_strength / MPA
    ultimate = (22.651 - 47.348 * min(axial_ratio, 0.25) - 1) * curvature * hinge_length
    falling = PLAIN_PEAK_OVER_YIELD * curvature * hinge_length / (0.1437 * axial_ratio + 0.0034)
    capping = max(ultimate - 0.2 * falling, LEAST_ROTATION)
    if axial_ratio > 0.25:
        capping, falling = min(capping, *member.capping_rotation), min(falling, *member.post_capping_rotation)
        ultimate = capping + 0.2 * falling
    moment = sum(member.yield_moment) / 2
    return member._replace(
        flexural_stiffness=min(moment / curvature, materials.concrete_modulus * section.inertia),
        hardening_stiffness=(PLAIN_PEAK_OVER_YIELD - 1) * moment / capping,
        capping_rotation=(capping, capping),
        post_capping_rotation=(falling, falling),
        ultimate_rotation=(ultimate, ultimate),
        pinching=SHEAR_PINCHING,
    )


def _limited_by_shear(
    member: Member, section: Section, materials: Materials, axial_load: float, span_load: float
) -> Member:
    """The member unchanged if its shear strength outlasts any ductility; otherwise cut short by shear.

    Where shear strength is the lower, the hinges yield at the shear strength and fall at once. Where it
    is the lower only after cycling has worn it down, they yield in flexure and fall at the drift of shear
    failure. Either way strength is gone at the drift of axial failure.
    """
    if axial_load > 0:
        strength = column_shear_strength(section, materials, axial_load, member.length / 2)
    else:
        strength = shear_strength(section, materials)
    gravity_shear = span_load * member.length / 2
    sway_shear = sum(member.yield_moment) / member.length
    if gravity_shear + sway_shear <= DUCTILE_SHEAR_SHARE * strength:
        return member
    share = min(max((strength - gravity_shear) / sway_shear, LEAST_STRENGTH), 1.0)
    yield_drift = sum(member.yield_moment) / 2 / member.rotational_stiffness
    shear_drift = drift_at_shear_failure(section, materials, axial_load, gravity_shear + sway_shear)
    capping = min(shear_drift - yield_drift, *member.capping_rotation) if share == 1 else 0
    return failing_in_shear(member, section, materials, axial_load, share, capping)


def failing_in_shear(
    member: Member,
    section: Section,
    materials: Materials,
    axial_load: float,
    share: float,
    capping: float = 0,
) -> Member:
    """The member that fails in shear at a `share` of its yield moments, after turning by `capping`."""
    moments = (share * member.yield_moment[0], share * member.yield_moment[1])
    yield_drift, capping = sum(moments) / 2 / member.rotational_stiffness, max(capping, LEAST_ROTATION)
    to_axial_failure = drift_at_axial_failure(section, materials, axial_load) - capping
    falling = max(min(to_axial_failure, *member.post_capping_rotation), yield_drift, LEAST_ROTATION)
    return member._replace(
        yield_moment=moments,
        hardening_stiffness=share * member.hardening_stiffness,
        capping_rotation=(capping, capping),
        post_capping_rotation=(falling, falling),
        residual=0.0,
        pinching=SHEAR_PINCHING,
        shear_critical=True,
    )
