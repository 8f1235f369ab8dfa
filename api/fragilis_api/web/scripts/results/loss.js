// The result of a `loss` job: the distribution of one earthquake's loss. The loss page shares its headline.

import { bars } from "../charts/bars.js";
import { lineColour } from "../charts/colours.js";
import { plot } from "../charts/plot.js";
import { h } from "../dom.js";
import { amount, capitalised, expected, number, percent, withUnit } from "../format.js";
import { groupsMap } from "../loss/groups-map.js";
import {
  beside,
  casualtyFigures,
  casualtyHint,
  figureOf,
  lead,
  meanOfSimulations,
  money,
  simulationCovers,
  spreadOf,
} from "../loss/headline.js";
import { nextSteps, toLoss } from "../loss/path.js";
import { studyOf } from "../loss/study.js";
import { groupColumns, moneyColumn } from "../loss/tables.js";
import { link } from "../ui/actions.js";
import { card, columns, hint } from "../ui/layout.js";
import { longTable, numberColumn, table, textColumn } from "../ui/tables.js";
import { regionalResult } from "./regional.js";

const SOURCES = {
  between_event: "The earthquake as a whole",
  within_event: "Shaking from site to site",
  fields: "Ground-motion fields",
  model: "The curves",
  damage: "Which buildings are damaged",
};
const CURVES_ALONE =
  "The interval covers the error of the curves alone. It leaves out the uncertainty of the shaking and chance in " +
  "each building's damage, so it is too narrow.";

/**
 * `total` is a loss query's, and `simulation` the same query's distribution, where there is one yet.
 * Until then `isWaiting`, or else `curvesRange` stands in, with an `offer` to simulate.
 */
export function lossHeadline({ total, currency, simulation, curvesRange, isWaiting, offer }) {
  const spread = simulation ? spreadOf(simulation.loss) : { range: isWaiting ? null : curvesRange };
  const waiting = isWaiting && h("span.muted", h("span.spinner"), "Simulating the interval…");
  const stock = `${expected(total.buildings)} assessed ${total.buildings === 1 ? "building" : "buildings"}`;
  const words =
    total.loss === null
      ? [`A loss needs values, and loss ratios for the models' states. There are ${stock}.`]
      : [
          `That is ${percent(total.loss_ratio)} of ${money(total.value, null, currency)}, the value of the ${stock}.`,
          spread.range && (simulation ? simulationCovers(simulation) : CURVES_ALONE),
          !simulation &&
            !isWaiting &&
            !curvesRange &&
            "These curves state no error, so only a simulation gives an interval.",
          offer,
        ];
  const collapses = spreadOf(simulation?.collapsed);
  return [
    lead({ name: "Expected loss", estimate: total.loss, unit: currency, waiting, ...spread }, ...words),
    h(
      "div.stack",
      beside(casualtyFigures(total.casualties), [
        figureOf(
          "Collapsed buildings",
          total.collapsed,
          Math.round(collapses.level) === 90 ? collapses.range : null,
        ),
      ]),
      casualtyHint(total.casualties),
    ),
  ];
}

export const exceedancePlot = ({ exceedance, simulations, currency }) =>
  plot({
    title: "Loss exceedance",
    height: 280,
    x: { label: withUnit("Loss", currency), format: amount, tick: amount },
    y: { label: "Probability of exceeding", min: 0, max: 1, format: percent },
    series: [
      {
        name: `share of ${number(simulations)} simulations`,
        x: exceedance.loss,
        y: exceedance.probability,
        colour: lineColour(0),
      },
    ],
  });

export function exceedanceCard(result) {
  if (!result.loss) return null;
  const shares = Object.entries(SOURCES)
    .map(([key, name]) => [name, result.variance_shares?.[key]])
    .filter(([, share]) => share);
  const sources = shares.length > 0 && [
    h("h3", "Where the variance comes from"),
    bars(Object.fromEntries(shares)),
  ];
  return card(
    "How large could the loss be?",
    columns(exceedancePlot(result), h("div.stack", sources, hint(meanOfSimulations(result)))),
  );
}

const fractiles = (distribution) => Object.keys(distribution.quantiles).sort((a, b) => a - b);

const distributionColumns = (of, keys, format) => [
  numberColumn("Mean", (row) => of(row)?.mean ?? null, format),
  ...keys.map((key) =>
    numberColumn(`${number(100 * key)}%`, (row) => of(row)?.quantiles[key] ?? null, format),
  ),
];

/** `rows` are names with distributions. Those that are null are left out. */
export function distributions(title, rows, format) {
  const known = rows.filter((row) => row[1]);
  if (!known.length) return null;
  return table(
    title,
    [textColumn(title, 0), ...distributionColumns((row) => row[1], fractiles(known[0][1]), format)],
    known,
  );
}

/** The groups of a simulation, each with the distribution of its loss. */
export function simulatedGroups({ groups, currency }, total, ...more) {
  if (!groups.length || !total) return null;
  const shown = [
    ...groupColumns(groups),
    numberColumn("Buildings", "buildings", expected),
    ...more,
    moneyColumn("Value", "value", currency),
    ...distributionColumns((group) => group.loss, fractiles(total), amount),
  ];
  return card(
    withUnit("Loss by group", currency),
    longTable("Loss by group", shown, groups, "Mean"),
    hint(
      "The groups' means sum to the mean of the simulations. Their fractiles do not sum to its fractiles.",
    ),
  );
}

export function lossResult(result, request) {
  const { currency } = result;
  const byName = (named) => Object.entries(named ?? {}).map(([name, one]) => [capitalised(name), one]);
  const counts = [
    ...Object.entries(result.damage ?? {}).map(([state, buildings]) => [`Buildings: ${state}`, buildings]),
    ["Buildings collapsed", result.collapsed],
    ["People in those", result.occupants_in_collapsed],
  ];
  const people = distributions("Simulated casualties", byName(result.casualties), expected);
  return regionalResult(
    result,
    request,
    {
      headline: lossHeadline({ total: result.expected, currency, simulation: result }),
      map: result.loss && groupsMap(result, request, { noun: "Mean loss", lossOf: ({ loss }) => loss?.mean }),
      next: nextSteps([
        link("Open the loss map", toLoss(studyOf(request)), "primary"),
        "It takes this job's buildings, shaking and curves. If the job has options that the map lacks, their figures may differ.",
      ]),
    },
    exceedanceCard(result),
    card(
      "Means and fractiles",
      distributions(
        withUnit("Simulated cost", currency),
        [["Loss", result.loss], ...byName(result.loss_by_type)],
        amount,
      ),
      distributions("Damage", counts, expected),
      people,
      people &&
        hint(
          "These vary with the shaking and the damage alone. The intervals at the top are wider, and nearer the truth.",
        ),
    ),
    simulatedGroups(result, result.loss),
  );
}
