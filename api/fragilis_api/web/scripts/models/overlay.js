// Several models on one chart, with a choice of state.

import { h } from "../dom.js";
import { UNKNOWN } from "../format.js";
import { field, select } from "../ui/fields.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";
import { isCertain, medianText, modelLink, overlayPlot, tabulate, withAxisLimit } from "./curves.js";
import { matchStates } from "./matching.js";

/** The models must be of one kind, and share one intensity measure. `state` is the one to show first. */
export async function overlay(models, state) {
  const [tables, { names, matched }] = await Promise.all([tabulate(models), matchStates(models)]);
  const shared = (place, state) => names[place].get(state) ?? state;
  const renamed = (shown) =>
    shown.map((one, place) => ({
      ...one,
      curves: one.curves.map((curve) => ({ ...curve, state: shared(place, curve.state) })),
    }));
  const states = [...new Set(renamed(tables).flatMap(({ curves }) => curves.map((curve) => curve.state)))];
  const first = matched ? tables[0].curves[Math.floor(tables[0].curves.length / 2)].state : "";
  const choice = select([["", "All states, without bands"], ...states], state ?? first);
  const { chart, limit, redraw } = withAxisLimit(models, tables, (shown) =>
    overlayPlot(models, renamed(shown), choice.value),
  );
  choice.addEventListener("input", redraw);
  if (models[0].functions) return [h("div.tools", field("Loss type", choice), limit), chart];

  const cell = (name) => (state) =>
    state
      ? [
          `${medianText(state)}${state.extrapolated ? "*" : ""}`,
          !isCertain(state) &&
            h("div.hint", state.name !== name && `${state.name}, `, `β ${state.beta.toFixed(2)}`),
        ]
      : UNKNOWN;
  const stateColumn = (name) =>
    numberColumn(
      name,
      (model, place) => model.states.find((state) => shared(place, state.name) === name),
      cell(name),
    );
  const extrapolated = models.some((model) => model.states.some((state) => state.extrapolated));
  return [
    h("div.tools", field("Damage state", choice), limit),
    chart,
    table("Medians", [textColumn("Model", modelLink), ...states.map(stateColumn)], models),
    h(
      "p.hint",
      `Medians${tables[0].unit && ` in ${tables[0].unit}`}, with their 90% intervals where these are known.`,
      extrapolated && " * Extrapolated.",
      matched &&
        " The models use different damage scales. Their states are matched as in the damage catalog, which is our assumption.",
    ),
  ];
}
