"""Fragility curves: one model, a prior beside its update, and several models overlaid."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fragilis.curves.bands import plot_limit, tabulate
from fragilis.curves.damaged import is_certain
from fragilis.curves.model import FragilityModel, Points
from fragilis.curves.vulnerability import Model, VulnerabilityModel, with_states
from fragilis.errors import InputError
from fragilis.views.plots import style
from fragilis.views.plots.style import DASHES, GREY, literal
from fragilis.views.summaries.models import measure_label, updated_pairs

if TYPE_CHECKING:
    from fragilis.curves.matrices import DamageMatrix
    from fragilis.updating.results import UpdateResult


def plot_models(
    models: Mapping[str, Model] | Iterable[Model],
    *,
    states: Sequence[str | int] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Overlay models of one intensity measure: a colour for each model, and a kind of line for each state.

    A mapping's keys label the models. `states` picks by name, or by position as in a list, so that `[-1]` is
    each model's last. With one state to each model, the 90% bands are drawn too. For vulnerability
    models it picks loss types.
    """
    labelled = list(models.items()) if isinstance(models, Mapping) else [(one.name, one) for one in models]
    if not labelled:
        raise InputError("there are no models to plot")
    if len(measures := dict.fromkeys(model.intensity for _, model in labelled)) > 1:
        raise InputError(f"models in different measures cannot share a plot: {' and '.join(measures)}")
    functions = [(label, model) for label, model in labelled if isinstance(model, VulnerabilityModel)]
    if len(functions) == len(labelled):
        for kind in states or ():
            if not any(kind in model.loss_types for _, model in functions):
                raise InputError(f"no model has the loss type {kind!r}")
        return style.drawn(lambda axes: draw_functions(axes, functions, states), ax)
    curves = [(label, with_states(model, "a plot with fragility curves")) for label, model in labelled]
    for state in states or ():
        if not any(_chosen(model, [state]) for _, model in curves):
            raise InputError(f"no model has the state {state!r}")
    return style.drawn(lambda axes: _draw_overlay(axes, curves, states), ax)


def draw_functions(
    ax: Axes, labelled: list[tuple[str, VulnerabilityModel]], kinds: Sequence[str | int] | None = None
) -> None:
    """Mean ratios. A model alone has a colour for each loss type, and the 90% band of the ratio."""
    limit, alone = max(plot_limit(model) for _, model in labelled), len(labelled) == 1
    colours = style.colours(len(labelled[0][1].functions) if alone else len(labelled))
    handles: list[Any] = []
    for order, (label, model) in enumerate(labelled):
        table = tabulate(model, limit)
        for place, (kind, curve) in enumerate(zip(model.loss_types, table.curves, strict=True)):
            if kinds and kind not in kinds:
                continue
            colour, dash = colours[place if alone else order], DASHES[place % len(DASHES)]
            ax.plot(table.levels, curve.probability, color=colour, linestyle=dash, linewidth=2)
            handles.append(_key(curve.state if alone else f"{label[:30]}: {curve.state}", colour, dash))
            if alone and curve.low and curve.high:
                ax.fill_between(table.levels, curve.low, curve.high, color=colour, alpha=0.13, lw=0)
    if ax.collections:
        handles.append(Patch(color=GREY, alpha=0.25, linewidth=0, label="90% of the ratios"))
    _frame(ax, labelled[0][1].intensity, limit)
    ax.set_ylabel("Mean share that is lost")
    if alone:
        style.set_title(ax, labelled[0][0])
    style.add_legend(ax, handles)


def draw_model(
    ax: Axes, model: FragilityModel, prior: FragilityModel | None = None, role: str = "Curves"
) -> None:
    """The curves with their bands and the counts behind them, and the prior's curves dashed."""
    limit = max(_limit(one) for one in (model, prior) if one)
    limit = max([limit, *(1.03 * level for level in (model.observed.levels if model.observed else []))])
    names = list(dict.fromkeys(state.name for one in (model, prior) if one for state in one.states))
    colour_of = dict(zip(names, style.colours(len(names)), strict=True))
    table = tabulate(model, limit)
    for curve in table.curves:
        ax.plot(table.levels, curve.probability, color=colour_of[curve.state], linewidth=2)
        if curve.low and curve.high:
            ax.fill_between(
                table.levels, curve.low, curve.high, color=colour_of[curve.state], alpha=0.13, lw=0
            )
    handles: list[Any] = [
        _key(
            state.name + " (extrapolated)" * state.extrapolated + " (reached)" * is_certain(state),
            colour_of[state.name],
        )
        for state in model.states
    ]
    if prior:
        for state, reached in zip(prior.states, prior.exceedance(table.levels).T, strict=True):
            ax.plot(table.levels, reached, "--", color=colour_of[state.name], linewidth=1.3)
        handles += [_key("updated", GREY), _key("prior", GREY, "--")]
    if table.curves[0].low:
        handles.append(Patch(color=GREY, alpha=0.25, linewidth=0, label="90% band"))
    if points := model.observed or model.simulated:
        _draw_points(ax, points, list(colour_of.values()), limit)
        label = "observed (area: number)" if model.observed else "simulated"
        handles.append(Line2D([], [], ls="", marker="o", mfc="none", color=GREY, label=label))
    _frame(ax, model.intensity, limit)
    style.set_title(ax, f"{role}: {model.name}")
    style.add_legend(ax, handles)


