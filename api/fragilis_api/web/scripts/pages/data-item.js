import { get } from "../api.js";
import { firstRows } from "../data/column-mapping.js";
import { coverageOf } from "../data/coverage.js";
import { KINDS } from "../data/kinds.js";
import { h } from "../dom.js";
import { moment } from "../format.js";
import { nextSteps, pathStrip, toJob, toLoss, toRupture, toUpload } from "../loss/path.js";
import { studyIn } from "../loss/study.js";
import { deleteButton, downloads, link, writerLink } from "../ui/actions.js";
import { card, columns, facts, folded, heading, json } from "../ui/layout.js";
import { later, warnings } from "../ui/states.js";

/** A longer table of classes would push the next step out of sight. */
const MOST_BEFORE_NEXT = 8;

const toMap = (chosen, look = "primary") => link("Map the loss", toLoss(new URLSearchParams(chosen)), look);

/** What one would do next with each kind of upload. */
const NEXT = {
  inventories: ({ id }) => toMap({ inventory: id }, "plain"),
  hazards: ({ id, kind }) =>
    kind === "curves"
      ? writerLink("Find the annual risk", `#/jobs/new/risk?hazard=${id}`, "primary")
      : toMap({ hazard: id }),
  "region-sets": ({ id }) => toMap({ by: `regions:${id}` }),
  mappings: ({ id }) => toMap({ mapping: id }),
  surveys: ({ id }) => [
    writerLink("Test models", `#/models/validate?survey=${id}`),
    writerLink("Update a model", `#/models/update?survey=${id}`, "primary"),
  ],
  "record-sets": ({ id }) => [
    writerLink("Select from them", `#/records/select?records=${id}`),
    writerLink("Use them in a job", `#/jobs/new/fragility?method.records=${id}`, "primary"),
  ],
};

async function classesOf({ id }, study) {
  const { found, bar, table } = await coverageOf(id);
  const canSimulate = found.simulated.buildings > 0;
  const isLong = found.classes.length > MOST_BEFORE_NEXT;
  return [
    card("Which classes can be modelled?", bar, !isLong && table),
    nextSteps(
      canSimulate && [
        writerLink("Model the stock", toJob("stock", study), "primary"),
        "Simulate curves for the concrete frames.",
      ],
      [
        writerLink("Upload a ShakeMap", toUpload("hazards", study), canSimulate ? "plain" : "primary"),
        "Skip the simulation, and use the curves at hand.",
      ],
      [writerLink("Draw a rupture", toRupture(study)), "The same, for an earthquake that could happen."],
    ),
    isLong && card("Each class", table),
  ];
}

async function mapOf(name, item) {
  if (!["inventories", "hazards"].includes(name) || item.kind === "curves") return null;
  const { hazardMap, inventoryMap, isPlaced } = await import("../map/buildings.js");
  return name === "hazards" ? hazardMap(item) : isPlaced(item) && inventoryMap(item);
}

export async function dataItemPage({ kind: name, id, query }) {
  const [kind, path] = [KINDS[name], `v1/${name}/${id}`];
  const item = await get(path);
  const actions = [deleteButton(item.name, path, "#/data"), NEXT[name](item)];
  const study = name === "inventories" && (studyIn(query) ?? new URLSearchParams({ inventory: id }));
  const map = await mapOf(name, item);
  const holds = [kind.describe(item)].flat();
  return [
    heading(item.name, {
      back: ["Data", "#/data"],
      about: `${kind.title}. Stored ${moment(item.created_at)}.`,
      actions,
    }),
    study && pathStrip("Buildings", study),
    warnings(item.warnings),
    study && later(() => classesOf(item, study), "Reading the classes"),
    card(
      "What it holds",
      columns(map ? [holds[0], map] : holds),
      facts([["Id", h("code", id)]]),
      name === "mappings" && folded("The rules", () => later(async () => json(await get(`${path}/rules`)))),
      ["record-sets", "region-sets"].includes(name) && downloads([["Download", `${path}/export`]]),
    ),
    item.detected?.length > 0 &&
      card(
        "How it was read",
        item.detected.slice(0, 5).map((file) => firstRows(file)),
      ),
  ];
}
