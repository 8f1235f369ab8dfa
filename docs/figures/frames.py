"""What goes into one analysis: motions, members, hinges, infill and the measures of damage."""

import numpy as np
from matplotlib.figure import Figure

from docs.figures.canvas import panels
from fragilis.structure.elements.frame import HingeLaw
from fragilis.structure.population import nominal_frame
from fragilis.structure.solver import drive_cantilever
from fragilis.views.plots.style import COLOURS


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


FIGURES = {"time-history": hinge_laws}
