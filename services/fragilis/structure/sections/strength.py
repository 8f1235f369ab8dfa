"""Nominal strengths of a rectangular section by ACI 318-89. Compression is positive; units are SI."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragilis.arrays import FloatArray
from fragilis.structure.building import Materials, Section
from fragilis.structure.compiling import entry, inner
from fragilis.structure.sections.equilibrium import axis_search
from fragilis.structure.sections.working_stress import allowable_moment
from fragilis.units import PSI

CRUSHING_STRAIN = 0.003
FLEXURE_FACTOR = 0.9
COMPRESSION_FACTOR = 0.7
SHEAR_FACTOR = 0.85
"""The strength reduction factors of ACI 318-89, as given in Hwang and Hsu (1991), Section 3."""
REDUCED_STRENGTH, PARTIAL_FACTORS, ALLOWABLE_STRESS = range(3)
"""The ways to check a column: by those factors, with design strengths, or with allowable stresses."""


Strengths = tuple[float, float, float, float]
"""The last four fields of `_Section`."""


class _Section(NamedTuple):
    width: float
    depth: float
    cover: float
    compression_steel: float
    side_steel: float
    tension_steel: float
    concrete_strength: float
    steel_strength: float
    steel_modulus: float
    block_ratio: float


def block_ratio(concrete_strength: float) -> float:
    """The stress block's depth over that of the neutral axis (10.2.7.3)."""
    return min(max(1.05 - 0.05 * concrete_strength / (1000 * PSI), 0.65), 0.85)


@inner
def _forces(section: _Section, neutral_axis: float) -> tuple[float, float]:
    """The axial force and the moment about mid-depth when the extreme fibre crushes (10.2)."""
    block = min(section.block_ratio * neutral_axis, section.depth)
    stress = 0.85 * section.concrete_strength
    force = stress * section.width * block
    moment = force * (section.depth - block) / 2
    areas = (section.compression_steel, section.side_steel / 2, section.side_steel / 2, section.tension_steel)
    for layer in range(4):
        position = section.cover + layer * (section.depth - 2 * section.cover) / 3
        elastic = section.steel_modulus * CRUSHING_STRAIN * (1 - position / neutral_axis)
        # Bars displace the block's concrete gradually, so that the force has no jump.
        displaced = stress * min(max(0.5 + 2 * (block - position) / section.cover, 0.0), 1.0)
        bars = areas[layer] * (min(max(elastic, -section.steel_strength), section.steel_strength) - displaced)
        force += bars
        moment += bars * (section.depth / 2 - position)
    return force, moment


_balance = axis_search(_forces, 30)


@inner
def _moment_at(section: _Section, axial_load: float) -> float:
    shallowest, deepest = 1e-9 * section.depth, 16 * section.depth
    shallow, deep = _balance(section, axial_load, shallowest, deepest)
    if shallow == shallowest or deep == deepest:
        return 0.0
    return max(_forces(section, (shallow + deep) / 2)[1], 0.0)


@entry
def _fill_moments(values: tuple[float, ...], axial_loads: FloatArray, moments: FloatArray) -> None:
    for index in range(len(axial_loads)):
        moments[index] = _moment_at(_Section(*values), axial_loads[index])


def _strengths(materials: Materials) -> Strengths:
    concrete = float(materials.concrete_strength)
    return concrete, float(materials.steel_strength), float(materials.steel_modulus), block_ratio(concrete)


def flexural_strengths(
    section: Section, materials: Materials, axial_loads: ArrayLike, negative: bool = False
) -> FloatArray:
    """The nominal moment Mn under each axial load; 0 where the section cannot carry that load.

    Strain compatibility with Whitney's stress block (ACI 318-89, 10.2). `negative` bending has the top in
    tension. Side bars stand in two layers, at the thirds between the top and bottom bars.
    """
    steel = (section.top_steel, section.side_steel, section.bottom_steel)
    values = (section.width, section.depth, section.cover, *(steel[::-1] if negative else steel))
    loads = np.asarray(axial_loads, dtype=float)
    moments = np.empty(loads.size)
    _fill_moments((*map(float, values), *_strengths(materials)), loads.flatten(), moments)
    return moments.reshape(loads.shape)


def flexural_strength(
    section: Section, materials: Materials, axial_load: float = 0.0, negative: bool = False
) -> float:
    """`flexural_strengths` for one axial load."""
    return float(flexural_strengths(section, materials, axial_load, negative))


def axial_strength(section: Section, materials: Materials) -> float:
    """The squash load P0 (ACI 318-89, 10.3.5, before its allowance for eccentricity)."""
    concrete = 0.85 * materials.concrete_strength * (section.area - section.steel_area)
    return concrete + materials.steel_strength * section.steel_area


