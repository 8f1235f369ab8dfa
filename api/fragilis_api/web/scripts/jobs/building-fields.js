// The editor of a building: a class, a taxonomy string, a frame to design, or an own frame.

import { fill, h } from "../dom.js";
import { field, select } from "../ui/fields.js";
import { infillEditor } from "./building/infill.js";
import { CLASS, DESIGN, MEMBERS, PROPERTIES, SECTIONS, TAXONOMY } from "./building/layouts.js";
import { FIRST_FRAME, memberTables, tableRows } from "./building/member-tables.js";
import { taxonomyEditor } from "./building/taxonomy.js";
import { editorOf } from "./schema-form.js";
import { keyed } from "./schema/problems.js";
import { mergeLayouts } from "./schema/wording.js";

const FIRST_DESIGN = {
  storeys: 4,
  bays: 3,
  storey_height: 3.3,
  bay_width: 6,
  frame_spacing: 6,
  materials: { concrete_strength: "28 MPa", steel_strength: "420 MPa" },
};
const FIRST_PROPERTIES = {
  storey_heights: [3.6, 3.2],
  bay_widths: [6, 5],
  floor_masses: [80_000, 70_000],
  columns: Array(2).fill({ EI: 6e7, EA: 6e9, yield_moment: 3e5 }),
  beams: Array(2).fill({ EI: 6e7, yield_moment: 2e5 }),
};

const objectOf = ({ definitions, stored }, title, value, layout) =>
  editorOf({ schema: definitions[title], value, layout, required: true, definitions, stored });

/** A class with no options is sent as its name alone. */
function named(spec, title, value, layout) {
  const editor = objectOf(spec, title, typeof value === "string" ? { class: value } : value, layout);
  const simplest = (given) => (Object.keys(given).length > 1 ? given : given.class);
  return { element: editor.element, value: () => simplest(editor.value()) };
}

const under = (key, { element, value }) => ({
  element: keyed(key, element),
  value: () => ({ [key]: value() }),
});

/** A frame's editor whose infill follows its size. `make(layout)` gives the frame's own editor. */
function infilled(make, sizeOf) {
  let infill;
  const editor = make({ fields: { infill: { editor: (spec) => (infill = infillEditor(spec)) } } });
  const follow = () => infill.resize?.(...sizeOf(editor.value()));
  editor.element.addEventListener("input", follow);
  follow();
  return editor;
}

const designSize = ({ storeys, bays = 3 }) => [storeys, bays];
const frameSize = (frame) => [frame.storey_heights?.length, frame.bay_widths?.length];

function tabulated(spec, frame, layout) {
  const tables = memberTables(tableRows(frame));
  const own = { fields: { storey_heights: { editor: () => tables } } };
  const { storey_heights, floor_masses, columns, beams, ...others } = frame;
  const rest = objectOf(spec, "FrameBySections", others, mergeLayouts(mergeLayouts(SECTIONS, layout), own));
  // The tables stand in the place of `storey_heights`, and give three more fields besides.
  const value = () => {
    const { storey_heights: fromTables, ...more } = rest.value();
    return { ...more, ...fromTables };
  };
  return { element: rest.element, value };
}

/** Each way to describe a building: its words, and its editor for a value in that way or for none. */
const WAYS = {
  class: ["A building class", (spec, value = "rc-special-low") => named(spec, "ClassSpec", value, CLASS)],
  taxonomy: [
    "A GEM taxonomy string",
    (spec, value = "CR/LFINF+CDL/HBET:3-5") =>
      named(
        spec,
        "TaxonomySpec",
        value,
        mergeLayouts(TAXONOMY, { fields: { class: { editor: taxonomyEditor } } }),
      ),
  ],
  design: [
    "A frame that Fragilis designs",
    (spec, { design = FIRST_DESIGN } = {}) =>
      under(
        "design",
        infilled((layout) => objectOf(spec, "DesignSpec", design, mergeLayouts(DESIGN, layout)), designSize),
      ),
  ],
  frame: [
    "My own frame, storey by storey",
    (spec, { frame = FIRST_FRAME } = {}) =>
      under(
        "frame",
        infilled((layout) => tabulated(spec, frame, layout), frameSize),
      ),
  ],
  members: [
    "My own frame, member by member",
    (spec, { frame = FIRST_FRAME } = {}) =>
      under(
        "frame",
        infilled(
          (layout) => objectOf(spec, "FrameBySections", frame, mergeLayouts(MEMBERS, layout)),
          frameSize,
        ),
      ),
  ],
  properties: [
    "My own frame, by stiffness and strength",
    (spec, { frame = FIRST_PROPERTIES } = {}) =>
      under("frame", objectOf(spec, "FrameByProperties", frame, PROPERTIES)),
  ],
};

export const isByProperties = (building) => Boolean(building?.frame && !building.frame.materials);

function wayOf(building = "rc-") {
  if (building.design) return "design";
  if (building.frame)
    return isByProperties(building) ? "properties" : tableRows(building.frame) ? "frame" : "members";
  return (building.class ?? building).startsWith?.("rc-") ? "class" : "taxonomy";
}

/** Use it as a layout: `fields: {building: {editor: buildingEditor}}`. */
export function buildingEditor(spec) {
  const first = wayOf(spec.value ?? undefined);
  const choice = select(
    Object.entries(WAYS).map(([name, [words]]) => [name, words]),
    first,
  );
  const [body, editors] = [h("div.stack"), { [first]: WAYS[first][1](spec, spec.value ?? undefined) }];
  const follow = () => {
    const carried = choice.value === "members" ? editors.frame?.value() : undefined;
    editors[choice.value] ??= WAYS[choice.value][1](spec, carried);
    fill(body, editors[choice.value].element);
  };
  choice.addEventListener("input", follow);
  follow();
  return {
    element: h("div.stack.wide", field("Describe it as", choice), body),
    value: () => editors[choice.value].value(),
  };
}
