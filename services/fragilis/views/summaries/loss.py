"""The tables of loss queries and of loss and risk jobs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fragilis.cautions import Caution, Gravity, in_order
from fragilis.views.display import (
    INTERVAL,
    DisplayTable,
    Numeral,
    Summary,
    amount,
    cell,
    estimate_cells,
    interval,
    percent,
    rounded,
    table_of,
)
from fragilis.views.headlines import loss as headlines

if TYPE_CHECKING:
    from fragilis.exposure.groups import GroupLabel
    from fragilis.exposure.totals import InventoryTotals, Stock
    from fragilis.loss.annual.risk import AnnualRisk, RiskResult
    from fragilis.loss.answers import ExpectedLoss, LossAnswer, TypeLoss
    from fragilis.loss.casualties import Casualties
    from fragilis.loss.events.results import EventSetResult
    from fragilis.loss.exclusions import Exclusion
    from fragilis.loss.expected.comparison import Compared, LossComparison
    from fragilis.loss.inspected.results import InspectionResult
    from fragilis.loss.queries import Scenario
    from fragilis.loss.simulated.distributions import Distribution, LossDistribution

TOTAL = "Total"
UNKNOWN = Numeral("unknown")
QUANTILES = "A column such as 95% holds the value that 95% of the simulations do not pass."
Bounds = tuple[float, float] | None


def money_legend(currency: str | None) -> str:
    unit = currency or "the currency of the inputs"
    return f"Amounts are in {unit}. Estimates are rounded, so they may not sum to their total."


def group_name(group: GroupLabel) -> str:
    parts = ["(blank)" if value is None else str(value) for value in group.key.values()]
    parts += [group.region] if group.region else []
    parts += [f"{group.cell[0]:.8g} {group.cell[1]:.8g}"] if group.cell else []
    return " / ".join(parts) or "(no region)"


def answer_summary(
    answer: LossAnswer,
    title: str = "Expected loss",
    query: Scenario | None = None,
    scattered: LossAnswer | None = None,
) -> Summary:
    """With the `query`, the headline says why a simulation would differ, and with `scattered` by how much."""
    named = _named(answer.groups, answer.total)
    losses = (
        label | _loss_cells(loss, answer.loss_interval if loss is answer.total else None)
        for label, loss in named
    )
    tables = [
        table_of(title, losses, [money_legend(answer.currency)]),
        *_damage_tables(named),
        *type_tables(answer.total.loss_by_type, answer.total.casualties),
    ]
    leading = headlines.answer_headlines(answer, query, scattered)
    return Summary(tables, loss_warnings(answer), answer.notes, headlines=leading)


def prior_and_updated_summary(
    prior: LossAnswer, updated: LossAnswer, title: str, query: Scenario | None = None
) -> Summary:
    """The loss that follows an update, beside what the prior curves would have given."""
    sides = {"prior": prior, "updated": updated}
    totals = [{"Curves": name} | _loss_cells(side.total, side.loss_interval) for name, side in sides.items()]
    legend = [
        money_legend(updated.currency),
        "The interval is that of the expected loss, from the uncertainty of the curves alone.",
        "It includes the model error that the curves state.",
    ]
    tables = [table_of(title, totals, legend)]
    tables += _damage_tables([({"Curves": name}, side.total) for name, side in sides.items()])
    prior_losses = {group_name(group): group.loss for group in prior.groups}
    groups = [
        label
        | {"Buildings": group.buildings, "Value": group.value}
        | {"Prior loss": rounded(prior_losses.get(group_name(group))), "Updated loss": rounded(group.loss)}
        for label, group in _named(updated.groups, updated.total)[:-1]
    ]
    tables += [table_of("Expected loss by group", groups)] if groups else []
    leading = headlines.answer_headlines(updated, query)
    return Summary(tables, loss_warnings(updated, prior), updated.notes, headlines=leading)


def comparison_summary(comparison: LossComparison, query: Scenario | None = None) -> Summary:
    def cells(compared: Compared) -> dict[str, Any]:
        bounds = dict(comparison.loss_intervals) if compared is comparison.total else {}
        return {
            "Buildings": compared.before.buildings,
            "Loss before": rounded(compared.before.loss, bounds.get("before")),
            "Loss after": rounded(compared.after.loss, bounds.get("after")),
            **estimate_cells("Change", compared.change.loss, bounds.get("change")),
            "Relative": percent(compared.change.relative_loss),
        }

    losses = (label | cells(one) for label, one in _named(comparison.groups, comparison.total))
    sides = {"before": comparison.total.before, "after": comparison.total.after}
    change = comparison.total.change
    costs = {kind: one.loss for kind, one in comparison.total.before.loss_by_type.items()}
    by_type = [
        {"Cost": kind, "Loss before": rounded(loss), "Change": rounded(change.loss_by_type.get(kind))}
        for kind, loss in costs.items()
    ]
    tables = [
        table_of("Expected loss before and after", losses, [money_legend(comparison.currency)]),
        *_damage_tables([({"Models": name}, side) for name, side in sides.items()]),
        *([table_of("By type of cost", by_type)] if by_type else []),
        *type_tables({}, change.casualties, "Change in casualties"),
    ]
    leading = headlines.comparison_headlines(comparison, query)
    return Summary(tables, loss_warnings(comparison), comparison.notes, headlines=leading)


def distribution_summary(result: LossDistribution) -> Summary:
    groups = (label | spread_cells(one.loss) for label, one in _named(result.groups, result) if one.loss)
    legend = [money_legend(result.currency), QUANTILES]
    if result.groups:
        legend.append("The groups' means sum to the total's; their quantiles do not.")
    damage = [
        {"State": name, "Mean": amount(state.mean), "Deviation": amount(state.std)}
        for name, state in (result.damage or {}).items()
    ]
    by_type = [
        {"Of": kind} | spread_cells(one)
        for kind, one in (result.loss_by_type | result.casualties).items()
        if one
    ]
    narrower = (
        "These casualties vary with the shaking and the damage alone. The next table is nearer the truth."
    )
    tables = [
        table_of(f"Loss in {result.simulations:,} simulations", groups, legend),
        table_of("Buildings in each state", damage),
        table_of("Simulated costs and casualties", by_type, [narrower] * any(result.casualties.values())),
        *type_tables({}, result.expected.casualties),
    ]
    tables, checks = [table for table in tables if table.rows], []
    if result.loss:
        means = [list(map(rounded, (result.loss.mean, result.loss.standard_error, result.expected.loss)))]
        columns = ["Mean", "Its standard error", "Expected"]
        checks.append(DisplayTable("Simulated against expected loss", columns, means))
    if result.variance_shares:
        shares = {name.replace("_", " "): percent(share) for name, share in result.variance_shares}
        checks.append(table_of("Shares of the variance", [shares]))
    leading = headlines.distribution_headlines(result)
    return Summary(tables, loss_warnings(result), result.notes, checks, leading)


def spread_cells(found: Distribution | None, mean: str = "Mean", deviation: bool = True) -> dict[str, Any]:
    """The mean and the quantiles, with the digits that the central ones support."""
    if found is None:
        return {}
    bounds, _ = headlines.central_range(found)
    values = {mean: found.mean} | ({"Deviation": found.std} if deviation else {})
    values |= {f"{100 * float(share):g}%": value for share, value in found.quantiles.items()}
    return {name: rounded(value, bounds) for name, value in values.items()}


def risk_summary(result: RiskResult) -> Summary:
    def cells(risk: AnnualRisk) -> dict[str, Any]:
        bounds = result.annual_loss_interval if risk is result.total else None
        return {
            "Buildings": risk.buildings,
            "Value": risk.value,
            **estimate_cells("Loss a year", risk.average_annual_loss, bounds),
            "Of value": percent(risk.annual_loss_ratio),
            "Collapses a year": rounded(risk.collapsed_per_year),
        }

    states = [
        [name, risk.annual_rate, percent(risk.probability), rounded(risk.buildings_per_year)]
        for name, risk in result.total.states.items()
    ]
    columns = ["State", "Annual rate", f"In {result.years:g} years", "Buildings a year"]
    losses = (label | cells(one) for label, one in _named(result.groups, result.total))
    tables = [
        table_of("Average annual loss", losses, [money_legend(result.currency)]),
        *([DisplayTable("Reaching each state, for the mean building", columns, states)] if states else []),
        *type_tables(result.total.annual_loss_by_type, result.total.casualties_per_year, "Casualties a year"),
    ]
    beyond = [[name, percent(share)] for name, share in result.extrapolated.items()]
    checks = [DisplayTable("Rate from beyond the hazard curves' last level", ["State", "Share"], beyond)]
    return Summary(tables, loss_warnings(result), result.notes, checks, headlines.risk_headlines(result))


def totals_summary(totals: InventoryTotals) -> Summary:
    def cells(stock: Stock) -> dict[str, Any]:
        return {
            "Buildings": stock.buildings,
            "Value": stock.value,
            "Occupants": stock.occupants or None,
            **{f"Cost: {kind}": cost for kind, cost in stock.costs.items()},
            "Floor area": stock.floor_area,
            "Without value": stock.without_value or None,
        }

    return Summary(
        [table_of("Totals", (label | cells(one) for label, one in _named(totals.groups, totals.total)))],
        totals.warnings,
    )


def _named(groups: Sequence[Any], total: Any) -> list[tuple[dict[str, str], Any]]:
    """Each group and then the total, with the first cell of its row."""
    header = f"By {' / '.join(groups[0].key)}" if groups and groups[0].key else ""
    return [*(({header: group_name(group)}, group) for group in groups), ({header: TOTAL}, total)]


def _loss_cells(loss: ExpectedLoss, bounds: Bounds = None) -> dict[str, Any]:
    return {
        "Buildings": loss.buildings,
        "Value": loss.value,
        "Loss": rounded(loss.loss, bounds) or UNKNOWN,
        INTERVAL: interval(bounds),
        "Of value": percent(loss.loss_ratio),
        "Excluded": loss.excluded or None,
    }


def type_tables(
    costs: dict[str, TypeLoss], people: dict[str, Casualties], title: str = "Casualties"
) -> list[DisplayTable]:
    by_cost: list[dict[str, Any]] = [
        {
            "Cost": kind,
            "Value": one.value,
            "Loss": rounded(one.loss) or UNKNOWN,
            "Of value": percent(one.loss_ratio),
        }
        for kind, one in costs.items()
    ]
    by_harm: list[dict[str, Any]] = [
        {
            "People": kind,
            "Expected": rounded(one.expected, one.interval) or UNKNOWN,
            INTERVAL: interval(one.interval),
            "Among": one.exposed,
        }
        for kind, one in people.items()
    ]
    tables = (
        table_of("By type of cost", by_cost),
        table_of(title, by_harm, ["These give the order of magnitude at best."]),
    )
    return [table for table in tables if table.rows]


def _damage_tables(named: Sequence[tuple[dict[str, str], ExpectedLoss]]) -> list[DisplayTable]:
    rows = [label | _damage_cells(loss) for label, loss in named if loss.damage]
    return [table_of("Expected buildings in each state", rows)] if rows else []


def _damage_cells(loss: ExpectedLoss) -> dict[str, Any]:
    states = {name: amount(count) for name, count in (loss.damage or {}).items()}
    return states if "collapse" in states else states | {"(collapsed)": amount(loss.collapsed)}


def loss_warnings(
    *answers: LossAnswer | LossComparison | LossDistribution | RiskResult | InspectionResult | EventSetResult,
) -> list[str]:
    """Buildings that are left out come first, and then the answers' own warnings in their order."""
    left_out = [Caution(text, Gravity.GRAVE) for one in answers for text in _exclusions(one.excluded)]
    return in_order([*left_out, *(Caution(text) for one in answers for text in one.warnings)])


def _exclusions(excluded: Sequence[Exclusion]) -> list[str]:
    return [
        f"{cell(one.buildings)} of the buildings, of the classes {cell(one.classes)}, "
        f"are in none of these figures: {one.reason}."
        for one in excluded
    ]
