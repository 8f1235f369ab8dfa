// The form of a loss query. It gives a study, which is kept in the address so that a map can be reloaded or shared.

import { fill, h } from "../dom.js";
import { rows } from "../jobs/schema/collections.js";
import {
  checkbox,
  field,
  fields,
  named,
  numberInput,
  select,
  setOptions,
  textInput,
  tick,
  when,
} from "../ui/fields.js";
import { folded, hint } from "../ui/layout.js";
import { columnsOf, filterFields, placeTag } from "./filter-form.js";
import { prefixed } from "./study.js";

const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** Rows that each give a class its model, as parameters that begin with `prefix`. */
function modelRows(inventory, models, given, prefix) {
  const make = ([name, id] = []) => {
    const kind = select([...new Set([...Object.keys(inventory.classes), ...(name ? [name] : [])])], name);
    const model = select([["", "Choose a model"], ...named(models)], id);
    return { element: fields(field("Class", kind), field("Model", model)), kind, model };
  };
  const { element, editors } = rows({ values: prefixed(given, prefix), make, noun: "class" });
  return { element, pairs: () => editors.map(({ kind, model }) => [prefix + kind.value, model.value]) };
}

/** `viewBox()` gives the part of the map that is in view. */
export function queryForm({ inventories, hazards, mappings, regionSets, models }, given, viewBox) {
  const inventory = select(named(inventories), given.get("inventory"));
  const chosenInventory = () => inventories.find(({ id }) => id === inventory.value);
  const covers = ({ bounds }) => overlap(bounds, chosenInventory().bounds);
  const hazard = select(
    [...named(hazards), ["uniform", "The same PGA everywhere"]],
    given.get("hazard") ?? hazards.find(covers)?.id,
  );
  const curves = [["hazus", "Built-in Hazus curves"], ...named(mappings)];
  const controls = {
    inventory,
    hazard,
    mapping: select([...curves, ["none", "Only those chosen by class"]], given.get("mapping")),
    by: select([]),
    after: select([["", "The same curves, but for the classes below"], ...curves], given.get("after")),
    ratios: textInput({ value: given.get("ratios"), placeholder: "The defaults" }),
    time: select(
      [["", "The inventory's occupants"], "night", "day", "transit", "average"],
      given.get("time"),
    ),
  };
  const pga = numberInput(given.get("pga") ?? 0.3);
  const spectrum = textInput({ value: given.get("spectrum"), placeholder: "SA(0.3) = 0.7, SA(1.0) = 0.3" });
  const [scatter, error] = [checkbox(!given.has("median")), checkbox(!given.has("central"))];
  const places = { filter: h("div.stack"), own: h("div.stack"), after: h("div.stack") };
  let parts;

  function followInventory(wanted) {
    const chosen = chosenInventory();
    const regions = regionSets.find(covers);
    const options = [
      ...named(regionSets).map(([id, name]) => [`regions:${id}`, `Regions: ${name}`]),
      ...columnsOf(chosen).map((name) => [`tag:${name}`, name]),
    ];
    const usual = regions ? `regions:${regions.id}` : `tag:${placeTag(chosen) ?? "class"}`;
    setOptions(controls.by, options, wanted.get("by") ?? usual);
    parts = {
      filter: filterFields(chosen, wanted, viewBox),
      own: modelRows(chosen, models, wanted, "model:"),
      after: modelRows(chosen, models, wanted, "after:"),
    };
    for (const [name, place] of Object.entries(places)) fill(place, parts[name].element);
  }
  inventory.addEventListener("input", () => followInventory(new URLSearchParams()));
  followInventory(given);

  const isUniform = () => hazard.value === "uniform";
  const ratiosHint =
    "Repair cost over value, such as: slight = 0.02, moderate = 0.1, extensive = 0.5, complete = 1";
  const folds = [
    ["Filter the buildings", /^(only:|storeys|year|box)/, [places.filter]],
    [
      "Compare with other curves",
      /^after/,
      [
        hint("Two maps then share one legend. A retrofit job's result offers this comparison ready made."),
        fields(field("Curves afterwards", controls.after)),
        places.after,
      ],
    ],
    [
      "Own models and assumptions",
      /^(model:|ratios|time|median|central)/,
      [
        hint("A model that you choose for a class comes before the choice under Curves."),
        places.own,
        fields(
          field("Loss ratios", controls.ratios, ratiosHint),
          field("Time of day", controls.time, "Whose occupants can be hurt."),
        ),
        tick("Let the shaking scatter by its uncertainty", scatter),
        tick("Allow for the error of the curves", error),
      ],
    ],
  ].map(([title, pattern, content]) => {
    const badge = h("span.badge.running", "in use");
    return { pattern, badge, element: folded([title, " ", badge], content) };
  });

  return {
    element: [
      fields(
        field("Inventory", inventory),
        field("Shaking", hazard),
        when(hazard, ["uniform"], field("PGA (g)", pga)),
        when(hazard, ["uniform"], field("Other measures", spectrum)),
        field("Curves", controls.mapping),
        field("Totals by", controls.by),
      ),
      h(
        "div.folds",
        folds.map(({ element }) => element),
      ),
    ],
    inventory: chosenInventory,
    hazard: () => hazards.find(({ id }) => id === hazard.value),

    study() {
      const pairs = [
        ...Object.entries(controls).map(([name, control]) => [name, control.value]),
        ["pga", isUniform() && pga.value],
        ["spectrum", isUniform() && spectrum.value],
        ["median", !scatter.checked],
        ["central", !error.checked],
        ...Object.values(parts).flatMap((part) => part.pairs()),
      ].filter(([, value]) => value);
      for (const { pattern, badge } of folds) badge.hidden = !pairs.some(([name]) => pattern.test(name));
      return new URLSearchParams(pairs);
    },
  };
}
