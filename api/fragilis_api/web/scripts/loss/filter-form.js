// The fields that choose which of an inventory's buildings a loss query takes.

import { post } from "../api.js";
import { fill, h, newId } from "../dom.js";
import { capitalised } from "../format.js";
import { rows } from "../jobs/schema/collections.js";
import { checkbox, field, fields, select, textInput, tick, wholeInput } from "../ui/fields.js";
import { hint } from "../ui/layout.js";
import { prefixed } from "./study.js";

const PLACE_TAG = /district|region|municipal|county|tract|ward|zone|city|town|comune|province/i;
const RANGES = ["storeys", "year"];
const MOST_SUGGESTED = 300;
/** In a larger inventory, a tag may have too many values to list. */
const MOST_ROWS_LISTED = 5000;

export const placeTag = ({ tags }) => tags.find((tag) => PLACE_TAG.test(tag));

export const columnsOf = ({ columns, tags }) => [
  ...new Set(["class", ...["occupancy", ...RANGES].filter((name) => columns.includes(name)), ...tags]),
];

async function valuesOf(inventory, name) {
  if (name === "class") return Object.keys(inventory.classes);
  if (inventory.count > MOST_ROWS_LISTED && !["occupancy", placeTag(inventory)].includes(name)) return [];
  const { groups } = await post(`v1/inventories/${inventory.id}/totals`, { group_by: [name] });
  return groups.flatMap(({ key }) => key[name] ?? []).slice(0, MOST_SUGGESTED);
}

function condition(inventory, [name, text] = []) {
  const names = columnsOf(inventory).filter((one) => !RANGES.includes(one));
  const column = select([...new Set([...names, ...(name ? [name] : [])])], name);
  const list = h("datalist", { id: newId() });
  const value = textInput({ value: text, list: list.id, spellcheck: "false" });
  // Without suggestions the value can still be typed, so a failure here need not be shown.
  const suggest = async () => {
    const values = await valuesOf(inventory, column.value).catch(() => []);
    fill(
      list,
      values.map((one) => h("option", { value: one })),
    );
  };
  column.addEventListener("input", () => {
    value.value = "";
    suggest();
  });
  value.addEventListener("focus", () => list.firstChild || suggest());
  return { element: fields(field("Column", column), field("Value", value), list), column, value };
}

/** `pairs()` gives the study's parameters. */
export function filterFields(inventory, given, viewBox) {
  const conditions = rows({
    values: prefixed(given, "only:"),
    make: (pair) => condition(inventory, pair),
    noun: "condition",
  });
  const ranges = RANGES.filter((name) => inventory.columns.includes(name)).map((name) => {
    const ends = [0, 1].map((end) =>
      Object.assign(wholeInput(null, 0, 9999), { value: given.get(name)?.split(",")[end] ?? "" }),
    );
    return { name, ends };
  });
  let box = given.get("box");
  const inView = checkbox(Boolean(box));
  inView.addEventListener("input", () => (box = inView.checked && viewBox()?.join()));
  const rangeFields = ({ name, ends }) =>
    ["from", "to"].map((word, end) => field(`${capitalised(name)} ${word}`, ends[end]));
  return {
    element: [
      hint("A building must meet every condition. Where two name the same column, either value will do."),
      conditions.element,
      ranges.length > 0 && fields(ranges.map(rangeFields)),
      tick("Only the area that the map shows now", inView),
    ],
    pairs: () => [
      ...conditions.editors.map(({ column, value }) => [`only:${column.value}`, value.value.trim()]),
      ...ranges.map(({ name, ends }) => [
        name,
        ends.some(({ value }) => value) && ends.map(({ value }) => value).join(),
      ]),
      ["box", box],
    ],
  };
}
