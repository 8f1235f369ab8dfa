// The result of a `retrofit` job: benefit over cost by option and by group, a budget, and the new curves.

import { h } from "../dom.js";
import { expected, number, percent } from "../format.js";
import { NO_ERROR_STATED, beside, figureOf, lead, money } from "../loss/headline.js";
import { nextSteps, toLoss } from "../loss/path.js";
import { changedStudy, studyOf } from "../loss/study.js";
import { groupColumns, intervalColumn, moneyColumn } from "../loss/tables.js";
import { link } from "../ui/actions.js";
import { card, folded, hint } from "../ui/layout.js";
import { longTable, numberColumn, table, textColumn } from "../ui/tables.js";
import { regionalResult } from "./regional.js";
import { modelCard } from "./update.js";

const OPTION = textColumn("Option", "option");

const worth = (currency) => [
  numberColumn("Buildings", "buildings", expected),
  moneyColumn("Cost", "cost", currency),
  moneyColumn("Benefit", "benefit", currency),
  intervalColumn("Ratio (90% interval)", (one) => [one.benefit_cost_ratio, one.ratio_interval]),
  numberColumn("Chance above 1", "probability_above_one", percent),
];
const annual = (currency) => [
  moneyColumn("Loss before", "annual_loss_before", currency),
  moneyColumn("Loss after", "annual_loss_after", currency),
  intervalColumn("Deaths avoided, roughly", ({ annual_deaths: deaths }) => [
    deaths?.avoided,
    deaths?.avoided_interval,
  ]),
];

const choices = (title, rows, currency) =>
  longTable(title, [...groupColumns(rows), OPTION, ...worth(currency)], rows);

const budget = ({ budget: most, choices: chosen, total }, currency) =>
  card(
    `Within a budget of ${money(most, null, currency)}`,
    total
      ? [
          table("The programme", [...worth(currency), ...annual(currency)], [total]),
          choices("What it buys", chosen, currency),
        ]
      : hint("It buys nothing of any benefit."),
  );

function headline(best, isOneOfSeveral, { currency, present_value_factor: years }, request) {
  const { ratio_interval: range, probability_above_one: chance, annual_deaths: deaths } = best;
  const benefit = best.benefit_cost_ratio > 0 && range?.map((ratio) => ratio * best.cost);
  const also =
    request.benefit_uncertainty > 0 ? ", and the uncertainty of the benefit that you gave" : " alone";
  return [
    lead(
      { name: `Benefit over cost of “${best.option}”`, estimate: best.benefit_cost_ratio, range },
      `${isOneOfSeveral ? "This option has the highest ratio. " : ""}Above 1, the work pays for itself.` +
        (chance === null ? "" : ` The chance of that is ${percent(chance)}.`),
      range
        ? `The interval covers the error of the curves${also}. It takes the hazard and the costs as exact.`
        : NO_ERROR_STATED,
    ),
    h(
      "div.stack",
      beside([
        figureOf("Cost", best.cost, null, currency),
        figureOf("Benefit", best.benefit, benefit || null, currency),
        figureOf("Deaths avoided a year", deaths?.avoided, deaths?.avoided_interval),
        ["Buildings", expected(best.buildings)],
      ]),
      hint(
        `The benefit is ${number(years)} years of the loss that is avoided, after discounting. `,
        request.value_of_life > 0
          ? "It includes deaths at the value that you gave."
          : "It puts no price on lives.",
      ),
    ),
  ];
}

/** The loss page's comparison of the classes that an option changes, each with the very curves of this job. */
function comparison({ name, models }, result, request) {
  const given = request.options.find((option) => option.name === name);
  const classes = new Set(result.ranking.filter(({ option }) => option === name).map(({ key }) => key.class));
  const changes = [...classes].flatMap((kind) => [
    [`after:${kind}`, models[kind]?.id ?? given.model ?? given.models?.[kind]],
    ...(Object.hasOwn(result.models, kind) ? [[`model:${kind}`, result.models[kind].id]] : []),
  ]);
  return toLoss(changedStudy(studyOf(request), Object.fromEntries(changes)));
}

export function retrofitResult(result, request) {
  const { currency } = result;
  const appraised = result.options
    .filter(({ total }) => total)
    .sort((a, b) => b.total.benefit_cost_ratio - a.total.benefit_cost_ratio);
  const totals = appraised.map(({ name, total }) => ({ option: name, ...total }));
  const curves = result.options.flatMap(({ models }) =>
    Object.entries(models).map(([name, model]) =>
      folded(model.name, () => modelCard(model, result.models[name])),
    ),
  );
  const offer = (option, index) => [
    link(
      `Compare “${option.name}” on the map`,
      comparison(option, result, request),
      index ? "plain" : "primary",
    ),
    "See what it would avoid in one earthquake, before and after side by side.",
  ];
  return regionalResult(
    result,
    request,
    {
      step: "Retrofit",
      headline: headline(totals[0], totals.length > 1, result, request),
      next: request.inventory && nextSteps(...appraised.map(offer)),
    },
    card("Benefit and cost", table("Benefit and cost", [OPTION, ...worth(currency)], totals)),
    card("In an average year", table("In an average year", [OPTION, ...annual(currency)], totals)),
    result.programme && budget(result.programme, currency),
    result.ranking.length > totals.length && card("Ranking", choices("Ranking", result.ranking, currency)),
    curves.length > 0 && card("Curves", hint("The prior is the building as it stands."), curves),
  );
}
