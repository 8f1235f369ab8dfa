"""Sensitivity and calibration."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fragilis.views.plots import style
from fragilis.views.plots.style import COLOURS, DASHES, GREY, MARKERS, literal

if TYPE_CHECKING:
    from fragilis.studies.load_factors.job import CalibrationResult
    from fragilis.studies.sensitivity import SensitivityResult


def draw_sensitivity(ax: Axes, result: SensitivityResult) -> None:
    names = list(dict.fromkeys(change.state for variant in result.variants for change in variant.changes))
    handles = []
    for index, (name, colour) in enumerate(zip(names, style.colours(len(names)), strict=True)):
        marker = MARKERS[index % len(MARKERS)]
        handles.append(Line2D([], [], ls="", marker=marker, color=colour, label=literal(name)))
        for row, variant in enumerate(result.variants):
            height = row + 0.6 * ((index + 0.5) / len(names) - 0.5)
            for change in variant.changes:
                if change.state == name and change.ratio:
                    ax.plot(change.ratio, height, marker, color=colour)
                    ax.hlines(height, *(change.ratio_interval or (change.ratio, change.ratio)), color=colour)
    ax.axvline(1, color=GREY, linewidth=1)
    ax.set_xlabel("Median over the base's, with its 90% interval (below 1: more fragile)")
    style.label_rows(ax, [variant.name for variant in result.variants])
    style.set_title(ax, f"How each variant moves the medians of {result.model.name}")
    style.add_legend(ax, handles)


def draw_calibration(ax: Axes, result: CalibrationResult) -> None:
    """The objective against the factor or, where none was calibrated, each design's risk."""
    if result.calibrated == "nothing":
        return draw_design_risks(ax, result)
    factor = result.calibrated.replace("-", "_")
    for order, rule in enumerate(result.rules):
        trials = sorted((getattr(trial, factor), trial.objective) for trial in rule.trials)
        ax.plot(
            *zip(*trials, strict=True), marker="o", ls=DASHES[order], color=COLOURS[order], label=rule.rule
        )
        if rule.optimum:
            ax.axvline(
                rule.optimum, color=COLOURS[order], linewidth=0.8, label=f"optimum: {rule.optimum:.2f}"
            )
    ax.set(xlabel=factor.replace("_", " ").capitalize(), ylabel="Objective (0: every frame on target)")
    ax.set_ylim(bottom=0)
    style.set_title(ax, "How far the frames lie from the acceptable risk")
    style.add_legend(ax)


def draw_design_risks(ax: Axes, result: CalibrationResult) -> None:
    trials = [(rule.rule, trial) for rule in result.rules for trial in rule.trials]
    for row, (_, trial) in enumerate(trials):
        risks = [design.collapse_probability for design in trial.designs]
        ax.plot(risks, [row] * len(risks), "o", color=COLOURS[0], label="" if row else "a frame")
    ax.axvline(result.acceptable_probability, color=COLOURS[3], linestyle="--", label="acceptable")
    ax.set(xscale="log", xlabel="Annual probability of collapse")
    style.use_plain_logarithms(ax.xaxis)
    style.label_rows(
        ax, [f"{rule}, {one.load_factor:.3g}, {one.importance_factor:.3g}" for rule, one in trials]
    )
    style.set_title(ax, "Each design, by rule, load factor and importance factor")
    style.add_legend(ax)
