"""Losses: maps of grid cells, bars by group or state, and the loss distribution."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from fragilis.views.display import cell, printable, spoken
from fragilis.views.headlines.loss import central_range
from fragilis.views.plots import style
from fragilis.views.summaries.loss import group_name

if TYPE_CHECKING:
    from fragilis.exposure.totals import InventoryTotals
    from fragilis.loss.annual.risk import RiskResult
    from fragilis.loss.answers import LossAnswer
    from fragilis.loss.events.results import EventSetResult
    from fragilis.loss.expected.comparison import LossComparison
    from fragilis.loss.inspected.results import InspectionResult
    from fragilis.loss.simulated.distributions import Distribution, LossDistribution, LossExceedance

MOST_BARS = 20
MOST_WARNINGS = 3
MOST_DRAWN_CELLS = 2000
"""A map with more is a picture even inside an SVG or a PDF file, which would else be huge."""
WARNINGS = "warnings"
"""The `gid` of the warnings under a plot."""
Measure = Callable[[Any], float | None]
"""What to show of a group. None where it was not assessed."""


def draw_answer(ax: Axes, answer: LossAnswer) -> None:
    """A map if the query had a grid, bars if it had groups, and else the buildings in each state."""
    total = answer.total
    if total.damage is None and (not answer.groups or total.loss is None):
        return _draw_without_damage(ax, answer)
    if not answer.groups:
        _draw_states(ax, {"expected": total.damage})
    elif total.loss is None:
        damaged = {"": _assessed(lambda group: group.buildings - group.damage["none"])}
        _draw_groups(ax, answer.groups, damaged, "Expected damaged buildings")
    else:
        losses = {"": _assessed(lambda group: group.loss)}
        _draw_groups(ax, answer.groups, losses, f"Expected loss, {_unit(answer)}")
    loss = (
        "damage"
        if total.loss is None
        else f"loss: {spoken(total.loss, answer.loss_interval, answer.currency)}"
    )
    left_out = f" ({cell(total.excluded)} more not assessed)" if total.excluded else ""
    style.set_title(ax, f"Expected {loss} in {cell(total.buildings)} buildings{left_out}")
    _add_warnings(ax, answer.warnings)


def _draw_without_damage(ax: Axes, answer: LossAnswer) -> None:
    """The loss of each type or, where vulnerability functions give no cost, the casualties."""
    total = answer.total
    losses = {kind: one.loss for kind, one in total.loss_by_type.items()} or {"total": total.loss}
    people = {kind: one.expected for kind, one in total.casualties.items()}
    has_costs = any(loss is not None for loss in losses.values())
    label = f"Expected loss, {_unit(answer)}" if has_costs else "Expected people, very roughly"
    known = {kind: one for kind, one in (losses if has_costs else people).items() if one is not None}
    if answer.groups and known:
        kind = list(known)[-1 if has_costs else 0]
        measure = _assessed(
            lambda one: one.loss_by_type[kind].loss if has_costs else one.casualties[kind].expected
        )
        _draw_groups(ax, answer.groups, {"": measure}, f"{label}: {kind}")
    else:
        _draw_amounts(ax, known, label)
    style.set_title(
        ax, f"Expected {'loss' if has_costs else 'casualties'} in {cell(total.buildings)} buildings"
    )
    _add_warnings(ax, answer.warnings)


def _draw_amounts(ax: Axes, amounts: dict[str, float | None] | dict[str, float], label: str) -> None:
    known = {name: one for name, one in amounts.items() if one is not None}
    style.draw_bars(ax, list(known) or ["not known"], {"": list(known.values()) or [0]})
    ax.set_xlabel(label)


def draw_prior_and_updated(ax: Axes, prior: LossAnswer, updated: LossAnswer, title: str) -> None:
    losses = {group_name(group): group.loss for group in prior.groups}
    if updated.total.damage is None and (not updated.groups or updated.total.loss is None):
        _draw_amounts(
            ax, {"prior": prior.total.loss, "updated": updated.total.loss}, f"Expected loss, {_unit(updated)}"
        )
    elif not updated.groups or updated.total.loss is None:
        _draw_states(ax, {"prior": prior.total.damage, "updated": updated.total.damage})
    elif updated.groups[0].cell:
        return draw_answer(ax, updated)
    else:
        series: dict[str, Measure] = {
            "prior": lambda group: losses.get(group_name(group)),
            "updated": lambda group: group.loss,
        }
        _draw_groups(ax, updated.groups, series, f"Expected loss, {_unit(updated)}")
    style.set_title(ax, f"Prior and updated: {title}")
    _add_warnings(ax, updated.warnings)


def draw_comparison(ax: Axes, comparison: LossComparison) -> None:
    total = comparison.total
    if total.change.damage is None and (not comparison.groups or total.change.loss is None):
        _draw_amounts(
            ax,
            {"before": total.before.loss, "after": total.after.loss},
            f"Expected loss, {_unit(comparison)}",
        )
    elif not comparison.groups or total.change.loss is None:
        _draw_states(ax, {"before": total.before.damage, "after": total.after.damage})
    elif comparison.groups[0].cell:
        changes = _by_cell(
            comparison.groups, lambda group: group.change.loss if group.before.buildings else None
        )
        _draw_map(ax, changes, f"Change in expected loss, {_unit(comparison)}", signed=True)
    else:
        sides: dict[str, Measure] = {
            "before": lambda one: one.before.loss,
            "after": lambda one: one.after.loss,
        }
        _draw_groups(ax, comparison.groups, sides, f"Expected loss, {_unit(comparison)}")
    title, change = "Before and after", total.change.loss
    if change is not None:
        title += (
            f": the loss changes by {spoken(change, comparison.loss_intervals.change, comparison.currency)}"
        )
    style.set_title(ax, title)
    _add_warnings(ax, comparison.warnings)


def draw_distribution(ax: Axes, result: LossDistribution) -> None:
    if not result.loss or not result.exceedance:
        means = {kind: one.mean for kind, one in (result.loss_by_type | result.casualties).items() if one}
        _draw_amounts(ax, means, f"Mean of {result.simulations:,} simulations")
        style.set_title(ax, "Costs and casualties")
        return _add_warnings(ax, result.warnings)
    _draw_exceedance(ax, result, result.loss, result.exceedance)
    style.set_title(ax, f"Loss in {result.simulations:,} simulations")


def draw_inspection(ax: Axes, result: InspectionResult) -> None:
    if result.total.loss and result.exceedance:
        _draw_exceedance(ax, result, result.total.loss, result.exceedance)
        return style.set_title(ax, "Total loss, given the inspections")
    _draw_states(ax, {"mean": {name: one.mean for name, one in result.total.damage.items()}})
    style.set_title(ax, "Buildings in each state, given the inspections")
    _add_warnings(ax, result.warnings)


def draw_return_periods(ax: Axes, result: EventSetResult) -> None:
    years, losses, lows, highs = np.array(
        [(one.return_period, one.loss, one.low, one.high) for one in result.return_periods], dtype=float
    ).T
    ax.plot(years, losses, "o-", color=style.COLOURS[0], linewidth=2, label="loss")
    if not np.isnan(lows).all():
        ax.fill_between(years, lows, highs, color=style.COLOURS[0], alpha=0.15, lw=0, label="90% interval")
    ax.set_xlim(years.min() / 1.2, years.max() * 1.2)
    ax.set(xscale="log", xlabel="Return period (years)", ylabel=f"Loss, {_unit(result)}")
    ax.set_ylim(bottom=0)
    style.use_plain_logarithms(ax.xaxis)
    style.use_short_numbers(ax.yaxis)
    style.set_title(ax, "Loss by return period")
    style.add_legend(ax)
    _add_warnings(ax, result.warnings)


def _draw_exceedance(
    ax: Axes, result: LossDistribution | InspectionResult, spread: Distribution, curve: LossExceedance
) -> None:
    ax.plot(curve.loss, curve.probability, color=style.COLOURS[0], linewidth=2)
    bounds, _ = central_range(spread)
    mean = f"mean: {spoken(spread.mean, bounds)}"
    ax.axvline(spread.mean, color=style.GREY, linestyle="--", label=mean)
    for order, (share, loss) in enumerate(spread.quantiles.items()):
        marker, label = (
            style.MARKERS[order % len(style.MARKERS)],
            f"{100 * float(share):g}%: {spoken(loss, bounds)}",
        )
        ax.plot(loss, 1 - float(share), marker, color=style.COLOURS[3], label=label)
    ax.set(xlabel=f"Loss, {_unit(result)}", ylabel="Probability of reaching or passing it", ylim=(0, 1.005))
    ax.set_xlim(left=0)
    style.use_short_numbers(ax.xaxis)
    style.add_legend(ax)
    _add_warnings(ax, result.warnings)


def draw_risk(ax: Axes, result: RiskResult) -> None:
    loss = result.total.average_annual_loss
    if not result.total.states and (not result.groups or loss is None):
        costs = {kind: one.loss for kind, one in result.total.annual_loss_by_type.items()} or {"loss": loss}
        people = {kind: one.expected for kind, one in result.total.casualties_per_year.items()}
        _draw_amounts(ax, people if loss is None and people else costs, "Expected in a year")
        return _add_warnings(ax, result.warnings)
    if not result.groups or loss is None:
        return draw_state_risk(ax, result)
    losses = {"": _assessed(lambda group: group.average_annual_loss)}
    _draw_groups(ax, result.groups, losses, f"Average annual loss, {_unit(result)}")
    style.set_title(
        ax, f"Average annual loss: {spoken(loss, result.annual_loss_interval, result.currency)} in all"
    )
    _add_warnings(ax, result.warnings)


def draw_state_risk(ax: Axes, result: RiskResult) -> None:
    states = result.total.states
    style.draw_bars(ax, list(states), {"": [100 * risk.probability for risk in states.values()]})
    ax.set_xlabel(f"Probability in {result.years:g} years (%)")
    style.set_title(ax, "Reaching each state, for the mean building")
    _add_warnings(ax, result.warnings)


def draw_totals(ax: Axes, totals: InventoryTotals) -> None:
    if totals.groups:
        _draw_groups(ax, totals.groups, {"": lambda group: group.buildings}, "Buildings")
    else:
        style.draw_bars(ax, ["all"], {"": [totals.total.buildings]})
        ax.set_xlabel("Buildings")
    style.set_title(ax, f"{cell(totals.total.buildings)} buildings")


def _add_warnings(ax: Axes, warnings: Sequence[str]) -> None:
    """Below the axes, since a picture is often passed on without its answer."""
    if not warnings:
        return
    shown = [
        textwrap.fill(f"Warning: {printable(text)}", 110, max_lines=3) for text in warnings[:MOST_WARNINGS]
    ]
    shown += [f"The answer has {len(warnings) - MOST_WARNINGS} more."] * (len(warnings) > MOST_WARNINGS)
    ax.annotate(
        "\n".join(shown),
        (0.5, 0),
        xycoords=ax.xaxis.label,
        xytext=(0, -8),
        textcoords="offset points",
        ha="center",
        va="top",
        multialignment="left",
        fontsize="x-small",
        parse_math=False,
        gid=WARNINGS,
        annotation_clip=False,
    )


def _unit(answer: Any) -> str:
    return f"in {style.literal(answer.currency)}" if answer.currency else "in the inventory's currency"


def _assessed(measure: Measure) -> Measure:
    return lambda group: measure(group) if group.buildings else None


def _draw_states(ax: Axes, given: dict[str, dict[str, float] | None]) -> None:
    series = {label: damage for label, damage in given.items() if damage}
    names = list(dict.fromkeys(name for damage in series.values() for name in damage))
    style.draw_bars(ax, names, {label: [one.get(name, 0) for name in names] for label, one in series.items()})
    ax.set_xlabel("Expected buildings")


def _draw_groups(ax: Axes, groups: Sequence[Any], series: dict[str, Measure], label: str) -> None:
    *_, last = series.values()
    if groups[0].cell:
        return _draw_map(ax, _by_cell(groups, last), label)
    shown = sorted(groups, key=lambda group: -(last(group) or 0))[:MOST_BARS]
    names = [group_name(group) + " (not assessed)" * (last(group) is None) for group in shown]
    style.draw_bars(ax, names, {name: [one(group) or 0 for group in shown] for name, one in series.items()})
    ax.set_xlabel(label + f": the greatest {MOST_BARS} of {len(groups):,}" * (len(groups) > MOST_BARS))


def _by_cell(groups: Sequence[Any], measure: Measure) -> dict[tuple[float, ...], float | None]:
    """Tags may split a cell into several groups."""
    sums: dict[tuple[float, ...], float | None] = {}
    for group in groups:
        before, value = sums.get(group.cell), measure(group)
        sums[group.cell] = before if value is None else value + (before or 0)
    return sums


def _draw_map(
    ax: Axes, cells: dict[tuple[float, ...], float | None], label: str, signed: bool = False
) -> None:
    boxes, values = np.array(list(cells)), np.array(list(cells.values()), dtype=float)
    if np.ptp(boxes[:, 0] % 360) < np.ptp(boxes[:, 0]) - 1:  # The cells straddle the 180th meridian.
        boxes[:, ::2] += 360 * (boxes[:, :1] < 0)
    corners, known = boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]], ~np.isnan(values)
    norm = CenteredNorm() if signed else _scale(values[known])
    shown = np.maximum(values[known], norm.vmin or 0) if isinstance(norm, LogNorm) else values[known]
    shaded = PolyCollection(
        list(corners[known]), array=shown, cmap="PuOr_r" if signed else "viridis_r", norm=norm
    )
    shaded.set(rasterized=len(cells) > MOST_DRAWN_CELLS)
    shaded.set(edgecolor="#bbbbbb" if signed else "face", linewidth=0.2)
    ax.add_collection(shaded)
    if not known.all():
        ax.add_collection(PolyCollection(list(corners[~known]), color="#c4c4c4", label="not assessed"))
        ax.legend(loc="lower left", fontsize="small")
    ax.autoscale_view()
    ax.set_aspect(1 / max(np.cos(np.radians(boxes[:, 1::2].mean())), 0.05), adjustable="datalim")
    ax.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    ax.ticklabel_format(useOffset=False)
    ax.xaxis.set_major_locator(MaxNLocator(6))
    is_clipped = bool((shown > values[known]).any())
    side = textwrap.fill(f"{label}, in each cell of {boxes[0, 3] - boxes[0, 1]:.3g} degrees", 44)
    bar = ax.figure.colorbar(shaded, ax=ax, label=side, extend="min" if is_clipped else "neither")
    (style.use_plain_logarithms if isinstance(norm, LogNorm) else style.use_short_numbers)(bar.ax.yaxis)


def _scale(values: Any) -> Normalize:
    """Logarithmic, over three decades at most, where a few cells would otherwise take all the colour."""
    greatest = float(values.max(initial=0))
    if greatest > 0 and greatest > 10 * np.median(values):
        return LogNorm(max(float(values.min()), greatest / 1000), greatest)
    return Normalize(0, greatest or 1)
