"""The tables of a retrofit job."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fragilis.views.display import (
    Summary,
    chance,
    estimate_cells,
    interval,
    percent,
    rounded,
    table_of,
)
from fragilis.views.headlines.loss import benefit_interval, retrofit_headlines
from fragilis.views.summaries.loss import group_name, money_legend
from fragilis.views.summaries.models import measure_label

if TYPE_CHECKING:
    from fragilis.studies.retrofit.results import Appraisal, Candidate, RetrofitResult

MOST_RANKED = 30


def retrofit_summary(result: RetrofitResult) -> Summary:
    totals = [(option.name, option.total) for option in result.options if option.total]
    legend = [
        money_legend(result.currency),
        f"The benefit is {result.present_value_factor:.3g} years of what is avoided, after discounting.",
        "The ratio is a mean over the error of the curves, so it can pass 1 when it is likelier not to.",
    ]
    tables = [
        table_of("Benefit and cost", ({"Option": name} | _worth(total) for name, total in totals), legend),
        table_of("In an average year", ({"Option": name} | _annual(total) for name, total in totals)),
    ]
    if len(result.ranking) > len(totals):
        shown = result.ranking[:MOST_RANKED]
        title = (
            f"The best {len(shown)} of {len(result.ranking):,} choices"
            if result.ranking[MOST_RANKED:]
            else "Every choice, the best first"
        )
        tables.append(table_of(title, map(_choice, shown)))
    notes = result.notes
    if (programme := result.programme) and programme.total:
        rows = [*map(_choice, programme.choices), {"Group": "Total"} | _worth(programme.total)]
        tables.append(table_of(f"Within a budget of {programme.budget:,.0f}", rows))
    elif programme:
        notes = ["The budget buys nothing of any benefit.", *notes]
    sides = [("as it stands", result.models), *((option.name, option.models) for option in result.options)]
    curves = [
        {"Class": name, "Curves": side, "Measure": measure_label(models[name].intensity)}
        | {state.name: rounded(state.median, state.median_interval) for state in models[name].states}
        for name in result.models
        for side, models in sides
        if name in models
    ]
    tables += [table_of("Medians before and after", curves)] if curves else []
    return Summary(tables, result.warnings, notes, headlines=retrofit_headlines(result))


def _choice(one: Candidate) -> dict[str, Any]:
    return {"Group": group_name(one), "Option": one.option} | _worth(one)


def _worth(one: Appraisal) -> dict[str, Any]:
    above_one = one.probability_above_one
    return {
        "Buildings": one.buildings,
        "Cost": one.cost,
        "Benefit": rounded(one.benefit, benefit_interval(one)),
        **estimate_cells("Ratio", one.benefit_cost_ratio, one.ratio_interval),
        "Chance above 1": None if above_one is None else chance(above_one),
    }


def _annual(one: Appraisal) -> dict[str, Any]:
    before, deaths = one.annual_loss_before, one.annual_deaths
    return {
        "Loss before": rounded(before),
        "Loss after": rounded(one.annual_loss_after),
        "Change": percent(one.annual_loss_after / before - 1 if before else None),
        "Deaths before": deaths and rounded(deaths.before, deaths.before_interval),
        "Deaths avoided": deaths and rounded(deaths.avoided, deaths.avoided_interval),
        "Roughly": deaths and interval(deaths.avoided_interval),
    }
