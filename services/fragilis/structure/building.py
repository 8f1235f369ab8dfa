"""A reinforced-concrete frame as an engineer draws it: geometry, sections, materials and loads."""

from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from fragilis.arrays import FloatArray

Detailing = Literal["special", "intermediate", "gravity"]


@dataclass(frozen=True)
class Materials:
    """Strengths and stiffnesses in Pa."""

    concrete_strength: float
    steel_strength: float
    concrete_modulus: float
    steel_modulus: float = 200e9
    hoop_strength: float | None = None
    """None where the hoops are of the same steel as the bars."""

    @property
    def hoop_yield(self) -> float:
        return self.hoop_strength or self.steel_strength


@dataclass(frozen=True)
class Section:
    """A rectangular section, bent in the plane of its depth. A column's top is its left face."""

    width: float
    depth: float
    cover: float
    """From a face to the centre of the bars along it."""
    top_steel: float
    bottom_steel: float
    side_steel: float
    """The area of all bars between those two layers."""
    bar_diameter: float
    hoop_area: float
    """The area of all legs of one set of hoops that run along the depth."""
    hoop_spacing: float
    hoop_diameter: float = 0.0095
    cross_hoop_area: float | None = None
    """The area of the legs that run across the width; None for the same as `hoop_area`."""
    jacketed: bool = False
    """A jacket's bars are deformed, whatever the building's are."""

    @property
    def area(self) -> float:
        return self.width * self.depth

    @property
    def inertia(self) -> float:
        """The gross section's second moment of area."""
        return self.width * self.depth**3 / 12

    @property
    def effective_depth(self) -> float:
        return self.depth - self.cover

    @property
    def steel_area(self) -> float:
        return self.top_steel + self.bottom_steel + self.side_steel

    @property
    def hoop_ratio(self) -> float:
        """The area of the hoops' legs over that of the concrete they cross."""
        return self.hoop_area / (self.width * self.hoop_spacing)


SectionGrid = tuple[tuple[Section, ...], ...]


@dataclass(frozen=True)
class Masonry:
    """The masonry of an infill wall. Strengths and moduli are means, in Pa."""

    strength: float
    """In compression across the bed joints, as of a prism."""
    sliding_strength: float
    """Of the bed joints, with no load on them."""
    cracking_strength: float
    """In shear, from a diagonal compression test."""
    horizontal_modulus: float
    vertical_modulus: float
    shear_modulus: float
    unit_weight: float
    """N/m3."""

    def scaled(self, factor: float) -> "Masonry":
        """With every strength and modulus times `factor`."""
        scaled = {name: factor * value for name, value in vars(self).items()}
        return Masonry(**scaled | {"unit_weight": self.unit_weight})


@dataclass(frozen=True)
class Infill:
    """A masonry wall in one bay of one storey. Both count from zero."""

    storey: int
    bay: int
    masonry: Masonry
    thickness: float
    opening_area: float = 0.0
    """Of doors and windows, over the wall's area."""
    opening_length: float = 0.0
    """Their width over the wall's length."""
    height: float = 1.0
    """Over the clear height. A lower wall braces nothing, and shortens the columns beside it."""
    share: float = 1.0
    """Where one frame stands for all parallel frames, the part of them that have this wall."""
    drift_factor: float = 1.0
    """On the drifts at which the wall cracks, peaks and fails."""
    vertical_stress: float = 0.0
    """Pa, from load that came after the wall was laid. In a building there is little."""


@dataclass(frozen=True, eq=False)
class Building:
    """One plane frame of a building, with the floor area that it carries. Storeys count from the ground."""

    storey_heights: FloatArray
    bay_widths: FloatArray
    floor_masses: FloatArray
    columns: SectionGrid
    """A row per storey, an entry per column line."""
    beams: SectionGrid
    """A row per floor, an entry per bay: the section at the beam's ends."""
    materials: Materials
    """Nominal, until a method replaces them with sampled ones."""
    dead_loads: FloatArray
    """N/m on each floor's beams, their own weight included."""
    live_loads: FloatArray
    """N/m on each floor's beams, as used in design."""
    tributary_width: float
    detailing: Detailing
    infill: tuple[Infill, ...] = ()
    """The walls' weight is in the loads and masses already."""
    weak_joints: bool = False
    """Whether the joints have no ties, and so can fail in shear."""
    plain_bars: bool = False
    joint_loads: FloatArray | float = 0.0
    """N on each joint during an earthquake, from the beams that run across the frame: (storeys, lines)."""


Part = TypeVar("Part", Section, Infill, Building)


def altered(part: Part, **changes: Any) -> Part:
    """What `dataclasses.replace` gives, but several times faster. One sample needs it by the hundred."""
    if unknown := changes.keys() - vars(part):
        raise TypeError(f"{type(part).__name__} has no field {unknown.pop()}")
    copy = object.__new__(type(part))
    vars(copy).update(vars(part), **changes)
    return copy
