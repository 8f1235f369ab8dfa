// The result of a `stock` job: what was simulated, what was not, and the way on to a loss.

import { classesTable, coverageBar, shareNoun, shareOf } from "../data/coverage.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { lead } from "../loss/headline.js";
import { nextSteps, toLoss, toRupture, toUpload } from "../loss/path.js";
import { studyOf } from "../loss/study.js";
import { link, writerLink } from "../ui/actions.js";
import { card, facts, folded } from "../ui/layout.js";
import { regionalResult } from "./regional.js";
import { modelCard, updateReport } from "./update.js";

const SOURCES = {
  simulated: ["own", "Simulated"],
  reused: ["own", "From an earlier job"],
  given: ["other", "Given"],
  mapping: ["other", "From the mapping"],
  none: ["none", "None"],
};

function curvesOf({ source, updated }) {
  const [look, words] = SOURCES[source];
  return [look, updated ? `${words}, and updated` : words];
}

function headline({ simulated, not_simulated: rest, without_model: none, models }) {
  const less = (name) => (rest[name] === null ? null : Math.max(rest[name] - none[name], 0));
  const others = Object.fromEntries(Object.keys(rest).map((name) => [name, less(name)]));
  return [
    lead(
      {
        name: "With simulated curves",
        estimate: 100 * shareOf(simulated),
        unit: `% of the ${shareNoun(simulated)}`,
      },
      `The job gave ${count(Object.keys(models).length, "model")}, and stored a mapping that hands each building its curves.`,
    ),
    coverageBar([
      ["own", "Simulated:", simulated],
      ["other", "Other curves:", others],
      ["none", "No curves:", none],
    ]),
  ];
}

export function stockResult(result, request) {
  const onward = { inventory: request.inventory, mapping: result.mapping, filter: request.filter };
  const study = studyOf(onward);
  const why = ({ reason, warnings }) => (reason ? `not simulated, since ${reason}` : warnings.join("; "));
  return regionalResult(
    { ...result, excluded: [] },
    onward,
    {
      step: "Curves",
      headline: headline(result),
      next: nextSteps(
        [
          writerLink("Upload a ShakeMap", toUpload("hazards", study), "primary"),
          "For an earthquake that has happened, or a published scenario.",
        ],
        [writerLink("Draw a rupture", toRupture(study)), "For an earthquake that could happen."],
        [link("Map the loss", toLoss(study)), "With shaking that is stored already."],
      ),
    },
    card(
      "Classes",
      classesTable(result.classes, curvesOf, why),
      facts([["Mapping for loss queries", [result.rules.name, " ", h("code", result.mapping)]]]),
    ),
    card(
      "Curves",
      Object.entries(result.models).map(([name, model]) =>
        folded(name, () => modelCard(model, result.priors[name], name)),
      ),
    ),
    result.reports.map(updateReport),
  );
}
