"""Predicted against observed damage."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from fragilis.views.plots import style
from fragilis.views.plots.style import COLOURS, GREY, MARKERS, literal

if TYPE_CHECKING:
    from fragilis.updating.validation.results import CandidateScore, ValidationResult


def draw_reliability(ax: Axes, result: ValidationResult) -> None:
    ax.plot([0, 1], [0, 1], "--", color=GREY, linewidth=1)
    for index, (one, colour) in enumerate(
        zip(result.candidates, style.colours(len(result.candidates)), strict=True)
    ):
        predicted, observed, least, most = np.transpose(
            [(each.predicted, each.observed, *each.observed_range) for each in one.reliability]
        )
        label = f"{literal(one.name, 32)}: {one.log_score:.3f}"
        ax.plot(predicted, observed, marker=MARKERS[index % len(MARKERS)], color=colour, label=label)
        ax.vlines(predicted, least, most, color=colour, linewidth=1, alpha=0.6)
    ax.set(
        xlabel="Predicted probability of reaching a state",
        ylabel="Share that reached it\n(bars: what ranges of grades allow)",
    )
    style.set_title(ax, "Reliability, and each log score")
    style.add_legend(ax)


def draw_shares(ax: Axes, candidate: CandidateScore) -> None:
    shares = candidate.total.shares
    rows = np.arange(len(shares))
    ax.hlines(rows - 0.1, *np.transpose([share.interval for share in shares]), color=COLOURS[0])
    ax.plot([share.predicted for share in shares], rows - 0.1, "o", color=COLOURS[0], label="predicted, 90%")
    least, most = np.transpose([share.observed for share in shares])
    ax.hlines(rows + 0.1, least, most, color="black")
    ax.plot([*least, *most], [*rows + 0.1] * 2, "D", color="black", label="observed")
    ax.set(xlabel="Share of the buildings that reached or passed the state", xlim=(-0.02, 1.02))
    style.label_rows(ax, [share.state for share in shares])
    style.set_title(ax, f"Predicted and observed damage: {candidate.name}")
    style.add_legend(ax)
