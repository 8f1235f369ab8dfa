"""The hinge laws, compiled: the moment at a rotation, and what a movement leaves behind.

A formula that chooses with `where` serves both one hinge and a group of eight.
"""

import numpy as np

from fragilis.structure.solver.lane_records import only
from fragilis.structure.solver.lanes import Flags, Lanes, any_true, spread, where
from fragilis.structure.solver.state import BILINEAR, DEGRADING, Row, inner

_SHORTEST_RELOADING = 1e-13
_BILINEAR, _DEGRADING = float(BILINEAR), float(DEGRADING)


@inner
def backbone(hinge: Row, side: Row, rotation: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Moment, slope and end of the backbone's branch at `rotation`.

    The falling branch counts as level, so that a hinge's equation has one root; `lost_strength` has the rest.
    """
    moment = side.strength_left * (side.yield_moment + hinge.hardening * rotation)
    is_capped = rotation >= side.capping_rotation
    if any_true(is_capped):
        to_zero = side.capping_rotation + side.post_capping_rotation - rotation
        moment = where(is_capped, _falling_slope(hinge, side) * to_zero, moment)
    is_level = is_capped | (moment < side.residual_moment)
    return (
        max(moment, side.residual_moment),
        where(is_level, 0.0, side.strength_left * hinge.hardening),
        where(is_level, np.inf, side.capping_rotation),
    )


@inner
def _falling_slope(hinge: Row, side: Row) -> Lanes:
    capping_moment = side.strength_left * (side.yield_moment + hinge.hardening * side.capping_rotation)
    return capping_moment / side.post_capping_rotation


@inner
def brink(side: Row) -> Lanes:
    """The rotation beyond which strength falls. Only a degrading hinge has one that is finite."""
    return max(side.capping_rotation, side.peak)


@inner
def lost_strength(hinge: Row, side: Row, finish: Lanes) -> Lanes:
    """The moment that the falling branch takes from a step that ends at `finish`, beyond the brink."""
    return max(backbone(hinge, side, brink(side))[0] - backbone(hinge, side, finish)[0], 0.0)


@inner
def _branch(hinge: Row, side: Row, rotation: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Moment, slope and end of the straight branch that the hinge follows outwards from `rotation`.

    It is never asked of a bilinear hinge, whose first branch has no end.
    """
    span = side.peak - side.origin
    target, slope, end = backbone(hinge, side, max(rotation, side.peak))
    is_reloading = (rotation < side.peak) & (span >= _SHORTEST_RELOADING)
    if not any_true(is_reloading):
        return target, slope, end
    knee = side.origin + hinge.pinched_span * span
    is_pinched = hinge.pinching < 1.0
    is_slipping = is_pinched & (rotation < knee)
    steepening = (1.0 - hinge.pinching * hinge.pinched_span) / (1.0 - hinge.pinched_span)
    climb = target / span * where(is_slipping, hinge.pinching, where(is_pinched, steepening, 1.0))
    moment = where(is_slipping, climb * (rotation - side.origin), target - climb * (side.peak - rotation))
    return (
        where(is_reloading, moment, target),
        where(is_reloading, climb, slope),
        where(is_reloading, where(is_slipping, knee, side.peak), end),
    )


@inner
def outward_rotation(hinge: Row, side: Row, start: float, moment: float, stiffness: float) -> float:
    """How far one hinge turns under `moment`, which the frame relieves by `stiffness` per radian."""
    rotation, resistance, slope, end = start, side.resistance, side.slope, start + side.reach
    while True:
        turn = (moment - stiffness * (rotation - start) - resistance) / (stiffness + slope)
        if not rotation + turn > end:
            return rotation - start + max(turn, 0.0)
        rotation = end
        resistance, slope, end = _branch(hinge, side, rotation)


@inner
def _work(hinge: Row, side: Row, start: Lanes, finish: Lanes) -> Lanes:
    """The area under each hinge's curve between two rotations of one step."""
    work, rotation = spread(0.0), start
    resistance, slope, end = side.resistance, side.slope, start + side.reach
    while any_true(end < finish):
        is_past = end < finish
        work = where(is_past, work + (resistance + 0.5 * slope * (end - rotation)) * (end - rotation), work)
        rotation = where(is_past, end, rotation)
        next_resistance, next_slope, next_end = _branch(hinge, side, rotation)
        resistance = where(is_past, next_resistance, resistance)
        slope, end = where(is_past, next_slope, slope), where(is_past, next_end, end)
    return work + (resistance + 0.5 * slope * (finish - rotation)) * (finish - rotation)


@inner
def _lost_work(hinge: Row, side: Row, finish: Lanes) -> Lanes:
    """What the falling branch takes from that area."""
    loss = lost_strength(hinge, side, finish)
    lost = loss * (finish - brink(side) - 0.5 * loss / _falling_slope(hinge, side))
    return where((finish > brink(side)) & (loss > 0.0), max(lost, 0.0), 0.0)


@inner
def _intact_work(hinge: Row, side: Row, start: Lanes, finish: Lanes) -> Lanes:
    """The work of the same movement on a peak-oriented hinge that neither weakens nor pinches."""
    turn = min(finish, side.peak)
    share = (0.5 * (start + turn) - side.origin) / (side.peak - side.origin)
    reloading = share * (side.yield_moment + hinge.hardening * side.peak) * (turn - start)
    work = where(start < turn, reloading, 0.0)
    turn = max(start, side.peak)
    beyond = (side.yield_moment + hinge.hardening * 0.5 * (turn + finish)) * (finish - turn)
    return where(finish > turn, work + beyond, work)


@inner
def move(hinge: Row, side: Row, opposite: Row, is_moving: Flags) -> None:
    """Take the flagged hinges of a group through their increments, which go towards `side`."""
    hinge, side, opposite = only(hinge, is_moving), only(side, is_moving), only(opposite, is_moving)
    sign, rotation = hinge.direction, hinge.rotation + hinge.increment
    start, turn, finish = sign * hinge.rotation, sign * hinge.increment, sign * rotation
    hinge.rotation = rotation
    work = intact_work = _work(hinge, side, start, finish)
    degrades = hinge.law == _DEGRADING
    if any_true(degrades):
        if any_true(finish > brink(side)):
            work -= _lost_work(hinge, side, finish)
        intact_work = where(degrades, _intact_work(hinge, side, start, finish), intact_work)
        only(opposite, degrades).strength_left = max(1.0 - (hinge.energy + work) / hinge.energy_capacity, 0.0)
    hinge.energy += work
    hinge.intact_energy += intact_work
    side.peak = max(side.peak, finish)
    resistance, reach = side.resistance + side.slope * turn, side.reach - turn
    leaves_branch = is_moving & ~((turn < side.reach) & (finish < side.capping_rotation))
    if any_true(leaves_branch):
        next_resistance, slope, end = _branch(hinge, side, finish)
        resistance = where(leaves_branch, next_resistance, resistance)
        reach = where(leaves_branch, end - finish, reach)
        only(side, leaves_branch).slope = slope
    side.resistance, side.reach = resistance, reach
    is_bilinear = hinge.law == _BILINEAR
    opposite.resistance = where(is_bilinear, opposite.yield_moment - hinge.hardening * finish, 0.0)
    # Reloading will start here, from no moment. With no reach, its slope is found when it is needed.
    reloading = only(opposite, ~is_bilinear)
    reloading.origin, reloading.slope, reloading.reach = -finish, 0.0, 0.0
