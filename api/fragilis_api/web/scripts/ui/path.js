// The engineer's path from a building to its report, as steps above a page and a way on below it.

import { get } from "../api.js";
import { h } from "../dom.js";
import { canWrite } from "../session.js";
import { downloads, link } from "./actions.js";

/** Each step's name, its title, and its address for a fragility job and that job's model. */
const STEPS = [
  ["building", "Building", ({ job }) => canWrite() && `#/jobs/new?from=${job}`],
  ["curves", "Curves", ({ job }) => `#/jobs/${job}`],
  ["damage", "Damage", ({ job }) => `#/jobs/${job}/damage`],
  ["published", "Published curves", ({ model }) => `#/models/compare?model=${model}`],
  [
    "survey",
    "Survey",
    ({ model, rivals = [] }) =>
      canWrite() && `#/jobs/new/validation?model=${[model, ...rivals].join("&model=")}`,
  ],
  ["report", "Report", ({ job }) => `#/jobs/${job}/report`],
];
const NEXT = {
  curves: ["See where damage gathers", "Find the storey and the members that decide these curves."],
  damage: [
    "Overlay published curves",
    "See how these curves stand beside Hazus's, or beside curves that you import.",
  ],
  published: ["Check against a survey", "Score the curves on the damage that an earthquake really did."],
  survey: ["Go to the reports", "Each report holds the question, the answer, the warnings and the sources."],
};

/** Without `place`, which is {job, model}, the steps are not yet links. */
export const engineersPath = (current, place) =>
  h(
    "nav.path",
    { "aria-label": "Steps from a building to its report" },
    h(
      "ol",
      STEPS.map(([name, title, address]) => {
        const href = place && name !== current && address(place);
        return h(
          "li",
          { "aria-current": name === current && "step" },
          href ? h("a", { href }, title) : h("span", title),
        );
      }),
    ),
  );

/** The offer of the step after `current`, with any other actions beside it. */
export function nextStep(current, place, ...others) {
  const [, , address] = STEPS[STEPS.findIndex(([name]) => name === current) + 1];
  const [text, about] = NEXT[current];
  const href = address(place);
  return (
    href &&
    h(
      "section.card.next",
      h("div", h("h2", "Next"), h("p.muted", about)),
      h("div.actions", others, link(text, href, "primary")),
    )
  );
}

/** A finished fragility job, with its result and its place on the path. */
export async function fragilityJob(id) {
  const job = await get(`v1/jobs/${id}`);
  if (job.kind !== "fragility") throw new Error("This page is for a job that derives fragility curves.");
  const result = await get(`v1/jobs/${id}/result`);
  return { job, result, place: { job: id, model: result.model.id } };
}

/** The place on the path of a model whose fragility job is still stored, and otherwise undefined. */
export async function placeOf(model) {
  const { job: id, request } = model?.provenance ?? {};
  const job = id && request?.building && (await get(`v1/jobs/${id}`).catch(() => null));
  return job?.kind === "fragility" ? { job: id, model: model.id } : undefined;
}

export const placeOfId = async (id) =>
  typeof id === "string"
    ? placeOf(await get(`v1/models/${encodeURIComponent(id)}`).catch(() => null))
    : undefined;

export const reportButton = (id, text = "Download the report", look) =>
  downloads([[text, `v1/jobs/${id}/report`, undefined, "report.html"]], look);
