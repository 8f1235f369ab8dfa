"""The largest forces in a frame's members over its load cases, from their end moments, in compiled code.

`moments` are those of `ElasticFrame.loaded`. Each case has `factors` on dead, live and lateral load.
"""

from fragilis.arrays import FloatArray
from fragilis.structure.compiling import entry


@entry
def fill_beams(
    moments: FloatArray,
    span_loads: FloatArray,
    factors: FloatArray,
    spans: FloatArray,
    to_faces: FloatArray,
    on_joints: FloatArray,
    envelopes: FloatArray,
) -> None:
    """Raise the `envelopes`, the first five fields of `Demands`, and add the beams' shears to `on_joints`.

    `to_faces` is the distance from each joint's centre at which moments are taken.
    """
    cases, storeys, lines = on_joints.shape
    hogging, sagging, midspan, shear, gravity_shear = (
        envelopes[0],
        envelopes[1],
        envelopes[2],
        envelopes[3],
        envelopes[4],
    )
    is_seismic = False
    for case in range(cases):
        is_seismic |= factors[case, 2] != 0
    for case in range(cases):
        for storey in range(storeys):
            for bay in range(lines - 1):
                beam, load, span = (storey, bay), span_loads[case, storey], spans[bay]
                first = 2 * (storeys * lines + storey * (lines - 1) + bay)
                ends = moments[case, first], moments[case, first + 1]
                midspan[beam] = max(midspan[beam], (ends[0] + ends[1]) / 2 + load * span**2 / 8)
                if factors[case, 2] != 0 or not is_seismic:
                    gravity_shear[beam] = max(gravity_shear[beam], load * span / 2)
                for end in range(2):
                    support = load * span / 2 + (ends[1 - end] - ends[end]) / span
                    offset = to_faces[storey, bay + end]
                    moment = ends[end] + (support - load * offset / 2) * offset
                    hogging[beam], sagging[beam] = max(hogging[beam], -moment), max(sagging[beam], moment)
                    shear[beam] = max(shear[beam], abs(support))
                    on_joints[case, storey, bay + end] += support


@entry
def fill_columns(
    moments: FloatArray,
    factors: FloatArray,
    heights: FloatArray,
    to_faces: FloatArray,
    axial_loads: FloatArray,
    seismic_axial_loads: FloatArray,
    forces: FloatArray,
) -> None:
    """Sum the loads on the joints down into `axial_loads`, and fill `forces` with moments and then shears.

    `to_faces` is the distance from each floor's centre at which moments are taken.
    """
    cases, storeys, lines = axial_loads.shape
    for case in range(cases):
        for line in range(lines):
            load = 0.0
            for storey in range(storeys - 1, -1, -1):
                axial_loads[case, storey, line] = load = load + axial_loads[case, storey, line]
                if factors[case, 2] != 0:
                    seismic_axial_loads[storey, line] = max(seismic_axial_loads[storey, line], load)
                first = 2 * (storey * lines + line)
                shear = (moments[case, first + 1] - moments[case, first]) / heights[storey]
                foot = moments[case, first] + (shear * to_faces[storey - 1] if storey else 0.0)
                top = moments[case, first + 1] - shear * to_faces[storey]
                forces[0, case, storey, line], forces[1, case, storey, line] = (
                    max(abs(foot), abs(top)),
                    abs(shear),
                )
