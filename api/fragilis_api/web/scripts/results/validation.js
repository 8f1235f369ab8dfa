// The result of a `validation` job.

import { lineColour } from "../charts/colours.js";
import { plot } from "../charts/plot.js";
import { fill, h } from "../dom.js";
import { UNKNOWN, figure, interval, number, percent, supported, withInterval, yesOrNo } from "../format.js";
import { writerLink } from "../ui/actions.js";
import { field, fields, select } from "../ui/fields.js";
import { card, folded, headlines, hint } from "../ui/layout.js";
import { engineersPath, nextStep, placeOfId } from "../ui/path.js";
import { notes, warnings } from "../ui/states.js";
import { longTable, numberColumn, table, textColumn } from "../ui/tables.js";
import { ratioColumn } from "./aftershock.js";

const score = (value) => (value == null ? UNKNOWN : value.toFixed(3));
const range = ([least, most]) => (least === most ? percent(least) : interval([least, most], percent));

const Z_90 = 1.645;

/** An estimate with the 90% interval that its standard error gives. No log score exceeds zero. */
const bounded = (mean, error, most = Infinity) =>
  error == null ? [mean] : [mean, mean - Z_90 * error, Math.min(mean + Z_90 * error, most)];
const scoreOf = ({ log_score: mean, standard_error: error }) => bounded(mean, error, 0);

function scoreHeadline(name, result) {
  const [estimate, low, high] = supported(...scoreOf(result));
  return [name, estimate, low && `90% interval ${low} to ${high}`];
}

/** For how many states the predicted interval holds the share that was observed. */
function held({ total }) {
  const judged = total.shares.filter(({ holds }) => holds !== null);
  return judged.length ? `${judged.filter(({ holds }) => holds).length} of ${judged.length}` : null;
}

const behind = ({ difference, difference_error: error }, place) =>
  place ? withInterval(...bounded(Math.abs(difference), error)) : null;

const prediction = ({ predicted, interval: bounds }) =>
  withInterval(100 * predicted, ...bounds.map((bound) => 100 * bound));

export async function validationResult(result, request) {
  const { candidates } = result;
  const place = await placeOfId(request.model ?? Object.values(request.candidates ?? {})[0]);
  const areSeveral = candidates.length > 1;
  const [chosen, details] = [
    select(
      candidates.map(({ name }) => name),
      place && Object.keys(request.candidates ?? {})[0],
    ),
    h("div.stack"),
  ];
  const show = () => fill(details, candidateCards(candidates[chosen.selectedIndex]));
  chosen.addEventListener("input", show);
  show();
  const { observations } = request;
  const update = new URLSearchParams({
    model: place?.model,
    observations: typeof observations === "string" ? observations : JSON.stringify(observations),
  });
  return [
    place && engineersPath("survey", place),
    card(
      "Score",
      areSeveral && h("p", "The best is ", h("strong", candidates[0].name), "."),
      headlines([
        scoreHeadline(areSeveral ? "Best log score" : "Log score", result),
        !areSeveral && ["Predictions that hold", held(candidates[0]), "states, within their intervals"],
        ["Buildings", number(result.buildings)],
        ["Places", number(result.places)],
        ["Earthquakes", number(result.earthquakes)],
      ]),
      areSeveral &&
        table(
          "Ranking",
          [
            textColumn("Candidate", ({ name }) => h("span.name", name)),
            textColumn("Log score (90%)", (row) => h("span.status", withInterval(...scoreOf(row)))),
            textColumn("Behind the best (90%)", (row, place) =>
              h("span.status", behind(row, place) ?? UNKNOWN),
            ),
            textColumn("States that hold", held),
          ],
          candidates,
        ),
      hint(
        "The log score is the mean log of the probability given to the damage observed. Zero is perfect. A state holds if the share that reached it lies within the predicted interval.",
      ),
      warnings(result.warnings),
      notes(result.notes),
    ),
    areSeveral && card(null, fields(field("Show the details of", chosen))),
    details,
    card(
      "Reliability",
      reliability(candidates),
      hint("Above the diagonal, there was more damage than predicted."),
    ),
    place &&
      nextStep("survey", place, writerLink("Update the curves with it", `#/jobs/new/update?${update}`)),
  ];
}

function reliability(candidates) {
  const axis = (label) => ({ label, min: 0, max: 1, format: percent });
  const series = candidates.map(({ name, reliability: bins }, index) => ({
    name,
    x: bins.map((bin) => bin.predicted),
    y: bins.map((bin) => bin.observed),
    low: bins.map((bin) => bin.observed_range[0]),
    high: bins.map((bin) => bin.observed_range[1]),
    colour: lineColour(index),
    shape: index,
    line: true,
  }));
  const isCoarse = series.some(({ low, high }) => low.some((value, index) => value < high[index]));
  return plot({
    title: "Reliability",
    x: axis("Predicted probability of reaching a state"),
    y: axis("Share that reached it"),
    series: [{ x: [0, 1], y: [0, 1], colour: "#777777", dash: "4 4", thin: true }, ...series],
    keys: isCoarse ? [{ name: "what ranges of grades allow", band: true, colour: "#777777" }] : [],
  });
}

const candidateCards = ({ total, classes, earthquakes, places, biases }) => [
  card(
    "Observed against predicted",
    hint("The share of buildings that reached or passed each state. A range of grades gives a range."),
    shares("All buildings", [total]),
    Object.entries({ "By class": classes, "By earthquake": earthquakes, "By place": places }).map(
      ([title, groups]) => groups.length > 1 && folded(title, () => shares(title, groups)),
    ),
  ),
  card(
    "Bias of each median",
    longTable(
      "Bias of each median",
      [
        biases.some((row) => row.building_class) && textColumn("Class", "building_class"),
        textColumn("State", "state"),
        numberColumn("Median", "median", figure),
        numberColumn("Best fit", "fitted_median", figure),
        ratioColumn("Ratio (90%)"),
      ],
      biases,
    ),
    hint("Above 1, the model predicts too little damage. A dash marks what the survey cannot tell."),
  ),
];

function shares(title, groups) {
  const rows = groups.flatMap(({ shares: each, ...group }) => each.map((share) => ({ ...group, ...share })));
  const columns = [
    groups.length > 1 && textColumn("Of", "name"),
    groups.length > 1 && numberColumn("Buildings", "buildings", number),
    groups.length > 1 && numberColumn("Log score", "log_score", score),
    textColumn("State", "state"),
    textColumn("Observed", (row) => range(row.observed)),
    textColumn("Predicted, % (90% interval)", prediction),
    textColumn("Holds", (row) => (row.holds === false ? h("span.badge.caution", "no") : yesOrNo(row.holds))),
  ];
  return longTable(title, columns, rows);
}
