"""The figures of a report."""

import base64
import io
import warnings
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from matplotlib import rc_context

from fragilis.views.plots import loss as loss_plots
from fragilis.views.plots.results import Drawing, drawings
from fragilis.views.plots.style import drawn
from fragilis.views.report.contents import FollowingLoss, Report

MOST_PLOTS = 12
_INCHES = (7.6, 3.9)
"""Two fit on a page of A4 or US Letter."""
_AS_TEXT: Any = {"svg.fonttype": "none", "svg.hashsalt": "fragilis"}
"""The browser sets the text, so that any script shows. The salt makes the same figure the same bytes."""


@dataclass(frozen=True)
class ReportFigure:
    title: str
    description: str
    """For a reader who cannot see it."""
    address: str
    """An SVG file as a `data:` address. As the source of an image, it can neither run nor load anything."""


def report_drawings(report: Report) -> list[Drawing]:
    """The main one first, and any map last."""
    chosen = list(islice(drawings(report.result), MOST_PLOTS))
    chosen += [_loss_drawing(report.loss)] if report.loss else []
    if by_cell := report.by_cell or (report.loss and report.loss.by_cell):
        chosen.append(next(drawings(by_cell)))
    return chosen


def report_figure(drawing: Drawing) -> ReportFigure:
    figure, svg = drawn(drawing), io.BytesIO()
    ax = figure.axes[0]
    figure.set_size_inches(_INCHES[0], max(_INCHES[1], 0.22 * len(ax.get_yticks())))
    ax.set_title("", loc="left")  # The caption has it.
    for text in [text for text in ax.texts if text.get_gid() == loss_plots.WARNINGS]:
        text.remove()  # The report lists them in full.
    with rc_context(_AS_TEXT), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(svg, format="svg", dpi=200, metadata=unsigned)
    across, up = (" ".join(text.replace(r"\$", "$").split()) for text in (ax.get_xlabel(), ax.get_ylabel()))
    title = str(ax.get_label()) or across
    axes = [f"{side}: {label}." for side, label in (("Across", across), ("Up", up)) if label]
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
    return ReportFigure(title, " ".join([f"Plot: {title}.", *axes]), address)


def _loss_drawing(loss: FollowingLoss) -> Drawing:
    if loss.prior_answer:
        return partial(
            loss_plots.draw_prior_and_updated,
            prior=loss.prior_answer,
            updated=loss.answer,
            title=loss.inventory,
        )
    return partial(loss_plots.draw_answer, answer=loss.answer)