def root_strength(materials: Materials) -> float:
    """The code's sqrt(f'c), taken in psi, as a stress in Pa."""
    return math.sqrt(materials.concrete_strength / PSI) * PSI


def concrete_shear_strength(section: Section, materials: Materials, axial_load: float = 0.0) -> float:
    """Vc (ACI 318-89, eqs. 11-3, 11-4 and 11-9)."""
    axial = 1 + axial_load / section.area / ((2000 if axial_load > 0 else 500) * PSI)
    return 2 * max(axial, 0.0) * root_strength(materials) * section.width * section.effective_depth


def hoop_shear_strength(section: Section, materials: Materials) -> float:
    """Vs, up to the limit at which the web crushes (ACI 318-89, eq. 11-17 and 11.5.6.8)."""
    stress = min(section.hoop_ratio * materials.hoop_yield, 8 * root_strength(materials))
    return stress * section.width * section.effective_depth


def shear_strength(section: Section, materials: Materials, axial_load: float = 0.0) -> float:
    """The nominal shear strength Vn = Vc + Vs (ACI 318-89, eq. 11-2)."""
    return concrete_shear_strength(section, materials, axial_load) + hoop_shear_strength(section, materials)


@inner
def _column_resists(section: _Section, axial_load: float, moment: float, check: int) -> bool:
    """Whether a tied column's design strength covers a factored load (9.3.2.2 and 10.3.5.2)."""
    if check == PARTIAL_FACTORS:
        return _moment_at(section, axial_load) > moment
    if check == ALLOWABLE_STRESS:
        shape = (section.width, section.depth, section.cover, section.tension_steel, section.side_steel)
        stresses = (section.concrete_strength, section.steel_strength)
        return allowable_moment(shape, stresses, axial_load) > moment
    area = section.width * section.depth
    steel = section.compression_steel + section.side_steel + section.tension_steel
    squash = 0.85 * section.concrete_strength * (area - steel) + section.steel_strength * steel
    if axial_load > 0.8 * COMPRESSION_FACTOR * squash:
        return False
    compressed = min(max(axial_load / (0.1 * section.concrete_strength * area), 0.0), 1.0)
    factor = FLEXURE_FACTOR + compressed * (COMPRESSION_FACTOR - FLEXURE_FACTOR)
    return factor * _moment_at(section, axial_load / factor) > moment


@entry
def _fill_ratios(
    depths: FloatArray,
    widths: FloatArray,
    face_shares: FloatArray,
    cover: float,
    strengths: Strengths,
    axial_loads: FloatArray,
    moments: FloatArray,
    ratio_limits: tuple[float, float],
    check: int,
    ratios: FloatArray,
) -> None:
    for column in range(len(depths)):
        sides, share, ratio = (depths[column], widths[column]), face_shares[column], ratio_limits[0]
        for case in range(len(moments)):
            load, moment = axial_loads[case, column], moments[case, column]
            if _column_resists(_column(sides, cover, ratio, share, strengths), load, moment, check):
                continue
            low, ratio = ratio, ratio_limits[1]
            if not _column_resists(_column(sides, cover, ratio, share, strengths), load, moment, check):
                ratio = np.inf
                break
            while ratio - low > 1e-5:
                middle = (low + ratio) / 2
                if _column_resists(_column(sides, cover, middle, share, strengths), load, moment, check):
                    ratio = middle
                else:
                    low = middle
        ratios[column] = ratio


@inner
def _column(
    sides: tuple[float, float],
    cover: float,
    ratio: float,
    face_share: float,
    strengths: Strengths,
) -> _Section:
    depth, width = sides
    steel = ratio * depth * width
    face, side = face_share * steel, (1 - 2 * face_share) * steel
    return _Section(width, depth, cover, face, side, face, *strengths)


def required_column_ratios(
    sides: tuple[FloatArray, FloatArray],
    face_share: FloatArray | float,
    cover: float,
    materials: Materials,
    axial_loads: FloatArray,
    moments: FloatArray,
    limits: tuple[float, float],
    check: int = REDUCED_STRENGTH,
) -> FloatArray:
    """The least steel ratio with which each column resists all its loads; inf where the upper limit fails.

    `sides` are the depths and the widths, and the loads have one more axis in front, for the cases.
    `face_share` is the part of the steel along one face. `materials` hold the stresses that `check` needs.
    """
    depths, widths = sides
    ratios = np.empty(depths.size)
    _fill_ratios(
        depths.flatten(),
        widths.flatten(),
        np.full(depths.shape, face_share, dtype=float).ravel(),
        cover,
        _strengths(materials),
        np.ascontiguousarray(axial_loads.reshape(len(moments), -1)),
        np.ascontiguousarray(moments.reshape(len(moments), -1)),
        (float(limits[0]), float(limits[1])),
        check,
        ratios,
    )
    return ratios.reshape(depths.shape)
