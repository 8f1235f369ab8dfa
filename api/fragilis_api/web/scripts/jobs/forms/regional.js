// The forms of the jobs that take an inventory: stock, loss, inspection, risk and retrofit.
//
// `?study=…` fills one in from the loss page's address, so that the job answers the question on that page.

import { coverageOf } from "../../data/coverage.js";
import { h } from "../../dom.js";
import { columnsOf, placeTag } from "../../loss/filter-form.js";
import { pathStrip } from "../../loss/path.js";
import { groupingOf, scenarioOf, stockJobOf, stockMappingOf, studyIn, studyOf } from "../../loss/study.js";
import { field, numberInput, read, select, textInput, when } from "../../ui/fields.js";
import { editorOf } from "../schema-form.js";
import { keyed } from "../schema/problems.js";
import { methodLayout } from "./shared.js";

const isCurves = ({ kind }) => kind === "curves";
const OF_SIMULATION = ["country", "method", "soil", "damage", "calibrated", "seed"];

const CURVES = {
  label: "Hazard curves",
  only: isCurves,
  hint: "How often each level of shaking is passed. To try it, upload examples/invented-hazard-curves.csv.",
};
const COUNTRY = { hint: "A two-letter code such as IT, TR or IN. It chooses the local building practice." };
const UNCERTAINTIES = ["shaking_uncertainty", "model_uncertainty"];
export const TOTALS = ["Totals", ["regions", "group_by"]];

/** Fills in a new form's `value` from its study, and gives the fields and the strip that all these forms share. */
export async function regional({ kind, stored, value, query }, step, without = []) {
  const [study, isNew] = [studyIn(query), !value.kind];
  if (study && isNew) {
    const given = Object.entries({ ...scenarioOf(study), ...groupingOf(study) });
    const { properties } = kind.options;
    const applies = ([name, one]) =>
      name in properties && !without.includes(name) && one !== undefined && one !== properties[name].default;
    for (const [name, one] of given.filter(applies)) value[name] ??= JSON.parse(JSON.stringify(one));
  }
  const inventory = stored.inventories.find(({ id }) => id === value.inventory) ?? stored.inventories[0];
  const isOpen =
    isNew && inventory && !without.includes("mapping") && !(value.models || value.model || value.building);
  if (isOpen) value.mapping ??= await stockMappingOf(inventory.id, stored.mappings);
  const suggestions = inventory ? columnsOf(inventory) : [];
  const classes = { suggestions: Object.keys(inventory?.classes ?? {}) };
  return {
    isNew,
    inventory,
    above: step && pathStrip(step, study ?? studyOf({ ...value, kind: kind.name })),
    fields: {
      inventory: { hint: "" },
      mapping: {
        label: "Curves",
        blank: "Automatic",
        options: { hazus: "Built-in Hazus curves" },
        hint: "A stock job's, or another stored mapping. Automatic is Hazus, unless you give models by class.",
      },
      models: classes,
      filter: { fields: { class: classes } },
      regions: { hint: "Regions alone also give a map." },
      group_by: { label: "Columns to total by", suggestions, hint: "Such as class or district." },
      districts: { suggestions },
      hazard: { label: "Shaking", hint: "", only: (one) => !isCurves(one), required: !value.shaking },
      shaking_uncertainty: { label: "Let the shaking scatter by its uncertainty", hint: "" },
      model_uncertainty: { label: "Allow for the error of the curves", hint: "" },
    },
  };
}

/** Of the usual method, an analyst needs only the samples and the measure. The rest is folded away. */
function briefMethod(methods) {
  const layout = methodLayout(methods);
  const usual = layout.branches["monte-carlo"];
  const samples = {
    label: "Samples",
    hint: "Frames of each class. With fewer than 100, the job is quicker and rougher.",
  };
  layout.branches["monte-carlo"] = {
    ...usual,
    main: ["samples", "intensity"],
    fields: { ...usual.fields, samples },
  };
  return { ...layout, hint: "" };
}

