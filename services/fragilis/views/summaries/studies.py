"""The tables of response, sensitivity, aftershock and calibration jobs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fragilis.cautions import in_order, warnings_of
from fragilis.views.display import DisplayTable, Summary, estimate_cells, percent, table_of
from fragilis.views.headlines import curves as headlines
from fragilis.views.summaries.models import curves_table, fit_checks

if TYPE_CHECKING:
    from fragilis.studies.aftershocks.result import AftershockResult
    from fragilis.studies.load_factors.job import CalibrationResult
    from fragilis.studies.response.result import ResponseResult
    from fragilis.studies.sensitivity import SensitivityResult

SHOWN_MODES = 5


def response_summary(result: ResponseResult) -> Summary:
    modes = [
        [mode + 1, period, percent(result.modal_mass_ratios[mode])]
        for mode, period in enumerate(result.periods[:SHOWN_MODES])
    ]
    runs = [
        {
            "Record": run.record,
            "Scale": run.scale,
            "Outcome": run.outcome,
            "Storey drift": percent(max(run.peak_storey_drift)) if run.peak_storey_drift else None,
            "Roof drift": percent(run.peak_roof_drift),
            "Park-Ang": (run.damage or {}).get("park-ang"),
            "Hinges": None if run.hinges is None else len(run.hinges),
        }
        for run in result.runs
    ]
    steps = [
        {
            "Record": run.record,
            "Time step (s)": run.time_step,
            "Subdivided steps": run.subdivided_steps,
            "Energy error": run.energy.error if run.energy else None,
        }
        for run in result.runs
    ]
    tables = [
        DisplayTable("Modes", ["Mode", "Period (s)", "Mass"], modes),
        table_of("Runs", runs, ["Drifts are peaks, and the hinges are those that yielded."]),
    ]
    checks = [table_of("Integration", steps)]
    return Summary(tables, result.warnings, [], checks, headlines.response_headlines(result))


def sensitivity_summary(result: SensitivityResult) -> Summary:
    changes = [
        {
            "Variant": variant.name,
            "State": change.state,
            **estimate_cells("Ratio", change.ratio, change.ratio_interval),
            "Significant": change.significant,
        }
        for variant in result.variants
        for change in variant.changes
    ]
    warnings = result.model.warnings + [
        f"{variant.name}: {warning}"
        for variant in result.variants
        for warning in variant.model.warnings
        if warning not in result.model.warnings
    ]
    tables = [curves_table(result.model, "Base curves"), table_of("Each median over the base's", changes)]
    return Summary(tables, warnings, [], fit_checks(result.working), headlines.sensitivity_headlines(result))


def aftershock_summary(result: AftershockResult) -> Summary:
    changes = [
        {"Left in the state": one.present, "Worse state": one.state, "Frames": one.frames}
        | estimate_cells("Ratio", one.ratio, one.ratio_interval)
        for one in result.changes
    ]
    legend = ["The ratio is the damaged frames' median over that of the same frames intact."]
    first_shocks = [
        {"State": one.state, "Frames": one.frames, "Median level": one.median_level}
        | {"Median damage": one.median_damage}
        for one in result.first_shocks
    ]
    tables = [
        *([table_of("The capacity that is left", changes, legend)] if changes else []),
        curves_table(result.model, "Intact"),
        *(curves_table(model, f"After {state} damage") for state, model in result.damaged.items()),
    ]
    warnings = warnings_of(result, result.model, *result.damaged.values())
    checks = [table_of("What the first earthquake did", first_shocks)]
    return Summary(tables, in_order(warnings), [], checks, headlines.aftershock_headlines(result))


def calibration_summary(result: CalibrationResult) -> Summary:
    trials = [
        {
            "Rule": rule.rule,
            "Load factor": trial.load_factor,
            "Importance": trial.importance_factor,
            "Objective": trial.objective,
            "Worst collapse": max(design.collapse_probability for design in trial.designs),
        }
        for rule in result.rules
        for trial in rule.trials
    ]
    legend = [f"Collapse is an annual probability; {result.acceptable_probability:.3g} is acceptable."]
    tables = [table_of("Trials", trials, legend)]
    if result.calibrated != "nothing":
        best = [[rule.rule, rule.optimum, rule.best_trial] for rule in result.rules]
        title = f"The best {result.calibrated.replace('-', ' ')}"
        tables.append(DisplayTable(title, ["Rule", "Optimum", "Best trial"], best))
    return Summary(tables, result.warnings, headlines=headlines.calibration_headlines(result))
