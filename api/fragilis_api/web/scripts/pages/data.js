import { KINDS } from "../data/kinds.js";
import { h } from "../dom.js";
import { count, moment } from "../format.js";
import { writerLink } from "../ui/actions.js";
import { card, columns, heading, hint } from "../ui/layout.js";
import { empty } from "../ui/states.js";
import { numberColumn, pagedTable, textColumn } from "../ui/tables.js";

function list([name, kind]) {
  const title = (item) => [
    h("a", { href: `#/data/${name}/${item.id}` }, item.name),
    " ",
    item.warnings.length > 0 && h("span.badge.caution", count(item.warnings.length, "warning")),
  ];
  const shown = [
    textColumn("Name", title),
    textColumn("Holds", kind.size),
    numberColumn("Stored", "created_at", moment),
  ];
  return card(
    null,
    h("div.heading", h("h2", kind.title), writerLink(kind.upload, `#/data/${name}/new`)),
    hint(kind.about),
    name === "hazards" && h("div.actions", writerLink("Draw a rupture", "#/data/hazards/scenario")),
    pagedTable(kind.title, `v1/${name}`, shown, empty("None yet"), 8),
  );
}

export const dataPage = () => [
  heading("Data"),
  columns(
    Object.entries(KINDS)
      .filter(([name]) => name !== "models")
      .map(list),
  ),
];
