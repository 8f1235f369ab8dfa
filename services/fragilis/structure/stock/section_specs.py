"""How a user describes one member: by its section and reinforcement, or by its properties."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from fragilis.schema import Request
from fragilis.structure.building import Section
from fragilis.structure.materials import BAR_DIAMETERS, bar_area
from fragilis.units import Area, FlexuralStiffness, Force, Length, Moment, to_si

MOST_STEEL = 0.10
"""A share of the section above which the bars cannot be placed; codes stop at 0.08."""


def _bar_diameter(value: Any) -> Any:
    if not (isinstance(value, str) and value.startswith("#")):
        return to_si(value, "m")
    sizes = {f"#{number}": diameter for number, diameter in BAR_DIAMETERS.items()}
    if value not in sizes:
        raise ValueError(f"unknown bar size; use one of {', '.join(sizes)}, or a diameter")
    return sizes[value]


BarDiameter = Annotated[
    float, Field(ge=0.003, le=0.06), BeforeValidator(_bar_diameter, json_schema_input_type=float | str)
]


class Bars(Request):
    """A group of longitudinal bars."""

    count: int | None = Field(default=None, ge=1, le=200)
    """The number of bars."""
    area: Area | None = Field(default=None, ge=1e-5, le=1)
    """The area of the whole group, in place of `count`."""
    diameter: BarDiameter
    """In m, with a unit ("25 mm"), or as a US size ("#9")."""

    @model_validator(mode="after")
    def _count_or_area(self) -> Self:
        if (self.count is None) == (self.area is None):
            raise ValueError("give either count or area")
        return self

    @property
    def steel(self) -> float:
        return self.area or (self.count or 0) * bar_area(self.diameter)


class Hoops(Request):
    """The hoops or stirrups near a member's ends."""

    diameter: BarDiameter
    """In m, with a unit ("10 mm"), or as a US size ("#3")."""
    spacing: Length = Field(ge=0.02, le=1.5)
    """Along the member."""
    legs: float = Field(default=2, ge=1, le=30)
    """The legs of one set that run along the depth, and so resist shear. A diagonal leg counts in part."""
    cross_legs: float | None = Field(default=None, ge=1, le=30)
    """The legs that run across the width. If left out: `legs` with `bars`, and 2 with `top` and `bottom`."""


class SectionSpec(Request):
    """A rectangular section at a member's ends. Give either `bars`, or `top` and `bottom`."""

    width: Length = Field(ge=0.1, le=4)
    """Across the plane of the frame."""
    depth: Length = Field(ge=0.1, le=4)
    """In the plane of the frame."""
    cover: Length = Field(default=0.04, ge=0, le=0.2)
    """Clear cover to the hoops."""
    bars: Bars | None = None
    """Bars round the perimeter, the same number on each face: 4, 8, 12 and so on."""
    top: Bars | None = None
    """Bars along the top face, which is a column's left face. Count slab bars that act with a beam."""
    bottom: Bars | None = None
    """Bars along the bottom face, which is a column's right face."""
    side: Bars | None = None
    """All bars between `top` and `bottom`."""
    hoops: Hoops
    """The hoops or stirrups near the member's ends."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not (self.top and self.bottom) if self.bars is None else (self.top or self.bottom or self.side):
            raise ValueError("give either bars, or top and bottom (with side if there are any)")
        if self.bars and (self.bars.count or 0) % 4:
            raise ValueError("bars needs a count of 4, 8, 12 and so on; otherwise give top, bottom and side")
        section = self.section()
        if section.cover > 0.35 * section.depth or section.cover > 0.45 * section.width:
            raise ValueError("the cover, hoops and bars leave no core inside this width and depth")
        if section.steel_area > MOST_STEEL * section.area:
            raise ValueError(f"the bars take up more than {MOST_STEEL:.0%} of the section")
        if self.hoops.spacing < self.hoops.diameter or section.hoop_ratio > MOST_STEEL:
            raise ValueError("the hoops are too heavy to fit at this spacing")
        return self

    def section(self) -> Section:
        """The section as the analysis takes it."""
        if self.bars:
            steel, diameter = self.bars.steel, self.bars.diameter
            count = 4 * max(round(steel / bar_area(diameter) / 4), 1)
            top = bottom = steel * (count // 4 + 1) / count
            side = max(steel - 2 * top, 0.0)
        else:
            assert self.top and self.bottom
            top, bottom, side = self.top.steel, self.bottom.steel, self.side.steel if self.side else 0.0
            diameter = (top * self.top.diameter + bottom * self.bottom.diameter) / (top + bottom)
        hoops, leg = self.hoops, bar_area(self.hoops.diameter)
        return Section(
            width=self.width,
            depth=self.depth,
            cover=self.cover + hoops.diameter + diameter / 2,
            top_steel=top,
            bottom_steel=bottom,
            side_steel=side,
            bar_diameter=diameter,
            hoop_area=hoops.legs * leg,
            hoop_spacing=hoops.spacing,
            hoop_diameter=hoops.diameter,
            cross_hoop_area=(hoops.cross_legs or (hoops.legs if self.bars else 2)) * leg,
        )


class BeamProperties(Request):
    """A member given by its stiffness and strength. Rotations are plastic, in radians."""

    EI: FlexuralStiffness = Field(ge=1, le=1e16)
    """The flexural stiffness."""
    EA: Force | None = Field(default=None, ge=1e3, le=1e18)
    """Not used in a beam, since floors are rigid."""
    yield_moment: Moment = Field(ge=1, le=1e15)
    """In sagging, and in hogging too unless `negative_yield_moment` is given."""
    negative_yield_moment: Moment | None = Field(default=None, ge=1, le=1e15)
    """The size of the yield moment in hogging, or with a column's left face in tension."""
    ultimate_rotation: float | None = Field(default=None, ge=1e-4, le=1)
    """The rotation capacity in damage indices. If left out, 0.05: that of a well-confined member."""
    capping_rotation: float | None = Field(default=None, ge=1e-4, le=1)
    """The rotation at peak strength, for the degrading law. If left out, `ultimate_rotation`."""
    post_capping_rotation: float | None = Field(default=None, ge=1e-3, le=10)
    """The further rotation over which strength would fall to zero. If left out, twice `capping_rotation`."""


class ColumnProperties(BeamProperties):
    """A column given by its stiffness and by its strength under its gravity load."""

    EA: Force = Field(ge=1e3, le=1e18)
    """The axial stiffness."""
