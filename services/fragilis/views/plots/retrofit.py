"""A retrofit's ratios of benefit to cost, and its curves."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from fragilis.curves.model import FragilityModel
from fragilis.views.plots import style
from fragilis.views.plots.curves import plot_models
from fragilis.views.summaries.loss import group_name

if TYPE_CHECKING:
    from fragilis.studies.retrofit.results import RetrofitResult

MOST_ROWS = 20


def draw_ranking(ax: Axes, result: RetrofitResult) -> None:
    shown = result.ranking[:MOST_ROWS]
    for row, one in enumerate(shown):
        if one.ratio_interval:
            ax.hlines(row, *one.ratio_interval, color=style.COLOURS[0], alpha=0.5, linewidth=3)
    ax.plot([one.benefit_cost_ratio for one in shown], range(len(shown)), "o", color=style.COLOURS[0])
    ax.axvline(1, color=style.GREY, linestyle="--")
    has_groups = len({group_name(one) for one in result.ranking}) > 1
    style.label_rows(
        ax, [f"{one.option}: {group_name(one)}" if has_groups else one.option for one in shown], 64
    )
    ax.tick_params(axis="y", labelsize="x-small" if has_groups else "medium")
    ax.set_xlabel("Benefit over cost: the mean, and its 90% interval")
    ax.set_xlim(left=min(ax.get_xlim()[0], 0))
    style.set_title(ax, "Benefit over cost, the best first")


def curve_drawings(result: RetrofitResult) -> Iterator[Callable[[Axes], None]]:
    for option in result.options:
        for name, after in option.models.items():
            if name in result.models:
                yield partial(_draw_pair, before=result.models[name], after=after)


def _draw_pair(ax: Axes, before: FragilityModel, after: FragilityModel) -> None:
    plot_models({"before": before, "after": after}, ax=ax)
    style.set_title(ax, f"Curves before and after: {after.name}")
