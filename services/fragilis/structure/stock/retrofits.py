"""How a user describes a retrofit, and what it does to a building. The defaults are our assumptions."""

import math
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fragilis.schema import Request
from fragilis.structure.building import Building, Infill, Materials, Section
from fragilis.structure.design.demands import floor_weights
from fragilis.structure.elements.assembly import column_weights
from fragilis.structure.masonry import MASONRY, THICKNESSES, MasonryName, wall_loads
from fragilis.structure.stock.infill_specs import Places
from fragilis.units import G, Length, Stress

NO_SECTIONS = "retrofit: it changes sections, but this frame is given by its properties alone"
JACKET_COVER = 0.035
"""From the jacket's face to the outside of its bars."""
FACE_SHARE = 3 / 8
"""Of eight bars round a column, three lie along each face that bending strains most."""


class Jacket(Request):
    """Reinforced concrete cast round every column of some storeys, with its bars anchored at both ends."""

    storeys: Places | None = None
    """From 1 at the ground. If left out, all."""
    thickness: Length = Field(default=0.1, ge=0.06, le=0.3)
    """On each face."""
    steel_ratio: float = Field(default=0.01, ge=0.002, le=0.04)
    """The area of the new bars over that of the enlarged column."""
    bar_diameter: Length = Field(default=0.02, ge=0.01, le=0.04)
    """Of the new longitudinal bars."""
    hoop_diameter: Length = Field(default=0.01, ge=0.006, le=0.02)
    """Of the new hoops."""
    hoop_spacing: Length = Field(default=0.1, ge=0.05, le=0.3)
    """Of the new hoops, along the column."""
    steel_strength: Stress = Field(default=500e6, ge=200e6, le=700e6)
    """Of the new bars and hoops, Pa."""


class Fill(Request):
    """Masonry walls in the bays of some storeys that have none, or that have one of part height."""

    storeys: Places = (1,)
    """From 1 at the ground."""
    masonry: MasonryName | None = None
    """If left out, each bay takes the wall that stands above it."""
    share: float = Field(default=1, gt=0, le=1)
    """With `masonry`: the part of the building's parallel frames that get the walls."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.share < 1 and not self.masonry:
            raise ValueError("share needs masonry; a copied wall keeps its own")
        return self


def _switch(value: Any) -> Any:
    return {} if value is True else None if value is False else value


class Retrofit(Request):
    """Changes to a building as it stands. `true` asks for a measure with its defaults."""

    jacket_columns: Annotated[
        Jacket | None, BeforeValidator(_switch, json_schema_input_type=Jacket | bool | None)
    ] = None
    """Casts reinforced concrete round the columns, and adds its weight."""
    wrap_joints: bool = False
    """Joints with no ties are strengthened until they no longer fail."""
    fill_open_storey: Annotated[
        Fill | None, BeforeValidator(_switch, json_schema_input_type=Fill | bool | None)
    ] = None
    """Builds walls in the bays that have none, or that have one of part height."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.measures:
            raise ValueError("give jacket_columns, wrap_joints or fill_open_storey")
        return self

    @property
    def measures(self) -> list[str]:
        words = ("jacketed columns", "wrapped joints", "a filled storey")
        return [word for word, (_, given) in zip(words, self, strict=True) if given]


def check_storeys(retrofit: Retrofit | None, storeys: int) -> None:
    """Raises ValueError for a storey that a frame lacks."""
    for part in (retrofit.jacket_columns, retrofit.fill_open_storey) if retrofit else ():
        if part and (highest := max(part.storeys or [1])) > storeys:
            raise ValueError(f"retrofit: there is no storey {highest}; they count from 1 to {storeys}")


def retrofitted(building: Building, retrofit: Retrofit | None) -> Building:
    """The building as built, and then changed. Storeys that a class's member lacks are passed over."""
    if retrofit is None:
        return building
    if retrofit.jacket_columns:
        building = _with_jackets(building, retrofit.jacket_columns)
    if retrofit.fill_open_storey:
        building = _filled(building, retrofit.fill_open_storey)
    return replace(building, weak_joints=building.weak_joints and not retrofit.wrap_joints)


def jacketed(section: Section, jacket: Jacket, materials: Materials) -> Section:
    """One monolithic section in the building's own materials.

    New steel counts as the area of old steel that yields at the same force. The old bars, now well inside,
    count as side bars, and the old hoops as their area per length.
    """
    width, depth = section.width + 2 * jacket.thickness, section.depth + 2 * jacket.thickness
    bars = jacket.steel_ratio * width * depth * jacket.steel_strength / materials.steel_strength
    legs = 2 * math.pi * jacket.hoop_diameter**2 / 4 * jacket.steel_strength / materials.hoop_yield
    closer = jacket.hoop_spacing / section.hoop_spacing
    return Section(
        width=width,
        depth=depth,
        cover=JACKET_COVER + jacket.bar_diameter / 2,
        top_steel=FACE_SHARE * bars,
        bottom_steel=FACE_SHARE * bars,
        side_steel=(1 - 2 * FACE_SHARE) * bars + section.steel_area,
        bar_diameter=jacket.bar_diameter,
        hoop_area=legs + closer * section.hoop_area,
        hoop_spacing=jacket.hoop_spacing,
        hoop_diameter=jacket.hoop_diameter,
        cross_hoop_area=legs + closer * (section.cross_hoop_area or section.hoop_area),
        jacketed=True,
    )


def _with_jackets(building: Building, jacket: Jacket) -> Building:
    columns = tuple(
        tuple(jacketed(section, jacket, building.materials) for section in row)
        if jacket.storeys is None or storey in jacket.storeys
        else row
        for storey, row in enumerate(building.columns, start=1)
    )
    changed = replace(building, columns=columns)
    gain = column_weights(changed) - column_weights(building)
    weights = floor_weights(np.zeros(len(columns)), building.bay_widths, gain)
    return replace(changed, floor_masses=building.floor_masses + weights / G)


def _filled(building: Building, fill: Fill) -> Building:
    walls = {(wall.storey, wall.bay): wall for wall in building.infill}
    heights, spans = building.storey_heights, building.bay_widths
    for storey in sorted({number - 1 for number in fill.storeys if number <= len(heights)}):
        for bay in range(len(spans)):
            old = walls.get((storey, bay))
            if (old is None or old.height < 1) and (new := _new_wall(building, fill, storey, bay)):
                walls[storey, bay] = new
    gain = wall_loads(walls.values(), heights, spans) - wall_loads(building.infill, heights, spans)
    return replace(
        building,
        infill=tuple(walls.values()),
        dead_loads=building.dead_loads + gain,
        floor_masses=building.floor_masses + gain * spans.sum() / G,
    )


def _new_wall(building: Building, fill: Fill, storey: int, bay: int) -> Infill | None:
    if fill.masonry:
        return Infill(storey, bay, MASONRY[fill.masonry], THICKNESSES[fill.masonry], share=fill.share)
    above = [
        wall for wall in building.infill if wall.bay == bay and wall.storey > storey and wall.height == 1
    ]
    return replace(min(above, key=lambda wall: wall.storey), storey=storey) if above else None
