// The options of an upload, beyond its columns.

import { listAll } from "../api.js";
import {
  checkbox,
  field,
  fields,
  named,
  numberInput,
  read,
  readPairs,
  select,
  textInput,
  tick,
  wholeInput,
} from "../ui/fields.js";
import { folded } from "../ui/layout.js";

const detect = (...options) => select([["", "Detect"], ...options]);
const optional = (blank, options, chosen) => select([["", blank], ...options], chosen);

/** Those that stand outside the folded part. */
const MAIN = ["currency"];

const component = (blank) => [
  "component",
  "Horizontal component",
  optional(blank, [
    ["geometric-mean", "Geometric mean"],
    ["larger", "The larger"],
    ["rotd50", "RotD50"],
    ["random", "Either, at random"],
  ]),
];

/** Each option is its name, its label, its control, and optionally a hint and a reader. */
const tableOptions = () => [
  [
    "delimiter",
    "Separator",
    detect([",", "Comma"], [";", "Semicolon"], ["\t", "Tab"], ["|", "Bar"], [" ", "Space"]),
    null,
    (control) => control.value || undefined,
  ],
  ["decimal", "Decimal mark", detect([".", "Point"], [",", "Comma"])],
  ["header_row", "Header row", wholeInput(null, 1)],
  ["encoding", "Encoding", textInput({ placeholder: "Detect" })],
  ["sheet", "Workbook sheet", textInput()],
];

const OWN_OPTIONS = {
  inventories: async () => [
    ["currency", "Currency", textInput({ placeholder: "As the file states", maxlength: 20 })],
    ["value_per", "A value is that of", optional("The whole row", [["building", "Each of its buildings"]])],
    ["regions", "Place rows by", optional("Their coordinates", named(await listAll("v1/region-sets")))],
  ],
  hazards: () => [
    ["intensity", "Measure of hazard curves", textInput(), "If the file does not name it."],
    ["investigation_time", "Their time span (years)", numberInput(null), "If the file does not give it."],
    ["probability", "Probability of a hazard map", numberInput(null), "If the file has several."],
    ["unit", "Unit of a raster", textInput(), "If the file does not state it."],
    component("As the file implies"),
  ],
  async surveys(study) {
    const [hazards, inventories] = await Promise.all([listAll("v1/hazards"), listAll("v1/inventories")]);
    return [
      ["scale", "Damage scale", detect("park-ang", "hazus", "ems-98", "atc-13", "atc-20")],
      [
        "labels",
        "Own labels",
        textInput(),
        "Such as: light = minor, heavy = severe",
        (control) => readPairs(control, "Own labels", String),
      ],
      ["event", "Earthquake", textInput(), "For rows that name none."],
      [
        "hazard",
        "Shaking from",
        optional(
          "The survey's own columns",
          named(hazards.filter(({ kind }) => kind !== "curves")),
          study?.get("hazard"),
        ),
      ],
      component("The hazard's, or unknown"),
      [
        "inventory",
        "Buildings are in",
        optional("No inventory", named(inventories), study?.get("inventory")),
      ],
      [
        "complete",
        "Add the inventory's other buildings as undamaged",
        checkbox(),
        null,
        (control) => control.checked || undefined,
      ],
    ];
  },
  "record-sets": () => [
    ["unit", "Unit", optional("As the file states", ["g", "%g", "m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2"])],
    ["time_step", "Time step (s)", numberInput(null), "For files with no time column."],
    [
      "layout",
      "Lines of several values",
      detect(["columns", "A record per column"], ["wrapped", "One record, wrapped"]),
    ],
  ],
  mappings: () => [
    ["fallback", "Other buildings", optional("Are excluded", [["hazus", "Take the Hazus models"]])],
  ],
  models: () => [
    ["intensity", "Intensity measure", textInput(), "If the file does not name it."],
    component("As the file states"),
  ],
};

/** A survey takes its shaking and its buildings from the `study`, if there is one. */
export async function uploadOptions(kind, study) {
  const isTable = !["record-sets", "region-sets"].includes(kind);
  const options = [...((await OWN_OPTIONS[kind]?.(study)) ?? []), ...(isTable ? tableOptions() : [])];
  const control = ([, label, input, hint]) =>
    input.type === "checkbox" ? tick(label, input) : field(label, input, hint);
  const isMain = ([name]) => MAIN.includes(name);
  return {
    main: options.filter(isMain).map(control),
    element:
      options.length > 0 &&
      folded("How to read the file", fields(options.filter((one) => !isMain(one)).map(control))),
    value: () => Object.fromEntries(options.map(([name, , input, , reader = read]) => [name, reader(input)])),
  };
}
