"""Two frames at right angles that share their columns.

Each stands for all the parallel frames of a building, so the outer columns of one are the outer columns of
the other, seen from the side, and likewise the inner ones.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.building import Building, Section, SectionGrid
from fragilis.structure.codes.aci_318_hoops import with_hoops
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.design.demands import Sizes, analyse
from fragilis.structure.design.reinforcement import needed_ratios, reinforce
from fragilis.structure.design.sizing import enlarged, first_sizes
from fragilis.structure.materials import bar_area

Basis = tuple[Layout, Criteria]


def size_crossing(first: Basis, second: Basis) -> tuple[Building, Building]:
    """Both frames, each column with the sides, bars and hoops that the more demanding direction needs."""
    bases = (first, second)
    sizes = list(_shared_sizes(*(first_sizes(*basis) for basis in bases)))
    demands = [analyse(*basis, each) for basis, each in zip(bases, sizes, strict=True)]
    wanted = [enlarged(*bases[way], sizes[way], demands[way]) for way in (0, 1)]
    while True:
        larger = _shared_sizes(*wanted)
        changed = [way for way in (0, 1) if not larger[way].same_as(sizes[way])]
        if not changed:
            break
        for way in changed:
            sizes[way], demands[way] = larger[way], analyse(*bases[way], larger[way])
            wanted[way] = enlarged(*bases[way], sizes[way], demands[way])
    ratios = _larger(*(needed_ratios(*bases[way], sizes[way], demands[way]) for way in (0, 1)))
    one, other = (reinforce(*bases[way], sizes[way], demands[way], ratios[way]) for way in (0, 1))
    return (
        replace(one, columns=_shared_hoops(one.columns, other.columns)),
        replace(other, columns=_shared_hoops(other.columns, one.columns)),
    )


def _larger(one: FloatArray, other: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Two grids of columns, each with the largest value that either has for that kind on that storey."""
    outer = np.maximum(np.maximum(one[:, 0], one[:, -1]), np.maximum(other[:, 0], other[:, -1]))
    inner = np.concatenate([one[:, 1:-1], other[:, 1:-1]], axis=1).max(axis=1, keepdims=True, initial=0)
    first, second = inner.repeat(one.shape[1], axis=1), inner.repeat(other.shape[1], axis=1)
    first[:, 0] = first[:, -1] = second[:, 0] = second[:, -1] = outer
    return first, second


def _shared_sizes(one: Sizes, other: Sizes) -> tuple[Sizes, Sizes]:
    depth, other_width = _larger(one.column_size, other.column_width)
    width, other_depth = _larger(one.column_width, other.column_size)
    return (
        replace(one, column_size=depth, other_side=width),
        replace(other, column_size=other_depth, other_side=other_width),
    )


def _shared_hoops(columns: SectionGrid, across: SectionGrid) -> SectionGrid:
    @cache
    def tied(own: tuple[Section, ...], others: tuple[Section, ...]) -> Section:
        both = own + others
        diameter = max(section.hoop_diameter for section in both)
        spacing = min(section.hoop_spacing for section in both)
        return with_hoops(own[0], diameter, _legs(own), _legs(others or own), spacing)

    def storey(row: tuple[Section, ...], other: tuple[Section, ...]) -> tuple[Section, ...]:
        outer = tied((row[0], row[-1]), (other[0], other[-1]))
        inner = [tied(row[1:-1], other[1:-1])] if len(row) > 2 else []
        return (outer, *inner * (len(row) - 2), outer)

    return tuple(map(storey, columns, across))


def _legs(sections: tuple[Section, ...]) -> int:
    return max(round(section.hoop_area / bar_area(section.hoop_diameter)) for section in sections)
