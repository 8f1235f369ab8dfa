"""The frames that stand for a building stock, and their weight: Hwang and Hsu (1991), Tables 4-II and 5-V."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from fragilis.arrays import FloatArray
from fragilis.schema import Request
from fragilis.structure.building import Building, Detailing, Section, SectionGrid
from fragilis.structure.codes.aci_318 import COVER
from fragilis.structure.materials import CONCRETE_WEIGHT, specified_materials
from fragilis.units import FOOT, INCH, KSI, PSF, G, Length, Stress

FACE_SHARE = 1 / 3
"""The part of a column's steel along one face: that of 12 bars, four to a face. Our assumption."""
WALL_WEIGHT = 15 * PSF


class CalibrationFrame(Request):
    """A regular interior frame, before its members are sized."""

    storeys: int = Field(ge=1, le=20)
    """The number of storeys."""
    bays: int = Field(ge=1, le=6)
    """The number of bays."""
    storey_height: Length = Field(ge=2.2, le=6)
    """From floor to floor."""
    first_storey_height: Length | None = Field(default=None, ge=2.2, le=8)
    """If left out, `storey_height`."""
    bay_width: Length = Field(ge=3, le=12)
    """Between the columns' centres."""
    frame_spacing: Length = Field(default=25 * FOOT, ge=3, le=12)
    """The width of floor that the frame carries."""
    slab_thickness: Length = Field(default=8.5 * INCH, ge=0.08, le=0.3)
    """Of a solid slab, whose weight the frame carries."""
    dead_load: Stress = Field(default=40 * PSF, ge=0, le=10e3)
    """Pa of partitions and finishes, on top of the structure's own weight."""
    live_load: Stress = Field(default=50 * PSF, ge=0, le=10e3)
    """On each floor."""
    roof_live_load: Stress = Field(default=16 * PSF, ge=0, le=10e3)
    """On the roof."""
    concrete_strength: Stress = Field(default=4 * KSI, ge=20e6, le=60e6)
    """The specified cylinder strength."""
    steel_strength: Stress = Field(default=60 * KSI, ge=270e6, le=550e6)
    """The specified yield strength."""
    site_coefficient: float = Field(default=1.2, ge=1, le=1.5)
    """S: 1.0 on rock, 1.2 on deep stiff soil, 1.5 on soft soil."""

    @property
    def storey_heights(self) -> FloatArray:
        first = self.first_storey_height or self.storey_height
        return np.array([first] + [self.storey_height] * (self.storeys - 1))


REPRESENTATIVE_FRAMES = tuple(
    CalibrationFrame(
        storeys=storeys,
        storey_height=height * FOOT,
        first_storey_height=(height + 3) * FOOT,
        bays=bays,
        bay_width=span * FOOT,
        live_load=live * PSF,
        concrete_strength=concrete * KSI,
        site_coefficient=site,
    )
    for storeys, height, bays, span, live, concrete, site in (
        (5, 12, 3, 30, 40, 4, 1.5),
        (11, 14, 4, 25, 50, 5, 1.0),
        (3, 13, 4, 20, 40, 4, 1.2),
        (13, 14, 3, 20, 40, 5, 1.5),
        (7, 13, 3, 30, 50, 5, 1.0),
        (9, 12, 4, 25, 50, 4, 1.2),
    )
)


@dataclass(frozen=True, eq=False)
class TierSizes:
    """One value per storey, m. Columns are square, and alike across a storey."""

    beam_width: FloatArray
    beam_depth: FloatArray
    column_size: FloatArray


@dataclass(frozen=True, eq=False)
class Steel:
    """Areas in m2."""

    beams: FloatArray
    """(storeys, bays, 2 ends, 2 directions): the bottom bars, then the top ones."""
    columns: FloatArray
    """(storeys, lines): all bars."""


def floor_weights(frame: CalibrationFrame, sizes: TierSizes) -> tuple[FloatArray, FloatArray]:
    """The dead weight at each floor, N: what its beams carry, and half of the columns below and above."""
    heights, length = frame.storey_heights, frame.bays * frame.bay_width
    floor = (CONCRETE_WEIGHT * frame.slab_thickness + frame.dead_load) * frame.frame_spacing * length
    beams = (
        CONCRETE_WEIGHT * sizes.beam_width * np.maximum(sizes.beam_depth - frame.slab_thickness, 0) * length
    )
    walls = _halves(2 * WALL_WEIGHT * frame.frame_spacing * heights)
    return floor + beams + walls, _halves(CONCRETE_WEIGHT * sizes.column_size**2 * heights * (frame.bays + 1))


def build(frame: CalibrationFrame, sizes: TierSizes, steel: Steel, detailing: Detailing) -> Building:
    """The frame with its specified materials. Its beams have the sections of their left ends."""
    on_beams, columns = floor_weights(frame, sizes)
    live = np.append(np.full(frame.storeys - 1, frame.live_load), frame.roof_live_load)
    return Building(
        storey_heights=frame.storey_heights,
        bay_widths=np.full(frame.bays, frame.bay_width),
        floor_masses=(on_beams + columns) / G,
        columns=tuple(
            tuple(
                _section(size, size, FACE_SHARE * area, FACE_SHARE * area, (1 - 2 * FACE_SHARE) * area)
                for area in row
            )
            for size, row in zip(sizes.column_size, steel.columns, strict=True)
        ),
        beams=beam_sections(sizes, steel, end=0),
        materials=specified_materials(frame.concrete_strength, frame.steel_strength),
        dead_loads=on_beams / (frame.bays * frame.bay_width),
        live_loads=live * frame.frame_spacing,
        tributary_width=frame.frame_spacing,
        detailing=detailing,
    )


def beam_sections(sizes: TierSizes, steel: Steel, end: int) -> SectionGrid:
    return tuple(
        tuple(_section(width, depth, top, bottom, 0.0) for bottom, top in row[:, end])
        for width, depth, row in zip(sizes.beam_width, sizes.beam_depth, steel.beams, strict=True)
    )


def _section(width: float, depth: float, top: float, bottom: float, side: float) -> Section:
    """The report designs no hoops and takes them to be enough; these are never read."""
    return Section(width, depth, COVER, top, bottom, side, INCH, hoop_area=0.0, hoop_spacing=depth / 4)


def _halves(per_storey: FloatArray) -> FloatArray:
    return (per_storey + np.append(per_storey[1:], 0.0)) / 2