def draw_update(ax: Axes, result: UpdateResult) -> None:
    """The curves or, for several classes, their medians."""
    pairs = list(updated_pairs(result))
    if len(pairs) == 1:
        return draw_model(ax, pairs[0][2], pairs[0][1])
    names = list(dict.fromkeys(state.name for *_, model in pairs for state in model.states))
    handles = []
    for index, (name, colour) in enumerate(zip(names, style.colours(len(names)), strict=True)):
        marker = style.MARKERS[index % len(style.MARKERS)]
        handles.append(Line2D([], [], ls="", marker=marker, color=colour, label=literal(name)))
        for row, (_, prior, model) in enumerate(pairs):
            height = row + 0.7 * ((index + 0.5) / len(names) - 0.5)
            for state in (state for state in model.states if state.name == name):
                ax.plot(state.median, height, marker, color=colour)
                ax.hlines(height, *(state.median_interval or (state.median, state.median)), color=colour)
            for state in (state for state in (prior.states if prior else []) if state.name == name):
                ax.plot(state.median, height, marker, color=colour, mfc="none")
    if any(prior for _, prior, _ in pairs):
        handles.append(Line2D([], [], ls="", marker="o", mfc="none", color=GREY, label="prior"))
    measures = " or ".join(dict.fromkeys(measure_label(model.intensity) for *_, model in pairs))
    ax.set(xscale="log", xlabel=f"Median {measures}")
    style.use_plain_logarithms(ax.xaxis)
    style.label_rows(ax, [name or model.name for name, _, model in pairs])
    style.set_title(ax, "Updated medians, with their 90% intervals")
    style.add_legend(ax, handles)


def draw_matrix(ax: Axes, matrix: DamageMatrix) -> None:
    shares, below = np.array(matrix.probabilities), np.zeros(len(matrix.mmi))
    shades = ["#d9d9d9", *style.colours(len(matrix.states) - 1)]
    bars = []
    for name, share, shade in zip(matrix.states, shares.T, shades, strict=True):
        bars.append(
            ax.bar(matrix.mmi, share, bottom=below, color=shade, edgecolor="white", label=literal(name))
        )
        below = below + share
    ax.set(xlabel="Modified Mercalli intensity", ylabel="Probability of being in the state", ylim=(0, 1))
    ax.grid(False, axis="x")
    style.set_title(ax, "Damage probability matrix")
    style.add_legend(ax, bars[::-1])


def _draw_overlay(
    ax: Axes, labelled: list[tuple[str, FragilityModel]], states: Sequence[str | int] | None
) -> None:
    chosen = [(label, model, indices) for label, model in labelled if (indices := _chosen(model, states))]
    limit = max(
        _limit(model.model_copy(update={"states": [model.states[index] for index in indices]}))
        for _, model, indices in chosen
    )
    names = list(dict.fromkeys(model.states[index].name for _, model, indices in chosen for index in indices))
    one_each = all(len(indices) == 1 for *_, indices in chosen)
    dash_of = {name: DASHES[index % len(DASHES)] for index, name in enumerate(names)}
    names_every_line = one_each or len(names) > len(DASHES)
    handles = []
    for order, ((label, model, indices), colour) in enumerate(
        zip(chosen, style.colours(len(chosen)), strict=True)
    ):
        table = tabulate(model, limit)
        for place, curve in enumerate(table.curves[index] for index in indices):
            own_dash = DASHES[(order if one_each else place) % len(DASHES)]
            dash = own_dash if names_every_line else dash_of[curve.state]
            ax.plot(table.levels, curve.probability, color=colour, linestyle=dash, linewidth=1.8)
            if one_each and curve.low and curve.high:
                ax.fill_between(table.levels, curve.low, curve.high, color=colour, alpha=0.13, linewidth=0)
            handles += [_key(f"{label[:30]}: {curve.state}", colour, dash)] if names_every_line else []
        handles += [] if names_every_line else [_key(label, colour)]
    handles += [] if names_every_line else [_key(name, GREY, dash) for name, dash in dash_of.items()]
    _frame(ax, labelled[0][1].intensity, limit)
    style.add_legend(ax, handles)


def _limit(model: FragilityModel) -> float:
    """Far enough for a steep last curve to level off."""
    last, usual = model.states[-1], plot_limit(model)
    levelled = last.median * min(float(np.exp(3 * last.beta)), 1.6)
    return usual if model.intensity == "MMI" else min(max(usual, levelled), 1.5 * usual)


def _chosen(model: FragilityModel, states: Sequence[str | int] | None) -> list[int]:
    count = len(model.states)
    return [
        index
        for index, state in enumerate(model.states)
        if not states or {state.name, index, index - count} & set(states)
    ]


def _draw_points(ax: Axes, points: Points, colours: list[Any], limit: float) -> None:
    levels, totals = np.array(points.levels), np.array(points.totals)
    shown = (totals > 0) & (levels <= limit)
    if not shown.any():
        return
    areas = 16 if np.ptp(totals) <= 0.1 * totals.max() else 6 + 130 * totals[shown] / totals.max()
    shares = np.array(points.reached)[shown] / totals[shown, None]
    for share, colour in reversed(list(zip(shares.T, colours, strict=False))):
        ax.scatter(levels[shown], share, areas, facecolors="none", edgecolors=colour, clip_on=False, zorder=3)


def _key(label: str, colour: Any, dash: Any = "-") -> Line2D:
    return Line2D([], [], color=colour, linestyle=dash, linewidth=1.8, label=literal(label, 50))


def _frame(ax: Axes, intensity: str, limit: float) -> None:
    ax.set(xlabel=measure_label(intensity), ylabel="Probability of reaching or passing the state")
    ax.set(xlim=(0, limit), ylim=(0, 1.005))
