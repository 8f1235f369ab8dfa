"""A frame's hinges, joints and panels as one table of springs, and their state before any load.

The order is all columns, then all beams, each by storey, then line, then end; and then `Frame.springs`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray
from fragilis.structure.elements.frame import ElementKind, Frame, HingeLaw, Hinges
from fragilis.structure.solver import kernel

TOLERANCE = 1e-3
"""The moment by which a solved step may miss a hinge's law, over its yield moment."""
LEAST_RESIDUAL = 0.01
"""Over the yield moment. A joint whose hinges had no strength at all would be free to spin."""

KINDS: tuple[ElementKind, ...] = get_args(ElementKind)
COLUMN, BEAM, JOINT, PANEL = range(len(KINDS))

_LAWS = {"bilinear": kernel.BILINEAR, "peak-oriented": kernel.PEAK_ORIENTED, "degrading": kernel.DEGRADING}
_STEEPEST_FALL = 1e-9
_LOGGED_REVERSALS_PER_HINGE = 256
_VECTORS = ("moment", "upper", "lower", "largest_moment", "smallest_moment")


@dataclass(frozen=True, eq=False)
class HingeTable:
    """The fields of `Hinges`, with shape (hinges, 2 directions) or (hinges,), and where each hinge is."""

    law: IntArray
    """As the kernel numbers them."""
    yield_moment: FloatArray
    capping_rotation: FloatArray
    post_capping_rotation: FloatArray
    ultimate_rotation: FloatArray
    hardening: FloatArray
    residual: FloatArray
    energy_capacity: FloatArray
    pinching: FloatArray
    pinched_span: FloatArray
    shear_critical: BoolArray
    member_stiffness: FloatArray
    """The member's 6EI/L, or `Spring.stiffness`."""
    member_length: FloatArray
    storey: IntArray
    """From zero. A beam belongs to the storey under it."""
    kind: IntArray
    """The place of its kind of element in KINDS."""
    element: IntArray
    """A number that the two hinges of a member share."""

    def __len__(self) -> int:
        return len(self.hardening)

    @property
    def is_column(self) -> BoolArray:
        return self.kind == COLUMN

    @property
    def in_member(self) -> BoolArray:
        return self.kind <= BEAM

    @property
    def yield_rotation(self) -> FloatArray:
        """The chord rotation at yield in antisymmetric bending, shape (hinges, 2)."""
        return self.yield_moment / self.member_stiffness[:, None]

    @property
    def residual_moment(self) -> FloatArray:
        return np.maximum(self.residual, LEAST_RESIDUAL)[:, None] * self.yield_moment

    @property
    def axial_failure_rotation(self) -> FloatArray:
        """Where a shear-critical column's falling branch reaches zero; infinite for any other hinge."""
        exhausted = (self.capping_rotation + self.post_capping_rotation).min(axis=1)
        return np.where(self.shear_critical & self.is_column, exhausted, np.inf)


def tabulate(law: HingeLaw, grids: Sequence[tuple[Hinges, FloatArray, FloatArray]]) -> HingeTable:
    """Flatten grids of (hinges, EI, length). The first grid holds the columns."""

    def per_side(name: str) -> np.ndarray:
        return np.concatenate([getattr(hinges, name).reshape(-1, 2) for hinges, _, _ in grids], dtype=float)

    def per_member(values: Sequence[np.ndarray]) -> np.ndarray:
        return np.concatenate(values, axis=None).repeat(2)

    sided = ("yield_moment", "capping_rotation", "post_capping_rotation", "ultimate_rotation")
    shared = ("hardening", "residual", "energy_capacity", "pinching", "shear_critical")
    length = per_member([lengths for _, _, lengths in grids])
    return HingeTable(
        law=np.full(len(length), _LAWS[law]),
        pinched_span=np.full(len(length), 0.5),
        **{name: per_side(name) for name in sided},
        **{name: per_member([getattr(hinges, name) for hinges, _, _ in grids]) for name in shared},
        member_stiffness=6 * per_member([stiffness for _, stiffness, _ in grids]) / length,
        member_length=length,
        storey=per_member([np.arange(len(lengths)).repeat(lengths.shape[1]) for _, _, lengths in grids]),
        kind=np.where(np.arange(len(length)) < 2 * grids[0][2].size, COLUMN, BEAM),
        element=np.arange(len(length)) // 2,
    )


def hinge_table(frame: Frame) -> HingeTable:
    heights = frame.storey_heights[:, None].repeat(frame.bays + 1, axis=1)
    spans = frame.bay_widths[None, :].repeat(frame.storeys, axis=0)
    grids = [(frame.columns, heights), (frame.beams, spans)]
    table = tabulate(frame.hinge_law, [(grid.hinges, grid.flexural_stiffness, size) for grid, size in grids])
    return _with_springs(table, frame) if frame.springs else table


