"""The grades of EMS-98 (Grünthal 1998) for concrete frames, from the state of panels, members and joints.

The scale describes what a surveyor sees, in words. The limits and extents that stand for those words are
our assumptions, set before any curve was compared with a survey.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.memo import once_each
from fragilis.structure.elements.frame import ElementKind
from fragilis.structure.solver import COLLAPSE_DRIFT, CondensedFrame, Response
from fragilis.structure.solver.hinges import JOINT, KINDS

GRADES = 5
ANY = 0.0
CRACKED, YIELDED, SPALLED, FAILED, SPENT = range(5)
"""A member's limits: half its yield rotation; all of it; halfway on to its peak strength; a fifth of that
strength lost, as in Eurocode 8's near collapse; and all of it lost."""
FIRST_CRACKS, WIDE_CRACKS, BROKEN, GONE = range(4)
"""The limits of a joint or a panel: `Spring.damage_rotations`."""


class Rule(NamedTuple):
    """A grade is earned where this share of one storey's elements of a kind has passed a limit."""

    grade: int
    kind: ElementKind
    limit: int
    extent: float


RULES = (
    # Fine cracks in plaster over members, and in infill.
    Rule(1, "panel", FIRST_CRACKS, ANY),
    Rule(1, "column", CRACKED, ANY),
    Rule(1, "beam", CRACKED, 1 / 3),
    # Cracks in columns, beams and infill; plaster falls.
    Rule(2, "panel", WIDE_CRACKS, 1 / 3),
    Rule(2, "panel", BROKEN, ANY),
    Rule(2, "column", YIELDED, 1 / 3),
    Rule(2, "beam", YIELDED, 2 / 3),
    Rule(2, "joint", FIRST_CRACKS, 1 / 3),
    # Cracked joints, spalling and buckled bars; large cracks in infill, and single panels fail.
    Rule(3, "panel", BROKEN, 1 / 3),
    Rule(3, "panel", GONE, ANY),
    Rule(3, "column", SPALLED, 1 / 3),
    Rule(3, "column", FAILED, ANY),
    Rule(3, "beam", SPALLED, 2 / 3),
    Rule(3, "joint", WIDE_CRACKS, 1 / 3),
    # Crushed concrete, broken bars, beam bars that lose their bond; a few columns collapse.
    Rule(4, "column", FAILED, 1 / 3),
    Rule(4, "column", SPENT, ANY),
    Rule(4, "beam", FAILED, 2 / 3),
    Rule(4, "joint", BROKEN, 2 / 3),
    Rule(4, "joint", GONE, ANY),
    # A storey collapses. The solver's own collapses count too.
    Rule(5, "column", SPENT, 1 / 2),
)
_GRADE_OF_RULE = np.array([rule.grade for rule in RULES])
_KIND_OF_RULE = np.array([KINDS.index(rule.kind) for rule in RULES])
_LIMIT_OF_RULE = np.array([[rule.limit] for rule in RULES])
_EXTENT_OF_RULE = np.array([[rule.extent] for rule in RULES])
_EARNS = np.arange(1, GRADES + 1)[:, None] <= _GRADE_OF_RULE
"""By grade and rule. What earns a grade earns those below it."""
_NO_ELEMENT = np.zeros((1, SPENT + 1))


@dataclass(frozen=True, eq=False)
class Grading:
    index: float
    """The grade reached, and after the point how far the damage has gone towards the next."""
    kinds: IntArray
    """For each grade, the place in KINDS of the elements that came nearest to it or furthest past it,"""
    storeys: IntArray
    """and their storey, from zero."""


