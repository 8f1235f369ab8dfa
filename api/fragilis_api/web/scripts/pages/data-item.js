import { get } from "../api.js";
import { firstRows } from "../data/column-mapping.js";
import { KINDS } from "../data/kinds.js";
import { h } from "../dom.js";
import { moment } from "../format.js";
import { deleteButton, downloads, link, writerLink } from "../ui/actions.js";
import { card, columns, facts, folded, heading, json } from "../ui/layout.js";
import { later, warnings } from "../ui/states.js";

const toMap = (chosen) => link("Map the loss", `#/loss?${new URLSearchParams(chosen)}`, "primary");

/** What one would do next with each kind of upload. */
const NEXT = {
  inventories: ({ id }) => toMap({ inventory: id }),
  hazards: ({ id, kind }) => kind !== "curves" && toMap({ hazard: id }),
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

export async function dataItemPage({ kind: name, id }) {
  const [kind, path] = [KINDS[name], `v1/${name}/${id}`];
  const item = await get(path);
  const actions = [deleteButton(item.name, path, "#/data"), NEXT[name](item)];
  return [
    heading(item.name, {
      back: ["Data", "#/data"],
      about: `${kind.title}. Stored ${moment(item.created_at)}.`,
      actions,
    }),
    warnings(item.warnings),
    card(
      "What it holds",
      columns(kind.describe(item)),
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