def _with_springs(table: HingeTable, frame: Frame) -> HingeTable:
    def each(name: str) -> np.ndarray:
        return np.array([getattr(spring, name) for spring in frame.springs])

    count = len(frame.springs)
    given = ("hardening", "residual", "pinching", "pinched_span", "storey")
    sided = {name: each(name) for name in ("yield_moment", "capping_rotation", "post_capping_rotation")}
    sided["ultimate_rotation"] = each("damage_rotations")[:, 2]
    added = {name: each(name) for name in given} | {
        name: values[:, None].repeat(2, axis=1) for name, values in sided.items()
    }
    added |= {
        "law": np.array([_LAWS[spring.law] for spring in frame.springs]),
        "energy_capacity": np.full(count, np.inf),
        "shear_critical": np.zeros(count, bool),
        "member_stiffness": each("stiffness"),
        "member_length": frame.storey_heights[added["storey"]],
        "kind": np.array([KINDS.index(spring.kind) for spring in frame.springs]),
        "element": len(table) // 2 + np.arange(count),
    }
    return HingeTable(**{name: np.concatenate([values, added[name]]) for name, values in vars(table).items()})


def hinge_names(frame: Frame) -> list[str]:
    """Such as `column-1-2-bottom` (storey 1, line 2), `beam-3-1-left` (floor 3, bay 1), `panel-2-1`."""
    grids = (("column", frame.bays + 1, ("bottom", "top")), ("beam", frame.bays, ("left", "right")))
    return [
        f"{member}-{storey + 1}-{line + 1}-{end}"
        for member, lines, ends in grids
        for storey in range(frame.storeys)
        for line in range(lines)
        for end in ends
    ] + [f"{spring.kind}-{spring.storey + 1}-{spring.line + 1}" for spring in frame.springs]


def vector_length(hinges: int, floors: int) -> int:
    """The length of the kernel's moment vectors: a whole number of cache lines."""
    return -(-(hinges + floors) // 16) * 16


def aligned(values: FloatArray) -> FloatArray:
    """A copy that starts on a cache line, so that no vector of the kernel straddles two."""
    memory = np.empty(values.size + 8)
    start = -memory.ctypes.data % 64 // 8
    copy = memory[start : start + values.size].reshape(values.shape)
    copy[...] = values
    return copy


def unloaded_state(table: HingeTable, floors: int, tolerance: float = TOLERANCE) -> kernel.SpringState:
    count, length = len(table), vector_length(len(table), floors)
    hinges, sides = np.zeros(count, kernel.HINGE), np.zeros((count, 2), kernel.SIDE)
    hinges["law"] = table.law
    hinges["hardening"] = hardening = table.hardening * table.member_stiffness
    hinges["tolerance"] = tolerance * table.yield_moment.min(axis=1)
    hinges["axial_failure_rotation"] = table.axial_failure_rotation
    degrades = table.law == kernel.DEGRADING
    hinges["pinching"], hinges["pinched_span"] = np.where(degrades, table.pinching, 1.0), table.pinched_span
    hinges["energy_capacity"] = table.energy_capacity * table.yield_moment.mean(axis=1)
    sides["yield_moment"] = sides["resistance"] = table.yield_moment
    sides["strength_left"] = 1.0
    sides["slope"] = hardening[:, None]
    sides["capping_rotation"] = sides["reach"] = np.where(degrades[:, None], table.capping_rotation, np.inf)
    sides["post_capping_rotation"] = np.maximum(table.post_capping_rotation, _STEEPEST_FALL)
    sides["residual_moment"] = degrades[:, None] * table.residual_moment
    upper, lower = np.full(length, np.inf), np.full(length, -np.inf)
    upper[:count], lower[:count] = table.yield_moment[:, 0], -table.yield_moment[:, 1]
    return kernel.SpringState(
        hinges=hinges,
        sides=sides,
        moment=np.zeros(length),
        upper=upper,
        lower=lower,
        largest_moment=np.zeros(length),
        smallest_moment=np.zeros(length),
        active=np.zeros(count, np.int64),
        reversals=np.empty(_LOGGED_REVERSALS_PER_HINGE * count, kernel.REVERSAL),
        tally=np.zeros(1, kernel.TALLY),
    )


def copy_state(state: kernel.SpringState) -> kernel.SpringState:
    """A copy with an empty log of reversals."""
    vectors = aligned(np.array([getattr(state, name) for name in _VECTORS]))
    tally = state.tally.copy()
    tally["reversals"] = 0
    return kernel.SpringState(
        hinges=_copy_of_records(state.hinges),
        sides=_copy_of_records(state.sides),
        **dict(zip(_VECTORS, vectors, strict=True)),
        active=state.active.copy(),
        reversals=np.empty_like(state.reversals),
        tally=tally,
    )


def _copy_of_records(records: np.ndarray) -> np.ndarray:
    """NumPy would copy them a field at a time."""
    return records.view(np.uint8).copy().view(records.dtype)
