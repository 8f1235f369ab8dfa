// What can be uploaded, and what the page says of each kind.
//
// `roles` are the columns that a table of that kind can have; `measures` adds a column per intensity measure.

import { bars } from "../charts/bars.js";
import { h } from "../dom.js";
import { count, figure, number } from "../format.js";
import { facts } from "../ui/layout.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";

const MOST_BARS = 12;
const stationFacts = ({ measure, used, bias, outliers }) => [
  `Stations, ${measure}`,
  `${number(used)} used; shaking ${Math.exp(bias).toFixed(2)} times the models'` +
    (outliers.length ? `; outliers ${outliers.map(({ station }) => station).join(", ")}` : ""),
];
const scenarioFacts = ({ rupture, ground_motion_models: models, stations }) => [
  ["Magnitude", String(rupture.magnitude)],
  ["Models", Object.keys(models).join(", ")],
  ...stations.filter(({ used }) => used).map(stationFacts),
];
const HAZARDS = {
  shakemap: "ShakeMap",
  sites: "intensities at sites",
  scenario: "scenario",
  fields: "ground-motion fields",
  curves: "hazard curves",
};

const extent = ([west, south, east, north]) =>
  `longitude ${west.toFixed(2)} to ${east.toFixed(2)}, latitude ${south.toFixed(2)} to ${north.toFixed(2)}`;

function commonest(amounts) {
  const sorted = Object.entries(amounts).sort((a, b) => b[1] - a[1]);
  const rest = sorted.splice(MOST_BARS);
  if (rest.length) sorted.push([`${rest.length} others`, rest.reduce((sum, [, many]) => sum + many, 0)]);
  return Object.fromEntries(sorted);
}

export const KINDS = {
  inventories: {
    title: "Inventories",
    upload: "Upload an inventory",
    about:
      "Buildings with their place, class and value: CSV, Excel, GeoJSON, Parquet or an OpenQuake exposure model.",
    example: "invented-town.csv",
    roles: ["id", "lon", "lat", "class", "value", "count", "occupants", "storeys", "year", "occupancy"],
    unmapped: "(a tag)",
    size: (item) => count(item.buildings, "building"),
    describe: (item) => [
      facts([
        ["Buildings", number(item.buildings)],
        ["Rows", number(item.count)],
        // In full, since it is no estimate, and is there to be checked against the file.
        ["Value", [number(item.value), item.currency].filter(Boolean).join(" ")],
        ["Extent", extent(item.bounds)],
        ["Tags", item.tags.join(", ")],
      ]),
      h("div.stack", h("h3", "Buildings by class"), bars(commonest(item.classes), number)),
    ],
  },
  hazards: {
    title: "Shaking",
    upload: "Upload shaking",
    about:
      "A ShakeMap grid with its uncertainty file, a table of intensities at sites, ground-motion fields or hazard curves.",
    example: "invented-shakemap.xml",
    roles: ["lon", "lat"],
    measures: true,
    levels: /^(poe|rate) ?[-_] ?[\d.,]/i, // The columns of a hazard curve, which are read by their names.
    size: (item) => `${HAZARDS[item.kind]}, ${count(item.count, "point")}`,
    describe: (item) =>
      facts([
        ["Kind", HAZARDS[item.kind]],
        ["Points", number(item.count)],
        ["Fields", item.events],
        ...(item.scenario ? scenarioFacts(item.scenario) : []),
        ["Measures", item.measures.join(", ")],
        ["With uncertainty", item.sigmas.join(", ") || "none"],
        ["Extent", extent(item.bounds)],
      ]),
  },
  surveys: {
    title: "Damage surveys",
    upload: "Upload a survey",
    about:
      "Observed damage: a row per building or group, with its state, index or tag, and its shaking or place.",
    example: "northridge-1994.csv",
    roles: [
      "damage_state",
      "damage_index",
      "damage_factor",
      "tag",
      "count",
      "class",
      "event",
      "group",
      "id",
      "lon",
      "lat",
    ],
    measures: true,
    size: (item) => count(item.count, "building"),
    describe: (item) => [
      facts([
        ["Buildings", number(item.count)],
        item.assumed > 0 && ["Assumed undamaged", number(item.assumed)],
        ["Damage given as", item.kind.replace("_", " ")],
        ["Scale", [item.scale ?? []].flat().join(", ")],
        ["Measures", item.measures.join(", ")],
        ["Earthquakes", item.events.join(", ")],
        ["Classes", Object.keys(item.classes).slice(0, 30).join(", ")],
        ["Districts", item.groups || null],
      ]),
      h("div.stack", h("h3", "Buildings by damage"), bars(item.states, number)),
    ],
  },
  "region-sets": {
    title: "Regions",
    upload: "Upload regions",
    about: "Named polygons as GeoJSON, to outline on the map and to total by.",
    example: "invented-districts.geojson",
    roles: ["name"],
    size: (item) => count(item.count, "region"),
    describe: (item) =>
      facts([
        ["Regions", number(item.count)],
        ["Names", item.regions.join(", ")],
        ["Extent", extent(item.bounds)],
      ]),
  },
  "record-sets": {
    title: "Ground motions",
    upload: "Upload records",
    about: "Accelerograms: PEER AT2, ESM, K-NET, CSMIP V2, plain columns, or a zip archive of these.",
    example: "synthetic-motion.AT2",
    size: (item) => count(item.count, "record"),
    describe: (item) =>
      longTable(
        "Records",
        [
          textColumn("Record", "name"),
          numberColumn("PGA (g)", "pga"),
          numberColumn("Step (s)", "time_step", number),
          numberColumn("Duration (s)", (record) => record.time_step * (record.points - 1)),
        ],
        item.records,
      ),
  },
  mappings: {
    title: "Model mappings",
    upload: "Upload a mapping",
    about: "Rules that choose a model for each building, such as OpenQuake's taxonomy mapping.",
    route: "mappings/import",
    roles: ["class", "model", "weight"],
    size: (item) => count(item.count, "rule"),
    describe: (item) =>
      facts([
        ["Rules", number(item.count)],
        ["Other buildings", item.fallback ? "take the Hazus models" : "are excluded"],
      ]),
  },
  models: {
    title: "Models",
    upload: "Import models",
    about:
      "Fragility curves as OpenQuake NRML, pelicun or Hazus CSV, IN-CORE JSON, or Fragilis's own CSV and JSON. " +
      "Or vulnerability functions as NRML: choose the files of all the loss types together.",
    route: "models/import",
    describe: (item) =>
      longTable(
        "Models",
        [
          textColumn("Model", "name"),
          textColumn("Measure", "intensity"),
          textColumn("Medians", (model) =>
            model.functions
              ? `Vulnerability: ${model.functions.map((one) => one.loss_type).join(", ")}`
              : model.states.map((state) => `${state.name} ${figure(state.median)}`).join(", "),
          ),
        ],
        item.models,
      ),
  },
};
