"""How a user describes infill: as walls of masonry, or as panels of a given stiffness and strength."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fragilis.schema import Request
from fragilis.structure.building import Building, Infill
from fragilis.structure.elements.frame import Spring
from fragilis.structure.elements.panels import infill_panel, plastic_panel
from fragilis.structure.masonry import MASONRY, THICKNESSES, MasonryName, masonry_of_strength
from fragilis.units import Force, Length, LineLoad, Stress

Place = Annotated[int, Field(ge=1, le=40)]
Places = Annotated[tuple[Place, ...], Field(min_length=1, max_length=40)]


class InfillSpec(Request):
    """Masonry walls that fill some bays of some storeys."""

    masonry: MasonryName | None = None
    """Hollow clay: `weak` (80 mm), `medium` (240 mm) or `strong` (300 mm). Give this or `strength`."""
    strength: Stress | None = Field(default=None, ge=0.3e6, le=40e6)
    """The mean compressive strength of a prism, Pa."""
    thickness: Length | None = Field(default=None, ge=0.04, le=0.6)
    """If left out, that of the named `masonry`."""
    storeys: Places | None = None
    """From 1 at the ground. If left out, all; leave out 1 for an open ground storey."""
    bays: Places | None = None
    """From 1 at the left. If left out, all."""
    openings: float = Field(default=0, ge=0, le=0.9)
    """The area of doors and windows over that of the wall."""
    opening_length: float | None = Field(default=None, gt=0, le=1)
    """Their width over the wall's length. If left out, the square root of `openings`."""
    height: float = Field(default=1, ge=0.1, le=1)
    """Over the storey's clear height. A lower wall braces nothing, and makes short columns."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.masonry is None) == (self.strength is None):
            raise ValueError("give either masonry (weak, medium or strong) or its strength")
        if self.strength and not self.thickness:
            raise ValueError("masonry given by its strength needs a thickness")
        if self.opening_length and not 0 < self.openings <= self.opening_length:
            raise ValueError("opening_length needs openings, of an area no greater than it")
        if 0.9 < self.height < 1:
            raise ValueError("height: give at most 0.9 for a wall that stops short of the beam, or else 1")
        return self


def _as_list(value: Any) -> Any:
    return [{"masonry": value}] if isinstance(value, str) else [value] if isinstance(value, dict) else value


Walls = Annotated[
    tuple[InfillSpec, ...],
    Field(max_length=480),
    BeforeValidator(_as_list, json_schema_input_type=list[InfillSpec] | InfillSpec | MasonryName),
]


class Construction(Request):
    """What a frame of known sections has beside them."""

    infill: Walls = ()
    """A kind of masonry, one set of walls, or a list in which later walls replace earlier ones."""
    joints: Literal["tied", "untied"] = "tied"
    """Joints with no ties can fail in shear."""
    bars: Literal["deformed", "plain"] = "deformed"
    """Whether the longitudinal bars are deformed or plain."""


class PanelSpec(Request):
    """One panel, by its horizontal stiffness and strength in either direction."""

    storey: Place
    """From 1 at the ground."""
    bay: Place
    """From 1 at the left."""
    stiffness: LineLoad = Field(ge=1e3, le=1e12)
    """N/m, before it cracks."""
    strength: Force = Field(ge=10, le=1e9)
    """At its peak, N."""
    law: Literal["infill", "bilinear"] = "infill"
    """`infill` cracks, softens and pinches. `bilinear` is elastic and then perfectly plastic."""

    def spring(self, storey_heights: Sequence[float]) -> Spring:
        make = infill_panel if self.law == "infill" else plastic_panel
        return make(
            self.storey - 1, self.bay - 1, storey_heights[self.storey - 1], self.strength, self.stiffness
        )


def check_places(infill: Sequence[InfillSpec], panels: Sequence[PanelSpec], storeys: int, bays: int) -> None:
    """Raises ValueError for a wall or a panel outside the frame, or two panels in one place."""
    named = [(f"infill.{n}", each.storeys or [1], each.bays or [1]) for n, each in enumerate(infill)]
    named += [(f"panels.{n}", [each.storey], [each.bay]) for n, each in enumerate(panels)]
    for name, *places in named:
        for what, given, count in zip(("storey", "bay"), places, (storeys, bays), strict=True):
            if max(given) > count:
                raise ValueError(f"{name}: there is no {what} {max(given)}; they count from 1 to {count}")
    seen: dict[tuple[int, int], int] = {}
    for number, panel in enumerate(panels):
        if (first := seen.setdefault((panel.storey, panel.bay), number)) != number:
            raise ValueError(f"panels.{number}: its storey and bay are those of panels.{first}")


def walls_of(specs: Sequence[InfillSpec], storeys: int, bays: int) -> tuple[Infill, ...]:
    walls = {}
    for spec in specs:
        masonry = MASONRY[spec.masonry] if spec.masonry else masonry_of_strength(spec.strength or 0.0)
        thickness = spec.thickness or THICKNESSES[spec.masonry or "medium"]
        length = spec.opening_length or math.sqrt(spec.openings)
        for storey in spec.storeys or range(1, storeys + 1):
            for bay in spec.bays or range(1, bays + 1):
                walls[storey, bay] = Infill(
                    storey - 1, bay - 1, masonry, thickness, spec.openings, length, spec.height
                )
    return tuple(walls[place] for place in sorted(walls))


def constructed(building: Building, given: Construction) -> Building:
    """With the walls, joints and bars that were asked for, beside any that its code gave it."""
    return replace(
        building,
        infill=walls_of(given.infill, len(building.storey_heights), len(building.bay_widths)),
        weak_joints=building.weak_joints or given.joints == "untied",
        plain_bars=building.plain_bars or given.bars == "plain",
    )