export async function stockForm(visit) {
  const { fields, above, isNew, inventory } = await regional(visit, "Curves", ["mapping", "models"]);
  if (isNew) visit.value.mapping ??= "hazus";
  const previews = new Map();
  async function preview({ inventory: id }) {
    if (!id) return null;
    if (!previews.has(id)) previews.set(id, await coverageOf(id));
    return [
      h("h2", "What can be modelled"),
      previews.get(id).bar,
      h("a", { href: `#/data/inventories/${id}` }, "See each class"),
    ];
  }
  return {
    title: "Model the stock",
    about: "Simulate fragility curves for each class of concrete frame in an inventory.",
    text: "Run the stock job",
    above,
    preview,
    layout: {
      sections: [
        ["The buildings", ["inventory", "country", "mapping", "name"]],
        ["The simulation", ["soil", "method"]],
      ],
      fields: {
        ...fields,
        country: COUNTRY,
        name: {
          start: isNew && inventory ? `Curves for ${inventory.name}`.slice(0, 200) : undefined,
          hint: "The loss page lists the curves under this name.",
        },
        mapping: {
          ...fields.mapping,
          label: "Curves for the other classes",
          blank: "None: leave them out",
          hint: "",
        },
        method: briefMethod(visit.methods),
      },
    },
  };
}

export async function lossForm(visit) {
  const { fields } = await regional(visit);
  return {
    about:
      "Simulate one earthquake many times. The defaults are those of the loss map, so both give the same headline.",
    layout: {
      sections: [
        ["The earthquake", ["inventory", "hazard", "mapping", "simulations", ...UNCERTAINTIES]],
        TOTALS,
      ],
      fields,
    },
  };
}

export async function inspectionForm(visit) {
  const { fields, above, isNew, inventory } = await regional(visit, "Inspections", [
    "time_of_day",
    "model_uncertainty",
  ]);
  if (isNew && inventory) visit.value.districts ??= placeTag(inventory);
  return {
    title: "Add inspections",
    about:
      "Let the buildings that have been seen sharpen the loss of the rest, and learn where to look next.",
    text: "Update the loss",
    above,
    layout: {
      sections: [
        ["The inspections", ["observations", "districts"]],
        ["The earthquake", ["inventory", "hazard", "mapping", "simulations"]],
        TOTALS,
      ],
      fields: {
        ...fields,
        hazard: { ...fields.hazard, only: ({ kind }) => !["curves", "fields"].includes(kind) },
        observations: {
          label: "Inspections",
          blank: "None yet: tell me where to begin",
          hint: "A survey with the inventory's ids.",
        },
        districts: {
          ...fields.districts,
          label: "Column of districts",
          hint: "How the teams are organised. Without one, squares of 5 km stand in.",
        },
      },
    },
  };
}

export async function riskForm(visit) {
  const { fields } = await regional(visit, null, ["hazard"]);
  const subject = visit.value.model ? "model" : "inventory";
  return {
    about: "What earthquakes cost in an average year, and how often buildings are damaged.",
    layout: {
      sections: [["The buildings and the hazard", [subject, "hazard", "mapping", "years"]], TOTALS],
      fields: {
        ...fields,
        inventory: { hint: "", start: subject === "inventory" ? visit.stored.inventories[0]?.id : undefined },
        hazard: CURVES,
        years: { hint: "The span for the probabilities of damage." },
      },
    },
  };
}

const COSTS = [
  ["cost_ratio", "Per cent of the value"],
  ["cost", "For each building"],
  ["cost_column", "In a column"],
];

