// The words that forms use for the names in a schema, and the layouts that all forms share.

import { capitalised } from "../../format.js";
import { branchName } from "./shapes.js";

const PLACE = ["Longitude", "Latitude"];
const POINT = { parts: [...PLACE, "Depth"], unit: "km" };
const MEASURES = ["PGA", "PGV", "SA(0.3)", "SA(1.0)", "AvgSA(0.2,2.0)"];

/** The pages that store each kind of thing. */
export const SOURCES = {
  surveys: [["Upload a survey", "#/data/surveys/new"]],
  inventories: [["Upload an inventory", "#/data/inventories/new"]],
  hazards: [["Upload shaking", "#/data/hazards/new"]],
  "record-sets": [
    ["Upload records", "#/data/record-sets/new"],
    ["Select records for a spectrum", "#/records/select"],
    ["Make synthetic records", "#/records/synthetic"],
  ],
  "region-sets": [["Upload regions", "#/data/region-sets/new"]],
};

/** Layouts by a field's name, wherever it stands. */
export const FIELDS = {
  box: { label: "Area", parts: ["West", "South", "East", "North"] },
  calibrated: { label: "Calibrate to observed damage" },
  cell_size: { unit: "km" },
  corners: { ...POINT, noun: "corner" },
  damage: { label: "Damage states" },
  distance: { unit: "km" },
  hypocentre: POINT,
  intensity: { label: "Intensity measure", suggestions: MEASURES },
  lat: { label: "Latitude" },
  location: { parts: PLACE },
  lon: { label: "Longitude" },
  measure: { label: "Measure" },
  models: { key: "Class", noun: "class", item: { label: "Model" } },
  observations: { label: "Survey" },
  omega_g: { label: "Ground frequency (rad/s)", hint: "" },
  p_delta: { label: "P-Delta effect" },
  planes: { noun: "plane", item: { ...POINT, noun: "corner" } },
  polygon: { parts: PLACE, noun: "corner" },
  records: { label: "Ground motions" },
  seed: { hint: "The same seed gives the same result." },
  shaking: { key: "Measure", noun: "measure", suggestions: MEASURES },
  soil: { hint: "" },
  vs30: { label: "Vs30" },
  zeta_g: { label: "Ground damping ratio", hint: "" },
};

/** Layouts by the title of an object's schema. `title` names the object as a branch of a union. */
export const DEFINITIONS = {
  BuildingFilter: { main: ["class", "storeys", "year"] },
  CatalogQuery: {
    title: "A selection from the damage catalog",
    main: ["events", "classes"],
    fields: { events: { label: "Earthquakes" }, groups: { label: "Districts" } },
  },
  ClassSpec: { title: "A building class, with options" },
  DampingSpec: {
    fields: { model: { label: "Damping model", blank: "Automatic" }, ratio: { label: "Damping ratio" } },
  },
  DesignedBuilding: { title: "A frame that Fragilis designs" },
  Fill: { title: "Yes, with my own walls" },
  FrameByProperties: { title: "Stiffness and strength" },
  FrameBySections: { title: "Sections and bars" },
  GenericHazard: { title: "A generic United States curve" },
  HingeSpec: { title: "My own values" },
  Jacket: { title: "Yes, with my own jackets", main: ["storeys", "thickness"] },
  KanaiTajimi: { title: "By Kanai-Tajimi filter" },
  LossRatioTable: { title: "A table by class or tag" },
  ModelMapping: { title: "My own rules" },
  OwnBuilding: { title: "My own frame" },
  OwnScale: {
    title: "My own states",
    fields: { states: { key: "State", noun: "state", item: { label: "Begins at" } } },
  },
  PolygonGeometry: { title: "A GeoJSON geometry" },
  Retrofit: {
    fields: {
      jacket_columns: { blank: "No", without: ["false"] },
      fill_open_storey: { label: "Fill the open storey", blank: "No", without: ["false"] },
    },
  },
  SiteHazardCurve: { title: "The site's own curve" },
  SiteVelocity: { title: "By shear-wave velocity" },
  TaxonomySpec: { title: "A GEM taxonomy string, with options" },
  Vs30Column: { title: "From a column of the inventory" },
  WholeRange: { fields: { min: { label: "From" }, max: { label: "To" } } },
};

const WORDS = {
  true: "Yes",
  "asce-7": "ASCE 7",
  false: "No",
  "ems-98": "EMS-98 grades",
  "park-ang": "Park and Ang's index",
  "fema-356": "FEMA 356 drifts",
  chung: "Chung's index",
  bracci: "Bracci's index",
  "kanai-tajimi": "Kanai-Tajimi",
  "stationary-arma": "Stationary ARMA",
  "fitted-arma": "ARMA fitted to records",
  ida: "Incremental dynamic analysis",
  "monte-carlo": "Monte Carlo",
  "nehrp-1988": "NEHRP 1988",
  "tri-services": "Tri-Services",
  rotd50: "RotD50",
  turkiye: "Türkiye",
};
const SHAPES = {
  number: "A number",
  quantity: "A value",
  text: "A name",
  series: "A list of values",
  list: "A list",
  tuple: "Values",
  map: "A table of values",
};

export const labelOf = (name) =>
  capitalised(name.replaceAll("_", " ").replace(/\b(pga|pgv)\b/, (m) => m.toUpperCase()));

export const wordFor = (value, layout = {}) =>
  layout.options?.[value] ??
  WORDS[value] ??
  (/^rc-/.test(value) ? value : labelOf(String(value).replace(/(?<=[a-z])-/g, " ")));

export function branchWords(shape, layout) {
  const name = branchName(shape);
  const fromTitle = () => wordFor(name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`));
  return layout.options?.[name] ?? SHAPES[name] ?? DEFINITIONS[name]?.title ?? fromTitle();
}

/** A description without the marks of code, nor an SI unit that the field's own choice of unit would belie. */
export function helpText(description) {
  if (!description) return undefined;
  const text = description
    .split("\n\n")[0]
    .replace(/\s+/g, " ")
    .replace(/`([^`]+)`/g, (_, code) => `“${code.replaceAll("_", " ")}”`)
    .replace(/, (Pa|m|N|in metres)(?=\.)/g, "")
    .replace(/^(Pa|N\/m),? /, "");
  return capitalised(text);
}

/** The later layout wins, field by field. */
export function mergeLayouts(first = {}, second = {}) {
  const names = Object.keys({ ...first.fields, ...second.fields });
  const fields = names.map((name) => [name, mergeLayouts(first.fields?.[name], second.fields?.[name])]);
  return { ...first, ...second, fields: Object.fromEntries(fields) };
}
