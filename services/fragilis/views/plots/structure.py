"""What a frame did: drifts, histories, hinge loops, pushovers, and the weakest members."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fragilis.views.plots import style
from fragilis.views.plots.style import COLOURS, DASHES, GREY, literal

if TYPE_CHECKING:
    from fragilis.methods.first_order.working import MemberReliability
    from fragilis.structure.outline import BuildingOutline
    from fragilis.structure.pushover.working import PushoverWorking
    from fragilis.studies.response.result import HingeHistory, ResponseHistories, ResponseResult, ResponseRun

MOST_MEMBERS = 15


def draw_drifts(ax: Axes, result: ResponseResult) -> None:
    """Peak drifts up the height. A collapsed run is dashed, and one that did not converge has none."""
    runs = [run for run in result.runs if run.peak_storey_drift]
    is_named = len(runs) <= len(COLOURS)
    for order, run in enumerate(runs):
        drifts = 100 * np.array(run.peak_storey_drift)
        name = f"{run.record[:28]} (collapsed)" if run.collapsed else run.record
        ax.plot(
            np.repeat(drifts, 2),
            np.repeat(np.arange(len(drifts) + 1) + 0.5, 2)[1:-1],
            "--" if run.collapsed else "-",
            color=COLOURS[order] if is_named else COLOURS[3] if run.collapsed else COLOURS[0],
            linewidth=2 if is_named else 0.8,
            label=literal(name),
        )
    ax.set(xlabel="Peak storey drift (%)", ylabel="Storey")
    ax.set_xlim(0, 1.05 * ax.get_xlim()[1])
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    missing = f"; {len(result.runs) - len(runs)} unconverged, not shown" * (len(runs) < len(result.runs))
    collapses = "; dashed until collapse" * any(run.collapsed for run in runs)
    style.set_title(ax, f"Peak storey drifts{collapses}{missing}")
    if runs and is_named:
        style.add_legend(ax, list(ax.lines[-len(runs) :]))


def draw_roof_history(ax: Axes, record: str, histories: ResponseHistories) -> None:
    roof = np.array(histories.floor_displacement[-1])
    ax.plot(np.arange(len(roof)) * histories.interval, 1000 * roof, color=COLOURS[0], linewidth=1)
    ax.set(xlabel="Time (s)", ylabel="Roof displacement (mm)")
    style.set_title(ax, f"Sway of the roof under {record}")


def draw_loops(ax: Axes, name: str, history: HingeHistory) -> None:
    ax.plot(history.plastic_rotation, np.array(history.moment) / 1000, color=COLOURS[0], linewidth=1)
    ax.set(xlabel="Plastic rotation (rad)", ylabel="Moment (kN m)")
    style.set_title(ax, f"Loops of the hinge {name}")


def draw_pushovers(ax: Axes, pushovers: Sequence[PushoverWorking]) -> None:
    for order, push in enumerate(pushovers):
        sway, shear = 1000 * np.array(push.roof_displacement), np.array(push.base_shear) / 1000
        ax.plot(sway, shear, color=COLOURS[order], linestyle=DASHES[order], label=f"to the {push.direction}")
        steps = [hinge.step for hinge in push.hinges if hinge.change == "yield" and hinge.step < len(sway)]
        label = "" if order else "a hinge yields"
        ax.plot(sway[steps], shear[steps], "o", color=GREY, mfc="none", markersize=4, label=label)
    ax.set(xlabel="Roof displacement (mm)", ylabel="Base shear (kN)")
    style.set_title(ax, "Pushover")
    style.add_legend(ax)


def draw_weakest_members(ax: Axes, members: Sequence[MemberReliability]) -> None:
    weakest = sorted(
        (one.median_pga, f"{one.member} {one.storey}-{one.position}, {one.mode}")
        for one in members
        if one.median_pga
    )[:MOST_MEMBERS]
    style.draw_bars(ax, [name for _, name in weakest] or ["none"], {"": [pga for pga, _ in weakest] or [0]})
    ax.set_xlabel("Median PGA at failure (g)")
    style.set_title(ax, "The members that fail first, by storey and position")


_DAMAGE_COLOURS = {
    "intact": "#e8ddc8",
    "cracked": "#fee08b",
    "badly-cracked": "#fdae61",
    "broken": "#d73027",
    "gone": "#67001f",
}


def draw_frame(ax: Axes, frame: BuildingOutline, run: ResponseRun) -> None:
    """The elevation, with each panel and cracked joint coloured by its state after one record."""
    xs, ys = (np.cumsum([0.0, *lengths]) for lengths in (frame.bay_widths, frame.storey_heights))
    states = {(each.kind, each.storey, each.place): each.state for each in run.elements or []}
    for panel in frame.panels:
        colour = _DAMAGE_COLOURS[states.get(("panel", panel.storey, panel.bay), "intact")]
        foot, height = ys[panel.storey - 1], panel.height * frame.storey_heights[panel.storey - 1]
        ax.fill_between(xs[panel.bay - 1 : panel.bay + 1], foot, foot + height, color=colour, linewidth=0)
    ax.vlines(xs, 0, ys[-1], color="#4d6173")
    ax.hlines(ys, 0, xs[-1], color="#4d6173")
    for (kind, storey, line), state in states.items():
        if kind == "joint":
            ax.plot(xs[line - 1], ys[storey], "o", color=_DAMAGE_COLOURS[state], markeredgecolor="black")
    for name, colour in _DAMAGE_COLOURS.items():
        ax.plot([], [], "s", color=colour, label=name.replace("-", " "))
    ax.set(aspect="equal", xlabel="m", ylabel="m")
    ax.grid(False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    style.set_title(ax, f"Panels and joints after {run.record}")
