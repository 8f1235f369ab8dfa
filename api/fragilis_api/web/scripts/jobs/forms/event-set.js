// The form of an event set: ruptures with their rates, or stored fields of shaking with their years.

import { MECHANISMS, modelNames } from "../../data/ground-motion.js";
import { h } from "../../dom.js";
import { field, select } from "../../ui/fields.js";
import { hint } from "../../ui/layout.js";
import { editorOf } from "../schema-form.js";
import { TOTALS, regional } from "./regional.js";

const OF_RUPTURES = [
  "ruptures",
  "ground_motion_model",
  "vs30",
  "region",
  "correlation_range",
  "fields_per_rupture",
];

/** A plain list, unless the value to start from is none of its options. */
const listOf =
  (options, convert = String) =>
  (spec) => {
    const values = options.map((option) => [option].flat()[0]);
    if (spec.value != null && !values.includes(String(spec.value))) return editorOf(spec);
    const control = select(options, String(spec.value ?? ""));
    return {
      element: field(spec.label, control),
      value: () => (control.value ? convert(control.value) : undefined),
    };
  };

/** One map for the form's life, with the buildings and each rupture as they are typed. */
async function rupturesMap(inventories) {
  const [{ MapCanvas }, { buildingPoints, dots, isPlaced }, { epicentreAt, rupturePlanes }, { boxAround }] =
    await Promise.all(
      ["canvas", "buildings", "hazard", "view"].map((name) => import(`../../map/${name}.js`)),
    );
  const known = new Map();
  let [points, ruptures] = [[], []];
  const draw = (map) => {
    const epicentres = ruptures.flatMap(({ hypocentre }) =>
      hypocentre ? [epicentreAt(map, hypocentre)] : [],
    );
    const planes = ruptures.flatMap(({ corners, planes: several }) => several ?? (corners ? [corners] : []));
    canvas.draw("ruptures", [...dots(map, points), ...rupturePlanes(map, planes), ...epicentres]);
  };
  const canvas = new MapCanvas("Map of the buildings and the ruptures", draw);
  const element = h(
    "div.stack.small-map",
    canvas.element,
    hint("The dots are your buildings, and the stars are epicentres."),
  );
  return async (job) => {
    const inventory = inventories.find(({ id }) => id === job.inventory);
    if (!inventory || !isPlaced(inventory)) return null;
    if (!known.has(inventory)) known.set(inventory, await buildingPoints(inventory));
    const isWhole = (place) => place.slice(0, 2).every(Number.isFinite);
    const placesOf = ({ hypocentre, corners, planes }) =>
      [hypocentre ? [hypocentre] : [], corners ?? [], ...(planes ?? [])].flat();
    [points, ruptures] = [
      known.get(inventory),
      (job.ruptures ?? []).filter((one) => placesOf(one).every(isWhole)),
    ];
    const all = [inventory.bounds.slice(0, 2), inventory.bounds.slice(2), ...ruptures.flatMap(placesOf)];
    canvas.fit(boxAround(all));
    if (canvas.map) draw(canvas.map);
    return element;
  };
}

/** `?fields` asks for stored fields in place of ruptures. */
export async function eventSetForm(visit) {
  const { value, query, stored } = visit;
  const { fields } = await regional(visit, null, ["hazard"]);
  const isOfFields = Boolean(value.hazard) || query.has("fields");
  const hidden = (names) => Object.fromEntries(names.map((name) => [name, { hidden: true }]));
  const earthquakes = isOfFields ? ["hazard", "years"] : ["ruptures", "ground_motion_model", "vs30"];
  const isPlane = value.ruptures?.some(({ hypocentre }) => !hypocentre);
  const own = isOfFields
    ? {
        ...hidden(OF_RUPTURES),
        hazard: {
          label: "Fields of shaking",
          only: ({ kind }) => kind === "fields",
          required: true,
          hint: "",
        },
        years: { required: true },
      }
    : {
        ...hidden(["hazard", "years"]),
        ground_motion_model: { label: "Ground-motion model", editor: listOf(await modelNames()) },
        vs30: {
          required: !value.ruptures,
          options: { quantity: "The same everywhere" },
          hint: "In m/s: rock has above 760, and soft soil below 180.",
        },
        ruptures: {
          label: "",
          hint: "",
          noun: "rupture",
          required: true,
          item: {
            main: ["name", "annual_rate", "magnitude", "rake", "hypocentre"],
            more: "Strike, dip, corners or a model of its own",
            fields: {
              name: { hint: "" },
              annual_rate: { hint: "0.002 is once in 500 years." },
              magnitude: { required: true, hint: "" },
              rake: { label: "Mechanism", editor: listOf(MECHANISMS, Number) },
              hypocentre: { required: !isPlane, hint: "" },
            },
          },
        },
      };
  const [words, address] = isOfFields
    ? ["Describe ruptures instead", ""]
    : ["Use stored fields of shaking instead", "?fields"];
  return {
    about: "What a set of earthquakes costs in an average year, and how rare each size of loss is.",
    above: h("p", h("a", { href: `#/jobs/new/event-set${address}` }, words)),
    preview: await rupturesMap(stored.inventories),
    layout: {
      sections: [
        ["The buildings", ["inventory", "mapping", "model_error"]],
        ["The earthquakes", earthquakes],
        TOTALS,
      ],
      fields: {
        ...fields,
        model_error: {
          label: "Error of curves that state none",
          hint: "A log deviation, such as 0.5. Without it, Hazus curves give no interval.",
        },
        ...own,
      },
    },
  };
}
