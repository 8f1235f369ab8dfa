"""What a `response` job gives, and how it is read off a time history."""

from typing import Literal, Self, get_args

import numpy as np

from fragilis.damage import indices
from fragilis.damage.ems_98 import GRADES, element_ratios, grade
from fragilis.damage.scales import DamageMeasure
from fragilis.schema import Result
from fragilis.structure.elements.frame import ElementKind
from fragilis.structure.outline import BuildingOutline
from fragilis.structure.pushover.working import PushoverWorking
from fragilis.structure.solver import CondensedFrame, Response
from fragilis.structure.solver.hinges import KINDS, hinge_names
from fragilis.structure.solver.response import Histories, Outcome


class YieldedHinge(Result):
    """A hinge that has turned. Pairs are for positive and negative bending, as magnitudes."""

    hinge: str
    """Such as `column-1-2-bottom` (storey 1, line 2 from the left) or `beam-3-1-left` (floor 3, bay 1)."""
    yield_moment: tuple[float, float]
    """Positive bending is sagging in a beam, and tension on the right face of a column."""
    peak_moment: tuple[float, float]
    peak_plastic_rotation: tuple[float, float]
    final_plastic_rotation: float
    strength_left: tuple[float, float]
    """The moment that it would now carry at its peak rotation, over its yield moment."""
    energy: float
    """Dissipated, J."""
    ductility: float
    park_ang: float
    member_park_ang: float
    """The index of the member that the hinge belongs to."""
    shear_critical: bool


class DamagedElement(Result):
    """A panel or a joint that has cracked."""

    kind: Literal["panel", "joint"]
    storey: int
    place: int
    """A panel's bay, or the line of the column under a joint. Both count from 1."""
    state: Literal["cracked", "badly-cracked", "broken", "gone"]
    peak_strain: float
    """In shear: for a panel, about its drift."""


class DamagedMember(Result):
    """A column or a beam that has cracked, judged by the limits that the EMS-98 grade uses."""

    kind: Literal["column", "beam"]
    storey: int
    """A beam belongs to the storey below it."""
    place: int
    """A column's line, or a beam's bay. Both count from 1."""
    state: Literal["cracked", "yielded", "spalled", "failed", "spent"]
    """A failed member has lost a fifth of its strength, and a spent one all of it."""


class Grade(Result):
    """The EMS-98 grade, and what earned it; with no damage, what came nearest to the first."""

    grade: int
    element: ElementKind
    storey: int


class EnergyBalance(Result):
    """Joules at the end of the run, for motion relative to the ground."""

    input: float
    kinetic: float
    damping: float
    potential: float
    """Strain energy gained, less the work of gravity."""
    hysteretic: float
    error: float
    """What the four others leave of the input, over the greatest input at any time."""


class HingeHistory(Result):
    """One hinge's loops."""

    moment: list[float]
    plastic_rotation: list[float]