@lru_cache(maxsize=2)
def grade(condensed: CondensedFrame, response: Response) -> Grading:
    """The worst grade that any kind of element has earned in any storey."""
    groups, ratios = _groups(condensed), element_ratios(condensed, response)
    ranked = np.concatenate([ratios, _NO_ELEMENT]).T.take(groups.places, axis=1)
    ranked.sort()
    by_rule = ranked.take(groups.deciding)
    earned = np.where(_EARNS, by_rule.max(axis=1), 0.0)
    rules = earned.argmax(axis=1)
    nearness, storeys = earned.max(axis=1), by_rule[rules].argmax(axis=1)
    nearness = np.maximum(nearness, response.peak_storey_drift.max() / COLLAPSE_DRIFT)
    if response.collapsed:
        storeys[-1] = response.peak_storey_drift.argmax()
    return Grading(math.inf if response.collapsed else _index(nearness), _KIND_OF_RULE[rules], storeys)


def element_ratios(condensed: CondensedFrame, response: Response) -> FloatArray:
    """What the earthquake asked of each element over each of its limits: shape (elements, 5)."""
    states, (at_rest, flexibility, limits) = response.hinges, _springs(condensed)
    gained = np.where(states.extreme_moment > 0, states.extreme_moment - at_rest, 0.0)  # A side never met.
    demand = gained * flexibility + states.peak_rotation - condensed.gravity_rotation
    ratios = np.maximum(demand[:, 0] / limits[0], demand[:, 1] / limits[1])
    groups = _groups(condensed)
    return np.maximum(ratios.take(groups.first, axis=1), ratios.take(groups.last, axis=1)).T


def _index(nearness: FloatArray) -> float:
    reached = int((nearness >= 1).sum())
    if reached in (0, GRADES):
        return float(nearness[0] if reached == 0 else GRADES + 1 - 1 / nearness[-1])
    past, short = np.log(nearness[reached - 1 : reached + 1])
    return float(reached + past / (past - short))


@once_each
def _springs(condensed: CondensedFrame) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The moments under gravity, the elastic rotation per moment, and `_limits`."""
    table = condensed.hinges
    at_rest = condensed.under_gravity.moment[: len(table), None] * [1.0, -1.0]
    return at_rest, ((table.kind != JOINT) / table.member_stiffness)[:, None], _limits(condensed)


def _limits(condensed: CondensedFrame) -> FloatArray:
    """Rotations from the chord, shape (2 directions, 5, springs)."""
    table, springs = condensed.hinges, condensed.frame.springs
    at_yield = np.add(*table.yield_rotation.T) / 2
    capping, falling = table.capping_rotation.T, table.post_capping_rotation.T
    limits = np.zeros((2, SPENT + 1, len(table))) + at_yield
    limits[:, CRACKED] /= 2
    limits[:, SPALLED] += capping / 2
    limits[:, FAILED] += capping + falling / 5
    limits[:, SPENT] += capping + falling
    if springs:
        limits[..., -len(springs) :] = np.array([(*each.damage_rotations, np.inf) for each in springs]).T
    return limits


class _Groups(NamedTuple):
    first: IntArray
    last: IntArray
    """Each element's springs: the two ends of a member, or the same one twice."""
    places: IntArray
    """For each kind and storey, its elements, padded with -1."""
    deciding: IntArray
    """For each rule and storey, which ratio decides, once those at `places` are sorted for each limit."""


@once_each
def _groups(condensed: CondensedFrame) -> _Groups:
    table, storeys, lines = condensed.hinges, condensed.frame.storeys, condensed.frame.bays + 1
    elements = np.arange(table.element[-1] + 1)
    first, after = table.element.searchsorted(elements), table.element.searchsorted(elements, "right")
    group = (table.kind * storeys + table.storey)[first]
    counts = np.bincount(group, minlength=len(KINDS) * storeys).reshape(len(KINDS), storeys)
    places = np.full((len(KINDS), storeys, lines), -1)
    places[np.arange(lines) < counts[..., None]] = group.argsort()
    ranks = np.maximum(np.ceil(_EXTENT_OF_RULE * counts[_KIND_OF_RULE] - 1e-9).astype(np.int64), 1)
    chosen = (_LIMIT_OF_RULE, _KIND_OF_RULE[:, None], np.arange(storeys), lines - ranks)
    return _Groups(
        first, after - 1, places, np.asarray(np.ravel_multi_index(chosen, (SPENT + 1, *places.shape)))
    )
