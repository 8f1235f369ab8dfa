// The start page: the engineer's path and the risk analyst's, step by step.

import { get } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { jobColumns } from "../jobs/list.js";
import { link, writerLink } from "../ui/actions.js";
import { card, columns, heading } from "../ui/layout.js";
import { table } from "../ui/tables.js";

const COUNTED = ["inventories", "mappings", "hazards", "record-sets", "models", "surveys"];

const example = (name) => [" Try ", h("code", `examples/${name}`), "."];

/** `stored` says what there is already, which marks the step as done. */
const step = (title, text, actions, stored) =>
  h(
    stored ? "li.done" : "li",
    h("div", h("strong", title), stored && h("span.badge.succeeded", stored), h("p.muted", text)),
    h("div.actions", actions),
  );

const path = (title, reader, ...steps) => card(title, h("p.muted", reader), h("ol.steps", steps));
const look = (isNext) => (isNext ? "primary" : "plain");

const engineersPath = ({ "record-sets": records, models, surveys }) =>
  path(
    "How fragile is a building?",
    "For an engineer: from a frame and its infill to curves that have been checked.",
    step(
      "Building and curves",
      "Describe a class or your own frame beside its drawing, choose a method, and see where damage gathers.",
      writerLink("Describe a building", "#/jobs/new/fragility", look(!models)),
      models,
    ),
    step(
      "Records, if you have them",
      "Without records, Fragilis makes synthetic motions for the soil.",
      [
        writerLink("Upload records", "#/data/record-sets/new"),
        writerLink("Select records", "#/records/select"),
      ],
      records,
    ),
    step(
      "Published curves",
      "Lay Hazus curves, or curves that you import, over your own.",
      link("Open the models", "#/models"),
    ),
    step(
      "Observed damage",
      ["Score the curves against a survey, or update them with it.", example("invented-tags.csv")],
      [writerLink("Upload a survey", "#/data/surveys/new"), link("Browse the catalog", "#/catalog")],
      surveys,
    ),
  );

const analystsPath = ({ inventories, mappings, hazards }) =>
  path(
    "What would an earthquake cost a region?",
    "For a risk analyst: from an exposure file to loss, casualties and the worth of a retrofit.",
    step(
      "Buildings",
      ["A table with each building's place, class and value.", example("invented-town.csv")],
      writerLink("Upload an inventory", "#/data/inventories/new", look(!inventories)),
      inventories,
    ),
    step(
      "Curves for the stock",
      "Simulate the classes that Fragilis can model. Until then, the built-in Hazus curves apply.",
      writerLink("Model the stock", "#/jobs/new/stock"),
      mappings,
    ),
    step(
      "Shaking",
      ["A ShakeMap, a table of intensities, or a rupture.", example("invented-shakemap.xml")],
      [
        writerLink("Upload shaking", "#/data/hazards/new", look(inventories && !hazards)),
        writerLink("Draw a rupture", "#/data/hazards/scenario"),
      ],
      hazards,
    ),
    step("Loss", "Read loss and casualties on a map, then add inspections or weigh a retrofit.", [
      link("Open the loss map", "#/loss", look(inventories && hazards)),
      writerLink("Weigh a retrofit", "#/jobs/new/retrofit"),
    ]),
  );

export async function homePage({ signal }) {
  const [jobs, ...pages] = await Promise.all([
    get("v1/jobs?limit=5"),
    ...COUNTED.map((kind) => get(`v1/${kind}?limit=1`)),
  ]);
  const stored = Object.fromEntries(
    pages.map(({ total }, index) => [COUNTED[index], total > 0 && `${total} stored`]),
  );
  return [
    heading("Fragility and loss of concrete frames", {
      about: "Choose the question that you came with. Each step offers the next.",
      actions: [writerLink("All kinds of job", "#/jobs/new")],
    }),
    columns(engineersPath(stored), analystsPath(stored)),
    jobs.total > 0 &&
      card(
        "Latest jobs",
        table("Latest jobs", jobColumns(signal), jobs.items),
        jobs.total > jobs.items.length && h("a", { href: "#/jobs" }, `All ${count(jobs.total, "job")}`),
      ),
  ];
}
