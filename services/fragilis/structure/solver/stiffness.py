"""The elastic frame, reduced to its floor displacements and plastic rotations (the force analogy)."""

from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.elastic import ElasticFrame, Reduced
from fragilis.structure.elements.assembly import from_roof
from fragilis.structure.elements.frame import Frame
from fragilis.units import G


@dataclass(frozen=True, eq=False)
class Stiffness(Reduced):
    """The frame under its own weight, with a row for each entry of its table of springs."""

    geometric: FloatArray
    """What P-Delta takes from `lateral`; zero where it is switched off."""
    bare: FloatArray
    """`lateral` without the panels."""


def reduce_frame(frame: Frame) -> Stiffness:
    elastic = ElasticFrame(
        storey_heights=frame.storey_heights,
        bay_widths=frame.bay_widths,
        floor_masses=frame.floor_masses,
        column_flexural_stiffness=frame.columns.flexural_stiffness,
        column_axial_stiffness=frame.columns.axial_stiffness,
        beam_flexural_stiffness=frame.beams.flexural_stiffness,
    )
    panels = [spring for spring in frame.springs if spring.kind == "panel"]
    held = elastic.reduced(frame.beam_loads.reshape(1, frame.storeys, -1) + np.zeros(frame.bays), panels)
    sway = np.eye(frame.storeys) - np.eye(frame.storeys, k=-1)
    lost = frame.p_delta * G * from_roof(frame.floor_masses) / frame.storey_heights
    geometric = sway.T @ (sway * lost[:, None])
    stiffness = Stiffness(
        held.lateral,
        held.coupling,
        held.hinge,
        held.gravity_moment[0],
        held.gravity_force[0],
        geometric,
        held.lateral,
    )
    if panels:
        stiffness = _built_afterwards(stiffness, len(panels))
    return _with_joints(stiffness, frame) if frame.springs else stiffness


def _built_afterwards(stiffness: Stiffness, panels: int) -> Stiffness:
    """Walls are laid in a frame that already carries its weight, so gravity does not strain them."""
    coupling, own = stiffness.coupling[-panels:], stiffness.hinge[-panels:, -panels:]
    slip = np.linalg.solve(own, np.column_stack([coupling, stiffness.gravity_moment[-panels:]]))
    bare = stiffness.lateral - coupling.T @ slip[:, :-1]
    sway = np.linalg.solve(bare - stiffness.geometric, coupling.T @ slip[:, -1] - stiffness.gravity_force)
    strain = slip @ np.append(sway, 1.0)
    return replace(
        stiffness,
        bare=bare,
        gravity_moment=stiffness.gravity_moment - stiffness.hinge[:, -panels:] @ strain,
        gravity_force=stiffness.gravity_force - coupling.T @ strain,
    )


def _with_joints(stiffness: Stiffness, frame: Frame) -> Stiffness:
    """A joint's rotation turns the ends of its beams together, and its moment is the sum of theirs."""
    first_beam = 2 * frame.storeys * (frame.bays + 1)
    ends = next_panel = first_beam + 2 * frame.storeys * frame.bays
    terms = []  # Each spring is two rows of `stiffness`, each times a factor.
    for spring in frame.springs:
        if spring.kind == "panel":
            terms.append((next_panel, 1, next_panel, 0))
            next_panel += 1
            continue
        right = first_beam + 2 * (spring.storey * frame.bays + spring.line)
        terms.append((min(right, ends - 1), int(spring.line < frame.bays), right - 1, -int(spring.line > 0)))
    one, of_one, other, of_other = np.array(terms).T

    def turned(rows: FloatArray) -> FloatArray:
        return np.concatenate([rows[:ends], (rows[one].T * of_one + rows[other].T * of_other).T])

    return replace(
        stiffness,
        coupling=turned(stiffness.coupling),
        hinge=np.ascontiguousarray(turned(turned(stiffness.hinge).T).T),
        gravity_moment=turned(stiffness.gravity_moment),
    )
