"""What goes into one analysis: motions, members, hinges, infill and the measures of damage."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
from matplotlib.figure import Figure

import fragilis
from docs.figures.canvas import legend, line, logarithmic, panels
from fragilis.damage.indices import evaluate
from fragilis.motion.generators import SuiteRequest, synthetic_suite
from fragilis.motion.spectra import response_spectrum
from fragilis.structure.elements.frame import HingeLaw, Hinges
from fragilis.structure.population import nominal_frame
from fragilis.structure.solver import condense, drive_cantilever, time_history
from fragilis.structure.stock.specs import ClassSpec
from fragilis.units import G
from fragilis.views.plots.style import COLOURS

RECORD = "examples/synthetic-motion.AT2"


def hinge_laws() -> Figure:
    """A ground-storey column of an intermediate frame, under the same cycles by each law."""
    laws: tuple[HingeLaw, ...] = ("bilinear", "peak-oriented", "degrading")
    figure, row = panels(*laws, height=3, sharey=True)
    frame = nominal_frame("rc-intermediate-low")
    columns, length = frame.columns, frame.storey_heights[0] / 2
    peaks = [0, *(sign * drift for drift in (0.02, 0.03, 0.04, 0.05) for sign in (1, -1)), 0]
    drifts = np.interp(np.linspace(0, len(peaks) - 1, 1500), range(len(peaks)), peaks)
    for ax, law in zip(row, laws, strict=True):
        loops = drive_cantilever(
            columns.hinges, law, columns.flexural_stiffness[0, 0], length, drifts * length
        )
        ax.plot(loops.plastic_rotation, loops.force * length / 1000, color=COLOURS[0], linewidth=1.2)
        ax.set_xlabel("Plastic rotation (rad)")
    row[0].set_ylabel("Moment (kN m)")
    return figure


def motions() -> Figure:
    figure, (history, spectra) = panels("One motion on firm soil", "Median spectra of 60 motions", height=3.2)
    periods = np.geomspace(0.05, 4, 50)
    for order, soil in enumerate(("rock", "firm", "soft")):
        suite = synthetic_suite(SuiteRequest(soil=soil, count=60, seed=1))
        shapes = [response_spectrum(motion, periods) / response_spectrum(motion, [0]) for motion in suite]
        spectra.plot(periods, np.median(shapes, axis=0), label=soil, **line(order))
        if soil == "firm":
            ground = suite[0].acceleration / G
            history.plot(np.arange(len(ground)) * suite[0].time_step, ground, color=COLOURS[1], linewidth=0.5)
    history.set(xlabel="Time (s)", ylabel="Acceleration (g)")
    spectra.set(xlabel="Period (s)", ylabel="SA over PGA", ylim=(0, None))
    logarithmic(spectra, "x")
    legend(spectra, "upper right")
    return figure


def members() -> Figure:
    """Each column is pushed as a cantilever of half the storey's height."""
    figure, (ax,) = panels("An inner ground-storey column of each mid-rise class, by the degrading law")
    drifts = np.linspace(0, 0.08, 400)
    for order, detailing in enumerate(("special", "intermediate", "gravity")):
        frame = nominal_frame(
            ClassSpec.model_validate({"class": f"rc-{detailing}-mid", "hinge": "degrading"})
        )
        hinges = replace(frame.columns.hinges, **_inner_column(frame.columns.hinges))
        length, stiffness = frame.storey_heights[0] / 2, frame.columns.flexural_stiffness[0, 1]
        push = drive_cantilever(hinges, "degrading", stiffness, length, drifts * length)
        ax.plot(100 * drifts, push.force / 1000, label=detailing, **line(order))
    ax.set(xlabel="Drift (%)", ylabel="Shear (kN)", xlim=(0, 8), ylim=(0, None))
    legend(ax, "center right")
    return figure


def _inner_column(hinges: Hinges) -> dict[str, np.ndarray]:
    return {name: values[:1, 1:2] for name, values in vars(hinges).items()}


def infill() -> Figure:
    figure, (ax,) = panels("Pushovers of a four-storey gravity-only frame")
    design = {"storeys": 4, "detailing": "gravity"}
    walls = {
        "bare": {},
        "infilled": {"infill": "medium"},
        "open ground storey": {"infill": {"masonry": "medium", "storeys": [2, 3, 4]}},
    }
    for order, (name, fields) in enumerate(walls.items()):
        job = {"kind": "response", "building": {"design": design | fields}, "records": RECORD}
        push = fragilis.run(job | {"pushover": True}).pushovers[0]
        sway, shear = 1000 * np.array(push.roof_displacement), np.array(push.base_shear) / 1000
        ax.plot(sway, shear, label=name, **line(order))
    ax.set(xlabel="Roof displacement (mm)", ylabel="Base shear (kN)", xlim=(0, 300), ylim=(0, None))
    legend(ax, "upper right")
    return figure


def damage_measures() -> Figure:
    """A low-rise intermediate frame, up to the last level before it collapses."""
    measures = {"storey-drift": "Drift (%)", "park-ang": "Index", "ems-98": "Grade"}
    figure, row = panels(*measures, height=2.8)
    frame, record = condense(nominal_frame("rc-intermediate-low")), fragilis.read_records(RECORD)[0]
    unit = record.scaled(1 / response_spectrum(record, [0])[0])
    runs = ((level, time_history(frame, unit.scaled(level))) for level in np.arange(0.01, 2, 0.01))
    stood = dict(takewhile(lambda run: run[1].outcome == "survived", runs))
    for ax, (measure, label) in zip(row, measures.items(), strict=True):
        values = np.array([evaluate(measure, frame, response) for response in stood.values()])
        ax.plot(list(stood), values * (100 if "%" in label else 1), **line(0))
        ax.set(xlabel="PGA (g)", ylabel=label, xlim=(0, None))
    return figure


FIGURES = {
    "ground-motions": motions,
    "members": members,
    "infill": infill,
    "time-history": hinge_laws,
    "damage-measures": damage_measures,
}
