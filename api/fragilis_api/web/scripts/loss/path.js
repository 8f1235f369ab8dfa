// The risk analyst's path: where each step is, the strip that shows them, and the offer of the next.

import { h } from "../dom.js";
import { canWrite } from "../session.js";
import { card, hint } from "../ui/layout.js";

const carrying = (path, study, more) => `#/${path}?${new URLSearchParams({ study, ...more })}`;

export const toLoss = (study) => `#/loss?${study}`;
export const toJob = (kind, study, more) => carrying(`jobs/new/${kind}`, study, more);
export const toUpload = (kind, study) => carrying(`data/${kind}/new`, study);
export const toRupture = (study) => carrying("data/hazards/scenario", study);

const STEPS = {
  Buildings: (study) =>
    study.has("inventory")
      ? carrying(`data/inventories/${study.get("inventory")}`, study)
      : toUpload("inventories", study),
  Curves: (study) => toJob("stock", study),
  Shaking: (study) => toUpload("hazards", study),
  Loss: toLoss,
  Inspections: (study) => toJob("inspection", study),
  Retrofit: (study) => toJob("retrofit", study),
};

/** Most steps store something, so a reader has no path. */
export function pathStrip(current, study) {
  const step = ([name, address]) =>
    name === current
      ? h("li", { "aria-current": "step" }, h("span", name))
      : h("li", h("a", { href: address(study) }, name));
  return (
    canWrite() &&
    h("nav.path", { "aria-label": "Steps of a loss study" }, h("ol", Object.entries(STEPS).map(step)))
  );
}

/** Each offer is a button or a link, and a sentence about it. One with no button is left out. */
export function nextSteps(...offers) {
  const items = offers.filter((offer) => offer?.[0]).map(([action, text]) => h("li", action, hint(text)));
  return items.length > 0 && card("Next", h("ul.offers", items));
}
