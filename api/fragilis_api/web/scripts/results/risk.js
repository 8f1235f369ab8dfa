// The results of `risk` and `event-set` jobs: what earthquakes cost in an average year, and how often.

import { lineColour } from "../charts/colours.js";
import { plot } from "../charts/plot.js";
import { h } from "../dom.js";
import { amount, expected, number, percent, withUnit } from "../format.js";
import { groupsMap } from "../loss/groups-map.js";
import {
  NO_ERROR_STATED,
  beside,
  casualtyFigures,
  casualtyHint,
  figureOf,
  lead,
  money,
} from "../loss/headline.js";
import { nextSteps, toJob } from "../loss/path.js";
import { studyOf } from "../loss/study.js";
import { costTable, groupColumns, intervalColumn, moneyColumn } from "../loss/tables.js";
import { writerLink } from "../ui/actions.js";
import { card, columns, hint } from "../ui/layout.js";
import { longTable, numberColumn, table, textColumn } from "../ui/tables.js";
import { regionalResult } from "./regional.js";

const annualLoss = (group) => group.average_annual_loss;

/** `exact` names what the interval takes for granted. */
function annualHeadline(total, { annual_loss_interval: range, currency }, exact, ...figures) {
  const estimate = total.average_annual_loss;
  const words = estimate !== null && [
    `That is ${percent(total.value ? estimate / total.value : null)} of ${money(total.value, null, currency)}, the value of the assessed buildings.`,
    range
      ? `The interval covers the error of the fragility curves alone. It takes ${exact} as exact.`
      : NO_ERROR_STATED,
  ];
  return [
    lead(
      { name: "Average annual loss", estimate, range, unit: currency },
      ...(words || ["A loss needs values and loss ratios."]),
    ),
    h(
      "div.stack",
      beside(casualtyFigures(total.casualties_per_year, " a year"), figures),
      casualtyHint(total.casualties_per_year),
    ),
  ];
}

function annualGroups({ groups, currency }, ...more) {
  if (!groups.length) return null;
  const shown = [
    ...groupColumns(groups),
    numberColumn("Buildings", "buildings", expected),
    moneyColumn("Value", "value", currency),
    moneyColumn("Annual loss", annualLoss, currency),
    numberColumn(
      "Of the value",
      (group) => (annualLoss(group) === null || !group.value ? null : annualLoss(group) / group.value),
      percent,
    ),
    ...more,
  ];
  return card("Risk by group", longTable("Risk by group", shown, groups, withUnit("Annual loss", currency)));
}

function annualCosts(total, currency) {
  const costs = costTable(total.annual_loss_by_type, currency, " a year");
  return costs && card("Loss by type", costs);
}

export function riskResult(result, request) {
  const { years, total, extrapolated, currency } = result;
  const states = Object.entries(total.states).map(([name, risk]) => ({ name, ...risk }));
  const byState = [
    textColumn("Reaching", "name"),
    numberColumn("Annual rate", "annual_rate"),
    numberColumn("Return period (years)", (state) => (state.annual_rate ? 1 / state.annual_rate : null)),
    numberColumn(`In ${number(years)} years`, "probability", percent),
    numberColumn("Buildings a year", "buildings_per_year"),
    numberColumn("From beyond the hazard curve", (state) => extrapolated[state.name], percent),
  ];
  const retrofit =
    request.inventory &&
    writerLink(
      "Weigh a retrofit",
      toJob("retrofit", studyOf(request), { hazard: request.hazard }),
      "primary",
    );
  return regionalResult(
    result,
    request,
    {
      headline: annualHeadline(
        total,
        result,
        "the hazard curves",
        figureOf("Collapses a year", total.collapsed_per_year),
      ),
      map: groupsMap(result, request, { noun: "Annual loss", lossOf: annualLoss }),
      next: nextSteps([retrofit, "See how much of this loss strengthening would avoid, and at what cost."]),
    },
    states.length > 0 &&
      card(
        "How often is a building damaged?",
        table("Risk by state", byState, states),
        hint("Rates and probabilities are means for one building."),
      ),
    annualCosts(total, currency),
    annualGroups(
      result,
      total.collapsed_per_year !== null && numberColumn("Collapses a year", "collapsed_per_year"),
    ),
  );
}

const lossColumn = (title, currency) =>
  intervalColumn(withUnit(title, currency), ({ loss, low, high }) => [
    loss,
    low === null ? null : [low, high],
  ]);

function returnPeriods({ return_periods: given, value, currency }) {
  // The search for a loss of nothing ends just above it.
  const periods = given.map((one) => (one.loss && one.loss < 1e-12 * value ? { ...one, loss: 0 } : one));
  const known = periods.filter(({ loss }) => loss !== null);
  const pick = (key) => known.map((one) => one[key]);
  const band = known.every(({ low, high }) => low !== null && high !== null) && {
    low: pick("low"),
    high: pick("high"),
  };
  const chart =
    known.length > 1 &&
    plot({
      title: "Loss by return period",
      height: 300,
      x: { label: "Return period (years)", log: true, tick: amount },
      y: { label: withUnit("Loss", currency), format: amount, tick: amount },
      series: [
        {
          name: band ? "loss, with its 90% interval" : "loss",
          x: pick("return_period"),
          y: pick("loss"),
          colour: lineColour(0),
          ...band,
        },
      ],
    });
  const shown = [
    textColumn("Once in (years)", (one) => number(one.return_period)),
    lossColumn("Loss", currency),
  ];
  return card(
    "How often does one earthquake cost this much?",
    columns(chart, table("Loss by return period", shown, periods)),
    known.length < periods.length &&
      hint("A dash marks a loss that is rarer than these earthquakes can tell."),
  );
}

export function eventSetResult(result, request) {
  const { events, currency } = result;
  const byEvent = [
    textColumn("Earthquake", "event"),
    events.some(({ magnitude }) => magnitude) && numberColumn("Magnitude", "magnitude", number),
    numberColumn("Once in (years)", (one) => 1 / one.annual_rate),
    lossColumn("Mean loss", currency),
    numberColumn("Of the annual loss", "share", percent),
  ];
  const error = money(Number(result.standard_error.toPrecision(2)), null, currency);
  return regionalResult(
    result,
    request,
    {
      headline: annualHeadline(result, result, "the earthquakes and their rates"),
      map: groupsMap(result, request, { noun: "Annual loss", lossOf: annualLoss }),
    },
    returnPeriods(result),
    card(
      "Which earthquakes matter?",
      longTable("Event loss table", byEvent, events),
      hint(
        `From ${number(result.fields)} fields of shaking, the annual loss has a standard error of ${error}.`,
      ),
    ),
    annualCosts(result, currency),
    annualGroups(result),
  );
}
