// The results of `fragility` and `sensitivity` jobs.

import { h } from "../dom.js";
import { number, yesOrNo } from "../format.js";
import { overlay } from "../models/overlay.js";
import { card, headlines, hint } from "../ui/layout.js";
import { engineersPath, nextStep } from "../ui/path.js";
import { later, warnings } from "../ui/states.js";
import { table, textColumn } from "../ui/tables.js";
import { everyFigure } from "../ui/tree.js";
import { ratioColumn, ratioHeadline } from "./aftershock.js";
import { modelCard, updateReport } from "./update.js";
import { working } from "./working.js";

export function fragilityResult(result, request, { methods }, job) {
  const place = { job: job.id, model: result.model.id };
  return [
    engineersPath("curves", place),
    modelCard(result.model, result.prior),
    result.report && updateReport(result.report),
    nextStep("curves", place),
    card(
      "Working",
      hint(`Structural analyses: ${number(result.analyses)}.`),
      working(result.working, result.model, methods),
    ),
  ];
}

export function sensitivityResult({ model, variants, working: base }, request, { methods }) {
  const models = [
    { ...model, name: "base" },
    ...variants.map((variant) => ({ ...variant.model, name: variant.name })),
  ];
  const changes = variants.flatMap(({ name, changes }) => changes.map((change) => ({ name, ...change })));
  const last = model.states.at(-1).name;
  const columns = [
    textColumn("Variant", "name"),
    textColumn("State", "state"),
    ratioColumn("Median over the base's (90%)"),
    textColumn("Beyond sampling noise", (change) => yesOrNo(change.significant)),
  ];
  return [
    card(
      "What each variant changes",
      h(
        "p.muted",
        `The shaking needed for ${last}, over that of the base, with its 90% interval. Above 1, the variant is less fragile.`,
      ),
      headlines(
        changes.filter(({ state }) => state === last).map((change) => ratioHeadline(change.name, change)),
      ),
      warnings(models.flatMap(({ name, warnings }) => warnings.map((warning) => `${name}: ${warning}`))),
      table("Changes", columns, changes),
    ),
    card(
      "Curves",
      later(() => overlay(models, last)),
    ),
    card(
      "Working",
      working(base, model, methods),
      variants.map((variant) => everyFigure(`Working of “${variant.name}”`, variant.working)),
    ),
  ];
}
