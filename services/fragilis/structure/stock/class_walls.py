"""The masonry of a class's building: outer walls with openings, and partitions that stand in frame lines.

Every range here is our assumption.
"""

from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Infill, Masonry, altered
from fragilis.structure.masonry import draw_scatter, wall_weight
from fragilis.structure.stock.draws import Draws
from fragilis.structure.stock.practice import WALLS, Era, WallName
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec

FRONT_OPENINGS = (0.15, 0.35)
END_OPENINGS = (0.0, 0.2)
SHOP_OPENINGS = 0.5
"""Over the wall's area: in the long walls, in the end walls, and in the long walls of a storey of shops."""
WINDOW_HEIGHT = 0.55
"""Over the wall's, which turns an opening's area into its length."""
PARTITIONS = (0.2, 0.6)
"""The part of the inner frames' bays that hold a partition. Shops have half as many."""
DOORS = (0.09, 0.11)
"""A door in every other partition, as a part of their area and of their length."""
PART_HEIGHT = (0.5, 0.8)
"""Of the walls under strip windows, which make short columns."""
PLASTER = 500.0
"""Pa, for both faces."""
BEAM_DEPTH = 0.4
PARAPET = 0.3
"""The roof's walls over those of a storey."""


@dataclass(frozen=True)
class Walls:
    """Those of one building. `direction` counts from zero, and `frames` is how many stand in it."""

    outer: tuple[Masonry, float]
    inner: tuple[Masonry, float]
    """Each with its thickness."""
    openings: tuple[float, float]
    shop_fronts: tuple[bool, bool]
    partitions: float
    drift_factor: float
    infilled: tuple[bool, bool]
    open_ground_storey: bool
    ground_height: float
    """Of the ground storey's outer walls, over the clear height."""

    def loads(self, direction: int, frames: int, storey_heights: FloatArray) -> FloatArray:
        """N/m on each floor's beams, as the mean of the frames. A bare frame carries them too."""
        outer = wall_weight(*self.outer, self.openings[direction], PLASTER) * 2 / frames
        inner = wall_weight(*self.inner, DOORS[0], PLASTER) * (1 - 2 / frames) * self.partitions
        clear = storey_heights - BEAM_DEPTH
        return np.append((outer + inner) * clear[1:], PARAPET * outer * clear[-1])

    def infill(self, direction: int, frames: int, storeys: int, bays: int) -> tuple[Infill, ...]:
        """One wall to a bay: the middle bay holds all the partitions, and the others all the outer walls."""
        middle = bays // 2 if bays > 1 else None
        outer = self._wall(self.outer, self.openings[direction], 2 / frames * bays / max(bays - 1, 1))
        share = (1 - 2 / frames) * self.partitions * bays
        inner = altered(self._wall(self.inner, DOORS[0], share), opening_length=DOORS[1])
        ground: dict[bool, Infill | None] = {False: outer, True: inner}
        if any(self.shop_fronts):
            ground[True] = altered(inner, share=inner.share / 2)
        if self.shop_fronts[direction]:
            ground[False] = altered(outer, opening_area=SHOP_OPENINGS, opening_length=0.7)
        if self.open_ground_storey or not self.infilled[direction]:
            ground = {False: None, True: None}
        if self.ground_height < 1:
            ground[False] = altered(outer, opening_area=0.0, opening_length=0.0, height=self.ground_height)
        rows = [ground] + [{False: outer, True: inner}] * (storeys - 1) * self.infilled[direction]
        return tuple(
            altered(wall, storey=storey, bay=bay)
            for storey, row in enumerate(rows)
            for bay in range(bays)
            if (wall := row[bay == middle])
        )

    def _wall(self, kind: tuple[Masonry, float], openings: float, share: float) -> Infill:
        """More wall than there are frames to hold it becomes a thicker one."""
        thickness, length = kind[1] * max(share, 1), openings / WINDOW_HEIGHT
        return Infill(0, 0, kind[0], thickness, openings, length, 1.0, min(share, 1), self.drift_factor)


def draw_walls(spec: TaxonomySpec, era: Era, long_direction: int, has_shops: bool, draws: Draws) -> Walls:
    stated = spec.frame_class
    kinds: dict[WallName, float] = dict(era.walls)
    if spec.masonry or stated.units == "CLBRS":
        kinds = {spec.masonry or "solid-brick": 1.0}
    elif stated.units and "solid-brick" in kinds:
        kinds = {"medium": 1.0}
    kind = draws.one_of("masonry", kinds)
    outer = WALLS[kind]
    inner = (outer[0], outer[1] / 2) if kind == "solid-brick" else WALLS["weak"]
    strength, drift = draw_scatter(draws.factor) if any(stated.infilled) else (1.0, 1.0)
    front = draws.between("openings in the long walls", FRONT_OPENINGS)
    end = draws.between("openings in the end walls", END_OPENINGS)
    return Walls(
        outer=(outer[0].scaled(strength), outer[1] * spec.infill_amount),
        inner=(inner[0].scaled(strength), inner[1] * spec.infill_amount),
        openings=(end, front) if long_direction else (front, end),
        shop_fronts=(has_shops and long_direction == 0, has_shops and long_direction == 1),
        partitions=draws.between("inner bays with a partition", PARTITIONS),
        drift_factor=drift,
        infilled=stated.infilled,
        open_ground_storey=stated.soft_storey,
        ground_height=draws.between("height of part-height walls", PART_HEIGHT)
        if stated.short_columns
        else 1,
    )
