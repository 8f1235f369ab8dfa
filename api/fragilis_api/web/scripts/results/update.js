// The result of an `update` job, and the parts that a `fragility` job shares with it.

import { h } from "../dom.js";
import { UNKNOWN, count, expected, number, withInterval, yesOrNo } from "../format.js";
import { modelCurves, statesTable } from "../models/curves.js";
import { link } from "../ui/actions.js";
import { card, facts, hint } from "../ui/layout.js";
import { failure, later, notes, warnings } from "../ui/states.js";
import { longTable, numberColumn, table, textColumn } from "../ui/tables.js";
import { everyFigure } from "../ui/tree.js";

const estimate = (value) => (value ? withInterval(value.mean, ...value.interval) : UNKNOWN);
const share = ({ mean, interval }) => withInterval(100 * mean, ...interval.map((bound) => 100 * bound));

/** A job's result outlives the models that it made, but their curves do not. */
async function storedCurves(model, prior, title, cautions) {
  const top = (action) => h("div.heading", h("h2", title), action);
  try {
    return [top(link("Open the model", `#/models/${model.id}`)), await modelCurves(model, prior, cautions)];
  } catch (error) {
    if (error.status !== 404) return [top(), cautions, failure(error)];
    const gone = hint(`The model has been deleted. These were its states, in ${model.intensity}.`);
    return [top(), gone, cautions, statesTable(model, prior)];
  }
}

/** `buildingClass` is given where the page shows several, so that each card says whose it is. */
export const modelCard = (model, prior, buildingClass) =>
  card(
    null,
    later(() => storedCurves(model, prior, buildingClass ?? "Fragility curves", warnings(model.warnings))),
  );

export const updateResult = ({ model, prior, models, priors, report, predictions }) => [
  model
    ? modelCard(model, prior)
    : Object.entries(models).map(([name, one]) =>
        modelCard(one, Object.hasOwn(priors, name) ? priors[name] : null, name),
      ),
  updateReport(report),
  predictions.length > 0 &&
    card("Predicted damage", hint("Buildings, with 90% intervals."), forecasts(predictions)),
];

export function updateReport(report) {
  const { diagnostics: sampler, effects } = report;
  return card(
    "Observed against predicted",
    report.classes.map((one) => classReport(one, report.classes.length > 1)),
    facts([
      ["Update", `${report.method}, on ${count(report.buildings, "building")}`],
      sampler && [
        "Sampler",
        `${sampler.converged ? "converged" : "not converged"}: R-hat ${sampler.r_hat.toFixed(3)}, ${number(sampler.effective_sample_size)} effective draws`,
      ],
      effects?.district_share && ["Scatter shared in a district, %", share(effects.district_share)],
      effects?.event_share && ["Scatter shared in an earthquake, %", share(effects.event_share)],
    ]),
    notes(report.notes),
    everyFigure("Every figure of the report", report),
  );
}

function classReport(
  { building_class: name, model_error: added, conflict, damage, information },
  isOneOfSeveral,
) {
  const informed = (row) => information.find(({ state }) => state === row.state)?.informed;
  const columns = [
    textColumn("State", "state"),
    numberColumn("Observed", "observed", number),
    damage.some((row) => row.possible) && numberColumn("Possibly more", "possible", number),
    damage.some((row) => row.prior !== null) && numberColumn("Prior expects", "prior", expected),
    damage.some((row) => row.predicted) && numberColumn("Updated, here (90%)", "predicted", estimate),
    numberColumn("Updated, elsewhere", "updated", expected),
    information.length > 0 && textColumn("Informed by the survey", (row) => yesOrNo(informed(row))),
  ];
  return [
    isOneOfSeveral && h("h3", name),
    conflict &&
      warnings(
        ["The prior and the observations disagree by more than their uncertainties allow."],
        "Conflict",
      ),
    table("Buildings in each state", columns, damage),
    hint(
      "Numbers of buildings. “Here” is for the surveyed districts; “elsewhere” is for the same buildings in a new district and earthquake.",
      added > 0 &&
        ` A model error of ${number(added)} was added to the prior's medians, as a log standard deviation.`,
    ),
  ];
}

function forecasts(predictions) {
  const states = [...new Set(predictions.flatMap((row) => Object.keys(row.states)))];
  const columns = [
    textColumn("Class", "building_class"),
    textColumn("Group", (row) => row.group ?? "all"),
    numberColumn("Buildings", "buildings", number),
    textColumn("Damaged", (row) => estimate(row.damaged)),
    ...states.map((state) => textColumn(state, (row) => estimate(row.states[state]))),
  ];
  return longTable("Predicted damage", columns, predictions);
}
