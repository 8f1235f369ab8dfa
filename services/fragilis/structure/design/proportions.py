"""The sizes that can be built: in whole steps, in proportion, and no smaller than on the storey above."""

from typing import Any, NamedTuple

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.structure.codes.criteria import Criteria, Layout
from fragilis.structure.compiling import entry, inner
from fragilis.structure.design.bars import last_designs
from fragilis.structure.design.demands import Sizes

LARGEST_SHARE = 0.5
"""No beam is deeper than this part of a storey, and no column wider than this part of a bay."""
FLAT_BEAM_WIDTHS = (0.4, 0.9)
"""The narrowest and the widest beam that lies within a floor, m. Our choice."""

Pair = tuple[float, float]


class _Limits(NamedTuple):
    beam_width: Pair
    beam_depth: Pair
    column: Pair
    """Each is the least and the most."""
    aspects: Pair
    step: float
    beam_proportion: float
    """0 for flat beams, which keep their own width and may be wider than their columns."""


def tidy(layout: Layout, criteria: Criteria, sizes: Sizes) -> Sizes:
    """The least sizes that can be built and are no smaller than these."""
    sides = (sizes.beam_width, sizes.beam_depth, sizes.column_size, sizes.column_width)
    width, depth, size, across = [side.copy() for side in sides]
    _round_up(width, depth, size, across, tuple(_limits(layout, criteria)))
    if not criteria.largest:
        _require_proportion(layout, depth, size)
    return Sizes(width, depth, size, across)


@last_designs
def _limits(layout: Layout, criteria: Criteria) -> _Limits:
    dimensions, flat = criteria.rules.dimensions, layout.flat_beam_depth
    deepest, widest = criteria.largest or (np.inf, np.inf)
    return _Limits(
        beam_width=FLAT_BEAM_WIDTHS if flat else (float(dimensions.least_beam_width), np.inf),
        beam_depth=(float(flat or dimensions.least_beam_depth), float(deepest)),
        column=(float(dimensions.least_column), float(widest)),
        aspects=(float(layout.column_aspects[0]), float(layout.column_aspects[1])),
        step=float(dimensions.step),
        beam_proportion=0.0 if flat else float(dimensions.beam_proportion),
    )


@inner
def _rounded(size: float, bounds: Pair, step: float, above: float) -> float:
    """Up to the next step, and to the size on the storey above."""
    steps: float = np.ceil(min(max(size, bounds[0]), bounds[1]) / step - 1e-9)
    return max(steps * step, above)


@entry
def _round_up(
    width: FloatArray, depth: FloatArray, size: FloatArray, across: FloatArray, values: tuple[Any, ...]
) -> None:
    """In place, from the roof down. A storey has one size of outer column and one of inner."""
    limits = _Limits(*values)  # A plain tuple is quicker to pass in.
    step, last = limits.step, size.shape[1] - 1
    beam_width = beam_depth = 0.0
    for storey in range(len(depth) - 1, -1, -1):
        depth[storey] = beam_depth = _rounded(depth[storey], limits.beam_depth, step, beam_depth)
        wanted = limits.beam_proportion * beam_depth - step / 2 if limits.beam_proportion else width[storey]
        width[storey] = beam_width = _rounded(wanted, limits.beam_width, step, beam_width)
    for lines, aspect in (
        (range(0, last + 1, last), limits.aspects[0]),
        (range(1, last, 1), limits.aspects[1]),
    ):
        side = other_side = 0.0
        for storey in range(len(depth) - 1, -1, -1):
            longest, widest = 0.0, width[storey] if limits.beam_proportion else 0.0
            for line in lines:
                longest, widest = max(longest, size[storey, line]), max(widest, across[storey, line])
            side = _rounded(max(longest, widest * min(aspect, 1.0)), limits.column, step, side)
            other_side = _rounded(max(widest, side / max(aspect, 1.0)), limits.column, step, other_side)
            for line in lines:
                size[storey, line], across[storey, line] = side, other_side


def _require_proportion(layout: Layout, beam_depth: FloatArray, column_size: FloatArray) -> None:
    for name, share, room in (
        (
            "beams deeper than half a storey",
            max((beam_depth / layout.storey_heights).tolist()),
            "higher storeys",
        ),
        (
            "columns wider than half a bay",
            max(column_size[0].tolist()) / min(layout.bay_widths.tolist()),
            "wider bays",
        ),
    ):
        if share > LARGEST_SHARE:
            raise InputError(
                f"this frame cannot be designed: it would need {name}; give it fewer storeys, lighter "
                f"loads, more bays, stronger concrete or {room}"
            )
