// A frame's infill: one kind of masonry, its openings, an open ground storey, and a choice for each panel.

import { fill, h } from "../../dom.js";
import { checkbox, field, fields, numberInput, part, read, select, tick, when } from "../../ui/fields.js";
import { folded, hint } from "../../ui/layout.js";
import { table, textColumn } from "../../ui/tables.js";
import { editorOf } from "../schema-form.js";
import { sizeIn } from "../schema/scalars.js";
import { MASONRY } from "./layouts.js";

const PANELS = [
  ["wall", "Wall"],
  ["solid", "Solid"],
  ["low", "Part height"],
  ["none", "None"],
];
const [MOST_STOREYS, MOST_BAYS] = [40, 12];
const AS_LIST = {
  label: "Infill",
  noun: "set of walls",
  options: { ...MASONRY, list: "Sets of walls", InfillSpec: "One set of walls" },
};

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const distinct = (values) => [...new Set(values)];
const toPercent = (share) => share && Number((100 * share).toPrecision(12));
const panelOf = ({ height = 1, openings }, anyOpenings) =>
  height < 1 ? "low" : anyOpenings && !openings ? "solid" : "wall";

/** What the fields can hold of a request's infill; null if it has more than one kind of wall can say. */
function described(infill) {
  const walls = typeof infill === "string" ? [{ masonry: infill }] : [infill ?? []].flat();
  const openings = distinct(walls.map((wall) => wall.openings).filter(Boolean));
  const heights = distinct(walls.map((wall) => wall.height).filter((height) => height < 1));
  const kinds = distinct(
    walls.map(({ masonry, strength, thickness }) => JSON.stringify([masonry, strength, thickness])),
  );
  const { masonry, strength, thickness } = walls[0] ?? {};
  const own = { strength: sizeIn(strength, "Pa", "MPa"), thickness: sizeIn(thickness, "m", "mm") };
  const isSpecial = (wall) =>
    wall.opening_length || (wall.openings && wall.height < 1) || (wall.masonry && wall.thickness);
  if (Math.max(kinds.length, openings.length, heights.length) > 1 || walls.some(isSpecial)) return null;
  if (Object.values(own).some(Number.isNaN)) return null;
  const at = (storey, bay) => {
    const wall = walls.findLast(
      ({ storeys, bays }) => (storeys?.includes(storey) ?? true) && (bays?.includes(bay) ?? true),
    );
    return wall ? panelOf(wall, openings[0]) : walls.length ? "none" : "wall";
  };
  return {
    masonry: masonry ?? (strength ? "own" : ""),
    ...own,
    openings: openings[0],
    height: heights[0],
    at,
  };
}

/** The panels of one kind as few sets of walls: storeys with the same bays go together. */
function wallsOf(kind, at, storeys, bays) {
  const byBays = Map.groupBy(upTo(storeys), (storey) =>
    upTo(bays)
      .filter((bay) => at(storey, bay) === kind)
      .join(),
  );
  byBays.delete("");
  return Array.from(byBays, ([places, levels]) => ({
    storeys: levels.length < storeys ? levels : undefined,
    bays: places.split(",").length < bays ? places.split(",").map(Number) : undefined,
  }));
}

/** Its parent calls `resize(storeys, bays)` whenever the frame changes. */
export function infillEditor(spec) {
  const given = described(spec.value);
  if (!given) return editorOf({ ...spec, layout: AS_LIST });
  const masonry = select(
    [["", "None: a bare frame"], ...Object.entries(MASONRY), ["own", "My own masonry"]],
    given.masonry,
  );
  const strength = numberInput(given.strength ?? 3, { min: 0.3, max: 40 });
  const thickness = numberInput(given.thickness ?? 200, { min: 40, max: 600 });
  const openings = numberInput(toPercent(given.openings), { max: 90, required: false, placeholder: 0 });
  const height = numberInput(toPercent(given.height) ?? 60, { min: 10, max: 90 });
  const [open, grid, chosen] = [checkbox(), h("div.inputs"), new Map()];
  let [storeys, bays, isOpen] = [0, 0, false];

  const at = (storey, bay) => chosen.get(`${storey}-${bay}`) ?? (storey === 1 && isOpen ? "none" : "wall");
  const readOpen = () => (open.checked = isOpen = upTo(bays).every((bay) => at(1, bay) === "none"));
  const cell = (storey, bay) => {
    const control = select(PANELS, at(storey, bay));
    control.ariaLabel = `Panel in storey ${storey}, bay ${bay}`;
    control.addEventListener("input", () => {
      for (const place of upTo(bays)) chosen.set(`1-${place}`, at(1, place));
      chosen.set(`${storey}-${bay}`, control.value);
      readOpen();
    });
    return control;
  };
  const draw = () => {
    const columns = upTo(bays).map((bay) => textColumn(`Bay ${bay}`, (storey) => cell(storey, bay)));
    fill(
      grid,
      table("Panels", [textColumn("Storey", (storey) => storey), ...columns], upTo(storeys).reverse()),
    );
  };
  open.addEventListener("input", () => {
    isOpen = open.checked;
    for (const bay of upTo(MOST_BAYS)) chosen.delete(`1-${bay}`);
    draw();
  });
  const panels = folded("Panel by panel", [
    hint(
      "A “wall” has the openings given above, and a “solid” one has none. A wall of part height braces nothing, and makes short columns.",
    ),
    grid,
    fields(field("Part height (% of the storey)", height)),
  ]);

  function resize(nowStoreys, nowBays) {
    const isValid = (count, most) => Number.isInteger(count) && count >= 1 && count <= most;
    if (!isValid(nowStoreys, MOST_STOREYS) || !isValid(nowBays, MOST_BAYS)) return;
    if (nowStoreys === storeys && nowBays === bays) return;
    const isFirst = !storeys;
    [storeys, bays] = [nowStoreys, nowBays];
    if (isFirst) {
      for (const storey of upTo(storeys))
        for (const bay of upTo(bays)) chosen.set(`${storey}-${bay}`, given.at(storey, bay));
      readOpen();
      panels.open = [...chosen].some(
        ([place, kind]) => kind !== "wall" && !(isOpen && place.startsWith("1-")),
      );
    }
    draw();
  }

  function value() {
    if (!masonry.value) return undefined;
    const kind =
      masonry.value === "own"
        ? { strength: `${read(strength)} MPa`, thickness: `${read(thickness)} mm` }
        : { masonry: masonry.value };
    const share = (control) => (read(control) ? read(control) / 100 : undefined);
    const shapes = { wall: { openings: share(openings) }, solid: {}, low: { height: share(height) } };
    return Object.entries(shapes).flatMap(([name, shape]) =>
      wallsOf(name, at, storeys, bays).map((places) => ({ ...kind, ...places, ...shape })),
    );
  }

  const element = part(
    "Infill",
    null,
    fields(
      field("Masonry", masonry),
      when(
        masonry,
        [...Object.keys(MASONRY), "own"],
        field("Openings (% of a wall)", openings, "The area of its doors and windows."),
      ),
    ),
    when(
      masonry,
      ["own"],
      fields(field("Prism strength (MPa)", strength), field("Wall thickness (mm)", thickness)),
    ),
    when(masonry, [...Object.keys(MASONRY), "own"], tick("Open ground storey", open), panels),
  );
  return { element, value, resize };
}
