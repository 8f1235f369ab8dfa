// An engineer's own frame, by its sections: a row of each table per storey.

import { fill, h } from "../../dom.js";
import { field, fields, numberInput, read, wholeInput } from "../../ui/fields.js";
import { hint } from "../../ui/layout.js";
import { table, textColumn } from "../../ui/tables.js";
import { sizeIn } from "../schema/scalars.js";

const MOST_STOREYS = 40;

/** Each table's inputs: a key and a title. */
const SIZE = { width: "Width", depth: "Depth" };
const STEEL = { bar: "Bar ⌀", hoop: "Hoop ⌀", spacing: "Spacing" };
const TABLES = {
  Storeys: { height: "Height (m)", mass: "Floor mass (t)" },
  Columns: { ...SIZE, bars: "Bars", ...STEEL },
  Beams: { ...SIZE, top: "Top bars", bottom: "Bottom bars", ...STEEL },
};
const FIRST_STOREY = {
  Storeys: { height: 3.2, mass: 60 },
  Columns: { width: 450, depth: 450, bars: 8, bar: 22, hoop: 10, spacing: 100 },
  Beams: { width: 300, depth: 550, top: 4, bottom: 3, bar: 20, hoop: 10, spacing: 120 },
};

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

function section(row) {
  const bars = (key) => (key in row ? { [key]: { count: row[key], diameter: `${row.bar} mm` } } : {});
  return {
    width: `${row.width} mm`,
    depth: `${row.depth} mm`,
    ...bars("bars"),
    ...bars("top"),
    ...bars("bottom"),
    hoops: { diameter: `${row.hoop} mm`, spacing: `${row.spacing} mm` },
  };
}

const frameOf = (storeys) => ({
  storey_heights: storeys.map((storey) => storey.Storeys.height),
  floor_masses: storeys.map((storey) => 1000 * storey.Storeys.mass),
  columns: storeys.map((storey) => section(storey.Columns)),
  beams: storeys.map((storey) => section(storey.Beams)),
});

export const FIRST_FRAME = {
  ...frameOf(Array(3).fill(FIRST_STOREY)),
  bay_widths: [6, 6],
  materials: { concrete_strength: "28 MPa", steel_strength: "420 MPa" },
};

/** A section as a table's row, where NaN marks what the row cannot hold. */
function rowOf(given, groups) {
  const hasJust = (part, keys) => String(Object.keys(part ?? {}).sort()) === String(keys.toSorted());
  const fitsTable =
    hasJust(given, ["width", "depth", "hoops", ...groups]) &&
    hasJust(given.hoops, ["diameter", "spacing"]) &&
    groups.every(
      (group) =>
        hasJust(given[group], ["count", "diameter"]) && given[group].diameter === given[groups[0]].diameter,
    );
  if (!fitsTable) return { width: NaN };
  const { width, depth, hoops } = given;
  const lengths = {
    width,
    depth,
    bar: given[groups[0]].diameter,
    hoop: hoops.diameter,
    spacing: hoops.spacing,
  };
  return {
    ...mapValues(lengths, (length) => sizeIn(length, "m", "mm")),
    ...Object.fromEntries(groups.map((group) => [group, given[group].count])),
  };
}

/** A frame's storeys as the tables hold them, or null if they cannot hold all that it says. */
export function tableRows({ storey_heights: heights, floor_masses: masses, columns, beams }) {
  const storeys = heights?.map((height, index) => ({
    Storeys: { height: sizeIn(height, "m", "m"), mass: sizeIn(masses?.[index], "kg", "t") },
    Columns: rowOf(columns?.[index], ["bars"]),
    Beams: rowOf(beams?.[index], ["top", "bottom"]),
  }));
  const isWhole = (storey) => Object.values(storey).flatMap(Object.values).every(Number.isFinite);
  return storeys?.every(isWhole) ? storeys : null;
}

const storeyInputs = (number, values) =>
  mapValues(TABLES, (titles, part) =>
    mapValues(titles, (title, key) =>
      numberInput(values[part][key], { required: true, "aria-label": `${part}, storey ${number}: ${title}` }),
    ),
  );

const storeyValues = (inputs) => mapValues(inputs, (row) => mapValues(row, (input) => read(input)));

/** Its value holds the frame's `storey_heights`, `floor_masses`, `columns` and `beams`. */
export function memberTables(rows) {
  const storeyCount = wholeInput(rows.length, 1, MOST_STOREYS);
  const [every, tables] = [rows.map((row, index) => storeyInputs(index + 1, row)), h("div.stack.inputs")];
  const storeys = () => every.slice(0, read(storeyCount));
  const draw = () => {
    if (!storeyCount.validity.valid) return;
    while (every.length < read(storeyCount))
      every.push(storeyInputs(every.length + 1, storeyValues(every.at(-1))));
    const inputsTable = ([part, titles]) => [
      h("p.table-title", part === "Storeys" ? "Storeys, from the ground up" : `${part} (mm)`),
      table(
        part,
        [
          textColumn("Storey", (_, index) => index + 1),
          ...Object.entries(titles).map(([key, title]) => textColumn(title, (storey) => storey[part][key])),
        ],
        storeys(),
      ),
    ];
    fill(tables, Object.entries(TABLES).map(inputsTable));
  };
  storeyCount.addEventListener("input", draw);
  draw();
  return {
    element: h(
      "div.stack.wide",
      fields(field("Storeys", storeyCount)),
      tables,
      hint("For members that differ along a storey, cross-ties or other units, go on “member by member”."),
    ),
    value: () => frameOf(storeys().map(storeyValues)),
  };
}