class ResponseHistories(Result):
    """Values at equal intervals from time zero. Peaks come from every step, so they may pass these."""

    interval: float
    """Seconds between values: the record's own step, or a multiple where that would give too many. The values
    that are kept are not filtered."""
    ground_acceleration: list[float]
    base_shear: list[float]
    """In the first storey's columns and panels, N."""
    floor_displacement: list[list[float]]
    """A list per floor, relative to the ground."""
    floor_acceleration: list[list[float]]
    """A list per floor, absolute, m/s2."""
    hinges: dict[str, HingeHistory]

    @classmethod
    def of(cls, histories: Histories, watched: list[str], interval: float, most: int) -> Self:
        stride = -(-len(histories.time) // most)
        moments, rotations = histories.moment[::stride].T, histories.plastic_rotation[::stride].T
        return cls(
            interval=interval * stride,
            ground_acceleration=histories.ground_acceleration[::stride].tolist(),
            base_shear=histories.base_shear[::stride].tolist(),
            floor_displacement=histories.displacement[::stride].T.tolist(),
            floor_acceleration=histories.acceleration[::stride].T.tolist(),
            hinges={
                name: HingeHistory(moment=moment.tolist(), plastic_rotation=rotation.tolist())
                for name, moment, rotation in zip(watched, moments, rotations, strict=True)
            },
        )


class ResponseRun(Result):
    """The frame under one record. Lists start with the bottom storey.

    A run that collapsed has the peaks that it reached by then, and no damage measures or residual drifts.
    A run that did not converge has no results at all.
    """

    record: str
    scale: float
    """The factor that the record was multiplied by."""
    outcome: Outcome
    collapsed: bool | None = None
    """Null if the run did not converge."""
    end_time: float
    """Seconds: the end of the free vibration that follows the record, or when the run stopped."""
    time_step: float
    subdivided_steps: int
    """How many steps had to be cut up to converge."""
    peak_storey_drift: list[float] | None = None
    """Drifts and displacements are measured from the unloaded position, so they include any sway under
    gravity."""
    peak_roof_drift: float | None = None
    residual_storey_drift: list[float] | None = None
    """Signed."""
    peak_floor_displacement: list[float] | None = None
    peak_floor_acceleration: list[float] | None = None
    """Absolute, m/s2."""
    damage: dict[DamageMeasure, float] | None = None
    """The frame's value of each measure; `crack-width` only where members have sections."""
    storey_park_ang: list[float] | None = None
    hinges: list[YieldedHinge] | None = None
    """Those that are not listed stayed rigid."""
    elements: list[DamagedElement] | None = None
    members: list[DamagedMember] | None = None
    grade: Grade | None = None
    energy: EnergyBalance | None = None
    histories: ResponseHistories | None = None


class ResponseResult(Result):
    """A frame's modes, and its response to each record."""

    periods: list[float]
    """Seconds, longest first, with P-Delta unless it is switched off."""
    mode_shapes: list[list[float]]
    """A list per mode, bottom floor first, scaled to a greatest size of 1."""
    modal_mass_ratios: list[float]
    """Each mode's share of the frame's mass."""
    runs: list[ResponseRun]
    """The response under each record."""
    frame: BuildingOutline | None = None
    """The frame that was shaken, where it has panels or joints to draw."""
    pushovers: list[PushoverWorking] = []
    """To the right and, unless the frame is its own mirror image, to the left."""
    warnings: list[str]
    """What may make the result unfit for use."""


def summarise(record: str, scale: float, condensed: CondensedFrame, response: Response) -> ResponseRun:
    """All but the histories."""
    values: dict[str, object] = {
        "record": record,
        "scale": scale,
        "outcome": response.outcome,
        "end_time": response.end_time,
        "time_step": response.time_step,
        "subdivided_steps": response.subdivided_steps,
    }
    if response.converged:
        park_ang = indices.park_ang(condensed, response)
        values |= {
            "collapsed": response.collapsed,
            "peak_storey_drift": response.peak_storey_drift.tolist(),
            "peak_roof_drift": response.peak_roof_drift,
            "peak_floor_displacement": response.peak_floor_displacement.tolist(),
            "peak_floor_acceleration": response.peak_floor_acceleration.tolist(),
            "hinges": _yielded_hinges(condensed, response, park_ang),
            "elements": _damaged_elements(condensed, response),
            "members": _damaged_members(condensed, response),
            "grade": _grade(condensed, response),
            "energy": response.energy and vars(response.energy),
        }
    if response.outcome == "survived":
        measures = [name for name in get_args(DamageMeasure) if indices.has_measure(name, condensed.frame)]
        values |= {
            "residual_storey_drift": response.residual_storey_drift.tolist(),
            "damage": {name: indices.evaluate(name, condensed, response) for name in measures},
            "storey_park_ang": park_ang.storeys.tolist(),
        }
    return ResponseRun.model_validate(values)


def _yielded_hinges(
    condensed: CondensedFrame, response: Response, park_ang: indices.ParkAng
) -> list[YieldedHinge]:
    table, states, names = condensed.hinges, response.hinges, hinge_names(condensed.frame)
    ductility = indices.hinge_ductility(condensed, response)
    return [
        YieldedHinge(
            hinge=names[index],
            yield_moment=table.yield_moment[index].tolist(),
            peak_moment=states.peak_moment[index].tolist(),
            peak_plastic_rotation=states.peak_rotation[index].tolist(),
            final_plastic_rotation=states.final_rotation[index],
            strength_left=(states.strength[index] / table.yield_moment[index]).tolist(),
            energy=states.energy[index],
            ductility=ductility[index],
            park_ang=park_ang.hinges[index],
            member_park_ang=park_ang.members[table.element[index]],
            shear_critical=bool(table.shear_critical[index]),
        )
        for index in np.flatnonzero(states.peak_rotation.any(axis=1) & table.in_member)
    ]


def _damaged_elements(condensed: CondensedFrame, response: Response) -> list[DamagedElement]:
    springs = condensed.frame.springs
    ratios = element_ratios(condensed, response)[condensed.hinges.in_member.sum() // 2 :]
    states = get_args(DamagedElement.model_fields["state"].annotation)
    return [
        DamagedElement(
            kind=spring.kind,
            storey=spring.storey + 1,
            place=spring.line + 1,
            state=states[int((own >= 1).sum()) - 1],
            peak_strain=own[0] * spring.damage_rotations[0],
        )
        for spring, own in zip(springs, ratios, strict=True)
        if own[0] >= 1
    ]


def _damaged_members(condensed: CondensedFrame, response: Response) -> list[DamagedMember]:
    frame = condensed.frame
    grids = (("column", frame.bays + 1), ("beam", frame.bays))
    places = [
        {"kind": kind, "storey": storey + 1, "place": line + 1}
        for kind, lines in grids
        for storey in range(frame.storeys)
        for line in range(lines)
    ]
    passed = (element_ratios(condensed, response)[: len(places)] >= 1).sum(axis=1)
    states = get_args(DamagedMember.model_fields["state"].annotation)
    return [
        DamagedMember.model_validate(place | {"state": states[limits - 1]})
        for place, limits in zip(places, passed, strict=True)
        if limits
    ]


def _grade(condensed: CondensedFrame, response: Response) -> Grade:
    found = grade(condensed, response)
    reached = int(min(found.index, GRADES))
    place = max(reached - 1, 0)
    return Grade(grade=reached, element=KINDS[found.kinds[place]], storey=found.storeys[place] + 1)
