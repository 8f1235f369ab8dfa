"""The hoops near a member's ends, for shear and confinement, by ACI 318-89."""

import math

from fragilis.structure.building import Detailing, Materials, Section, altered
from fragilis.structure.materials import BAR_DIAMETERS, bar_area
from fragilis.structure.sections.curvature import core_size
from fragilis.structure.sections.strength import SHEAR_FACTOR, concrete_shear_strength, root_strength
from fragilis.units import INCH, PSI

HOOP_DIAMETERS = tuple(BAR_DIAMETERS[number] for number in (3, 4, 5))
CLOSEST_SPACING = 3 * INCH
SPACING_STEP = INCH / 2


def with_beam_hoops(
    section: Section, materials: Materials, detailing: Detailing, shear: float, sway_shear: float
) -> Section:
    """The beam with stirrups for a design `shear`, of which its hinges give `sway_shear`."""
    hinges_govern = detailing == "special" and sway_shear > shear / 2  # 21.7.2.1
    concrete = 0.0 if hinges_govern else concrete_shear_strength(section, materials)
    ratio = _ratio_for_shear(section, materials, shear, concrete)
    depth = section.effective_depth
    if detailing == "gravity":
        heavy = ratio * materials.hoop_yield > 4 * root_strength(materials)
        widest = min(depth / 2, 24 * INCH) / (2 if heavy else 1)  # 11.5.4
    else:
        widest = min(depth / 4, 8 * section.bar_diameter, 24 * HOOP_DIAMETERS[0], 12 * INCH)  # 21.3.3.2
    diameter, legs, spacing = _choose(ratio * section.width, widest, fewest_legs=2)
    return with_hoops(section, diameter, legs, 2, spacing)


def with_column_hoops(
    section: Section,
    materials: Materials,
    detailing: Detailing,
    shear: float,
    axial_load: float,
    per_face: int,
) -> Section:
    """The square column with ties for a design `shear` at its least factored `axial_load`."""
    lightly_loaded = axial_load < section.area * materials.concrete_strength / 20
    concrete = concrete_shear_strength(section, materials, axial_load)
    ratio = _ratio_for_shear(
        section, materials, shear, 0 if detailing == "special" and lightly_loaded else concrete
    )
    per_length, bar = ratio * section.width, section.bar_diameter
    sizes = HOOP_DIAMETERS[1:] if bar > BAR_DIAMETERS[10] else HOOP_DIAMETERS  # 7.10.5.1
    needs_hoops = shear > SHEAR_FACTOR * concrete / 2  # 11.5.5.1
    legs = per_face // 2 + 1  # Every other bar is held (7.10.5.3).
    if detailing == "special":
        core = core_size(section)[0]
        confining = max(0.3 * (section.area / core**2 - 1), 0.09)  # Eqs. 21-3 and 21-4.
        per_length = max(per_length, confining * core * materials.concrete_strength / materials.hoop_yield)
        widest = min(section.width / 4, 4 * INCH)
        legs = max(legs, math.ceil(core / (14 * INCH)) + 1)
    elif detailing == "intermediate":
        widest = min(8 * bar, 24 * sizes[0], section.width / 2, 12 * INCH)  # 21.9.5.1
    else:
        per_length = per_length if needs_hoops else 0.0
        widest = min(16 * bar, 48 * sizes[0], section.width)  # 7.10.5.2
    if needs_hoops:
        widest = min(widest, section.effective_depth / 2)  # 11.5.4.1
    diameter, legs, spacing = _choose(per_length, widest, legs, sizes)
    return with_hoops(section, diameter, legs, legs, spacing)


def _ratio_for_shear(section: Section, materials: Materials, shear: float, concrete: float) -> float:
    """Av / (b s), from the code's least (eq. 11-14) to the most that the web can use (11.5.6.8)."""
    stress = (shear / SHEAR_FACTOR - concrete) / (section.width * section.effective_depth)
    return min(max(stress, 50 * PSI), 8 * root_strength(materials)) / materials.hoop_yield


def _choose(
    area_per_length: float, widest: float, fewest_legs: int, sizes: tuple[float, ...] = HOOP_DIAMETERS
) -> tuple[float, int, float]:
    """The diameter, legs and spacing of the lightest hoops that need not crowd."""
    closest = min(CLOSEST_SPACING, widest)
    needed = area_per_length * closest
    legs = max(fewest_legs, math.ceil(needed / bar_area(sizes[-1])))
    diameter = next((size for size in sizes if legs * bar_area(size) >= needed), sizes[-1])
    spacing = min(legs * bar_area(diameter) / area_per_length, widest) if area_per_length else widest
    return diameter, legs, math.floor(spacing / SPACING_STEP + 1e-9) * SPACING_STEP


def with_hoops(section: Section, diameter: float, legs: int, cross_legs: int, spacing: float) -> Section:
    leg = bar_area(diameter)
    return altered(
        section,
        hoop_area=legs * leg,
        cross_hoop_area=cross_legs * leg,
        hoop_diameter=diameter,
        hoop_spacing=spacing,
    )
