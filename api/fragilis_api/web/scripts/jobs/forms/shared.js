// Layouts of the fields that several kinds of job have.

import { buildingEditor } from "../building-fields.js";

export const BUILDING = { editor: buildingEditor };
export const DAMAGE = {
  blank: "The method's own",
  hint: "For time histories: EMS-98 for a taxonomy class, and otherwise Park and Ang's index. Only EMS-98 grades the infill.",
};

const OPTIONS = {
  intensity: {
    blank: "The building's own",
    hint: "Choose PGA to compare with Hazus curves, or the measure of your survey.",
  },
  levels: { blank: "Automatic", hint: "", options: { number: "So many", series: "These levels" } },
};

/** The layout of one method's options, the main ones first. `method` is from `GET /v1/methods`. */
export function optionsLayout({ main_options: labels }) {
  const main = Object.keys(labels);
  const fields = Object.fromEntries(main.map((name) => [name, { ...OPTIONS[name], label: labels[name] }]));
  return { main: main.length ? main : undefined, more: "More about the method", fields };
}

/** The choice of a fragility method. */
export const methodLayout = (methods) => ({
  options: Object.fromEntries(methods.map(({ name, title }) => [name, title])),
  branches: Object.fromEntries(methods.map((method) => [method.name, optionsLayout(method)])),
});