/** An option's three ways of giving a cost, as one choice. The cost is the user's own, so it has no default. */
function optionEditor(spec) {
  const {
    cost_ratio: ratio,
    cost,
    cost_column: column,
    name: called,
    ...rest
  } = spec.value ?? { retrofit: {} };
  const hidden = Object.fromEntries(
    ["name", ...COSTS.map(([name]) => name)].map((name) => [name, { hidden: true }]),
  );
  const work = editorOf({
    ...spec,
    value: rest,
    layout: { ...spec.layout, fields: { ...spec.layout.fields, ...hidden } },
  });
  const basis = select(COSTS, column ? "cost_column" : cost ? "cost" : "cost_ratio");
  const size = numberInput(cost ?? (ratio && Number((100 * ratio).toPrecision(12))), { required: true });
  const name = textInput({ value: column, required: true });
  const title = textInput({ value: called, required: true, maxlength: 80 });
  const controls = [
    when(basis, ["cost_ratio", "cost"], field("Cost", size)),
    when(basis, ["cost_column"], field("Column of costs", name)),
  ];
  const given = () =>
    ({ cost_ratio: read(size) / 100, cost: read(size), cost_column: read(name) })[basis.value];
  return {
    element: h(
      "div.stack",
      keyed("name", field("Name", title)),
      h("div.fields", controls, field("The cost is", basis)),
      work.element,
    ),
    value: () => ({ name: read(title), ...work.value(), [basis.value]: given() }),
  };
}

export async function retrofitForm(visit) {
  const { value, stored } = visit;
  const { fields, above, isNew, inventory } = await regional(visit, "Retrofit", ["hazard"]);
  const isOneBuilding = Boolean(value.building || value.model) || !stored.inventories.length;
  if (isNew && !isOneBuilding) {
    // With the stock job's own simulation, its curves are reused for the buildings as they stand.
    const { request = {} } = (await stockJobOf(inventory.id)) ?? {};
    for (const name of OF_SIMULATION) if (name in request) value[name] ??= request[name];
    value.inventory ??= inventory.id;
  }
  const subject = isOneBuilding
    ? ["The building", [value.model ? "model" : "building", "value", "occupants", "hazard", "location"]]
    : ["The buildings", ["inventory", "hazard", "country", "mapping"]];
  const measures = {
    jacket_columns: { label: "Jacket the columns", blank: "No", without: ["false"] },
    fill_open_storey: { label: "Fill an open storey", blank: "No", without: ["false"] },
    wrap_joints: { label: "Wrap the joints" },
  };
  return {
    title: "Weigh a retrofit",
    about: "Set the cost of strengthening against the loss that it avoids over the buildings' life.",
    text: "Weigh it",
    above: !isOneBuilding && above,
    layout: {
      sections: [
        subject,
        ["What could be done", ["options"]],
        ["The terms", ["life", "discount_rate", "budget", "value_of_life"]],
        ["The simulation", isOneBuilding ? ["method"] : ["regions", "group_by", "method"]],
      ],
      fields: {
        ...fields,
        hazard: CURVES,
        mapping: {
          ...fields.mapping,
          hint: "For classes that are not simulated here, and for the map afterwards.",
        },
        regions: { hint: "Each region's classes are ranked apart." },
        country: COUNTRY,
        value: { required: isOneBuilding },
        building: { required: isOneBuilding && !value.model },
        method: briefMethod(visit.methods),
        life: { label: "Remaining life (years)", start: 50, hint: "" },
        discount_rate: { start: 0.03, hint: "A year, after inflation: 0.03 is 3%." },
        budget: { hint: "With one, the job also finds what is best to buy." },
        options: {
          label: "",
          noun: "option",
          start: [{ name: "Jackets", retrofit: { jacket_columns: true } }],
          item: {
            editor: optionEditor,
            main: ["retrofit"],
            more: "Stored curves in place of a simulation, or only some classes",
            fields: {
              retrofit: {
                label: "Simulate the work",
                hint: "",
                sections: [[null, Object.keys(measures)]],
                fields: measures,
              },
              class: fields.models,
            },
          },
        },
      },
    },
  };
}
