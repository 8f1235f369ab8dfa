// How an upload's page changes as a step of a loss study: its words, and where it leads.

import { pathStrip, toJob, toLoss, toRupture } from "../loss/path.js";
import { changedStudy } from "../loss/study.js";
import { link } from "../ui/actions.js";

const WANTS_CURVES = /^#\/jobs\/new\/(risk|retrofit)\b/;
const CURVES = {
  upload: "Upload hazard curves",
  about: "How often each level of shaking is passed at each site, as OpenQuake writes it.",
  example: "invented-hazard-curves.csv",
};

const STEPS = {
  inventories: (study) => ({ above: pathStrip("Buildings", study) }),
  hazards: (study) => ({
    above: pathStrip("Shaking", study),
    actions: link("Draw a rupture instead", toRupture(study)),
    next: ({ id, kind }) =>
      kind === "curves" ? toJob("risk", study, { hazard: id }) : toLoss(changedStudy(study, { hazard: id })),
  }),
  "region-sets": (study) => ({ next: ({ id }) => toLoss(changedStudy(study, { by: `regions:${id}` })) }),
  surveys: (study) => ({
    upload: "Upload inspections",
    about: "A row for each building seen so far, with its id in the inventory and its tag or damage state.",
    example: "invented-inspections.csv",
    above: pathStrip("Inspections", study),
    actions: link("Use a stored survey", toJob("inspection", study)),
    next: ({ id }) => toJob("inspection", study, { observations: id }),
  }),
};

/** A page that a form has sent for one file, and that returns there, is no step of its own. */
export function onPath(name, study, query) {
  if (query.has("then")) return name === "hazards" && WANTS_CURVES.test(query.get("then")) ? CURVES : {};
  const isAlways = ["inventories", "hazards"].includes(name);
  if (study) return STEPS[name]?.(study) ?? {};
  return isAlways ? { ...STEPS[name](new URLSearchParams()), next: null } : {};
}
