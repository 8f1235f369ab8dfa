// The result of an `inspection` job: the loss given the buildings seen so far, and where to look next.

import { post } from "../api.js";
import { expected, number } from "../format.js";
import { groupsMap } from "../loss/groups-map.js";
import { NOT_IN_ANY, beside, figureOf, lead, money, spreadOf } from "../loss/headline.js";
import { nextSteps, toJob, toUpload } from "../loss/path.js";
import { UNCERTAINTIES, studyOf } from "../loss/study.js";
import { intervalColumn } from "../loss/tables.js";
import { writerLink } from "../ui/actions.js";
import { card, columns, folded, hint } from "../ui/layout.js";
import { later } from "../ui/states.js";
import { longTable, numberColumn, table, textColumn } from "../ui/tables.js";
import { distributions, exceedancePlot, simulatedGroups } from "./loss.js";
import { regionalResult } from "./regional.js";

const OF_A_QUERY = [
  ...[
    "inventory",
    "hazard",
    "shaking",
    "shaking_sigma",
    "shaking_uncertainty",
    "shaking_component",
    "max_distance",
  ],
  ...["models", "mapping", "loss_ratios", "consequences", "collapse_fraction", "filter"],
];

/** The figure of the loss map, which knows nothing of the inspections. */
async function besideTheMap(request, { currency, inspected }) {
  const query = Object.fromEntries(Object.entries(request).filter(([name]) => OF_A_QUERY.includes(name)));
  const { total, loss_interval: range } = await post("v1/loss", { ...UNCERTAINTIES, ...query });
  return hint(
    `The loss map gives about ${money(Number(total.loss.toPrecision(2)), null, currency)}. `,
    inspected.buildings > 0 &&
      "This figure differs since inspected buildings count as they were seen, and what they show moves the shaking and the curves of the rest. ",
    !range && "Unlike the map, this job also gives an error to curves that state none.",
  );
}

function headline(result, request) {
  const { total, inspected, uninspected, currency } = result;
  const part = (name, { loss }) => figureOf(name, loss?.mean, spreadOf(loss).range, currency);
  const shaking = request.shaking_uncertainty === false ? "" : "the shaking, ";
  const words = total.loss
    ? [
        `The interval covers what is still unknown of ${shaking}the curves and each building's damage. It leaves out ${NOT_IN_ANY}.`,
        later(() => besideTheMap(request, result), "Asking the loss map"),
      ]
    : ["A loss needs values and loss ratios. The damage is below."];
  return [
    lead(
      {
        name: "Loss, given the inspections",
        estimate: total.loss?.mean,
        unit: currency,
        ...spreadOf(total.loss),
      },
      ...words,
    ),
    beside([
      ["Buildings inspected", expected(inspected.buildings), `of ${expected(total.buildings)}`],
      part("Their loss", inspected),
      part("Loss of the rest", uninspected),
    ]),
  ];
}

function suggestions({ suggestions: visits, target, target_std: std, total, currency }) {
  if (!visits.length) return null;
  const format = (value) => money(value, null, total.loss && currency);
  const shown = [
    textColumn("Order", (_, index) => index + 1),
    textColumn("Where", ({ district, box }) => district ?? `Near ${box[0].toFixed(3)}, ${box[1].toFixed(3)}`),
    numberColumn("Not yet seen", "uninspected", expected),
    numberColumn("Inspect", "visit", expected),
    numberColumn("Deviation left", "std_after", format),
  ];
  return card(
    "Where to inspect next",
    hint(
      `The standard deviation of ${target} is now ${format(std)}. Each visit is the one that narrows it most.`,
    ),
    table("Where to inspect next", shown, visits),
  );
}

function learnt({ curves, shaking, r_hat: agreement, effective_simulations: effective }) {
  const byState = [
    textColumn("Model", "model"),
    textColumn("State", "state"),
    numberColumn("Median before", "median_before"),
    intervalColumn("Median now (90% interval)", (one) => [one.median, one.median_interval]),
  ];
  const byDistrict = ({ measure, district, factor, sigma_before: before, sigma }) =>
    longTable(
      `Shaking in ${measure}`,
      [
        textColumn("District", (row) => district[row] ?? `Square ${row + 1}`),
        numberColumn(`Factor on ${measure}`, (row) => factor[row]),
        numberColumn("Sigma before", (row) => before[row]),
        numberColumn("Sigma now", (row) => sigma[row]),
      ],
      [...factor.keys()],
    );
  return card(
    "What the inspections changed",
    folded("The curves", () => longTable("The curves", byState, curves)),
    shaking.length > 0 && folded("The shaking", () => shaking.map(byDistrict)),
    hint(
      `The simulations are worth ${number(effective)} independent ones, and their chains agree to an R-hat of ${agreement.toFixed(2)}.`,
    ),
  );
}

export function inspectionResult(result, request) {
  const { total } = result;
  const study = studyOf(request);
  const boxes = result.suggestions.slice(0, 3).map(({ box }, index) => ({ box, text: `Visit ${index + 1}` }));
  const damage = distributions("Buildings in each state", Object.entries(total.damage), expected);
  return regionalResult(
    result,
    request,
    {
      step: "Inspections",
      headline: headline(result, request),
      map:
        total.loss && groupsMap(result, request, { noun: "Loss", lossOf: ({ loss }) => loss?.mean, boxes }),
      next: nextSteps(
        [
          writerLink("Weigh a retrofit", toJob("retrofit", study), "primary"),
          "Set the cost of strengthening against the loss that it avoids.",
        ],
        [
          writerLink("Add more inspections", toUpload("surveys", study)),
          "Upload a file of all the inspections so far, old and new.",
        ],
      ),
    },
    suggestions(result),
    card("Damage and loss", columns(result.exceedance && exceedancePlot(result), damage)),
    simulatedGroups(result, total.loss, numberColumn("Inspected", "inspected", expected)),
    learnt(result),
  );
}
