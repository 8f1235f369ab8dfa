"""The tables of an `inspection` job."""

from fragilis.loss.inspected.results import InspectionResult, Tally
from fragilis.views.display import Summary, amount, estimate_cells, number, table_of
from fragilis.views.headlines.loss import inspection_headlines
from fragilis.views.summaries.loss import (
    QUANTILES,
    TOTAL,
    group_name,
    loss_warnings,
    money_legend,
    spread_cells,
)


def inspection_summary(result: InspectionResult) -> Summary:
    parts: dict[str, Tally] = {
        "Inspected": result.inspected,
        "Not yet": result.uninspected,
        TOTAL: result.total,
    }
    losses = [
        {"Part": name, "Buildings": part.buildings, "Value": part.value or None}
        | spread_cells(part.loss, "Mean loss", deviation=False)
        for name, part in parts.items()
    ]
    reached = [
        {"State or worse": name, "Inspected": amount(result.inspected.reached[name].mean)}
        | spread_cells(one, "Mean of the rest", deviation=False)
        for name, one in result.uninspected.reached.items()
    ]
    groups = [
        {"Group": group_name(group), "Buildings": group.buildings, "Inspected": group.inspected}
        | spread_cells(group.loss, "Mean loss", deviation=False)
        | ({} if group.loss else {name: amount(count) for name, count in group.damage.items()})
        for group in result.groups
    ]
    visits = [
        {
            "District": one.district,
            "Lon": f"{(one.box[0] + one.box[2]) / 2:.4f}",
            "Lat": f"{(one.box[1] + one.box[3]) / 2:.4f}",
            "Uninspected": one.uninspected,
            "To visit": one.visit,
            "Deviation after": number(one.std_after),
        }
        for one in result.suggestions
    ]
    legend = [
        "The coordinates are those of the middle of each district. The most useful visit comes first.",
        f"The deviation is that of the total ({result.target}), and is now {number(result.target_std)}.",
    ]
    curves = [
        {
            "Model": one.model,
            "State": one.state,
            "Median before": one.median_before,
            **estimate_cells("Median", one.median, one.median_interval),
            "Beta before": one.beta_before,
            "Beta": one.beta,
        }
        for one in result.curves
    ]
    tables = [
        table_of("Buildings and loss", losses, [money_legend(result.currency), QUANTILES]),
        table_of("Buildings that reach each state", reached),
        table_of("By group", groups),
        table_of("Where to inspect next", visits, legend),
    ]
    sampler = {
        "Simulations": result.simulations,
        "Worth": amount(result.effective_simulations),
        "R-hat": result.r_hat,
    }
    checks = [table_of("The curves, given the inspections", curves), table_of("The sampler", [sampler])]
    tables = [table for table in tables if table.rows]
    return Summary(tables, loss_warnings(result), result.notes, checks, inspection_headlines(result))
