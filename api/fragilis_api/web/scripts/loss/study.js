// A study is the parameters of the loss page's address. Each step of the analyst's path hands it to the next.
//
//   inventory, hazard, mapping   Ids. The hazard may be `uniform`, with `pga` and `spectrum`.
//   by                           `regions:ID` or `tag:NAME`.
//   model:CLASS, after:CLASS     A model's id, now and in a comparison. `after` alone is a comparison's mapping.
//   only:COLUMN                  A value that buildings must have. Given twice, either will do.
//   storeys, year, box           `FROM,TO`, and `WEST,SOUTH,EAST,NORTH`.
//   ratios, time                 Loss ratios, and whose occupants count.
//   median, central              Turn off the shaking's scatter, and the error of the curves.

import { get } from "../api.js";
import { readPairs } from "../ui/fields.js";

/** The loss job's defaults. The loss query's own leave both out, so the page states them in every request. */
export const UNCERTAINTIES = { shaking_uncertainty: true, model_uncertainty: true };

export const prefixed = (study, prefix) =>
  [...study]
    .filter(([name]) => name.startsWith(prefix))
    .map(([name, value]) => [name.slice(prefix.length), value]);

const unlessEmpty = (object) =>
  Object.values(object).some((value) => value !== undefined) ? object : undefined;
const numbers = (text) => text?.split(",").map((part) => (part ? Number(part) : undefined));

/** A polygon, since the map adds a box of its own. It is cut in two at the 180th meridian. */
function polygonOf([west, south, east, north]) {
  const spans =
    west <= east
      ? [[west, east]]
      : [
          [west, 180],
          [-180, east],
        ];
  const ring = ([left, right]) => [
    [left, south],
    [right, south],
    [right, north],
    [left, north],
  ];
  return { type: "MultiPolygon", coordinates: spans.map((span) => [ring(span)]) };
}

function filterOf(study) {
  const byColumn = Map.groupBy(prefixed(study, "only:"), ([name]) => name);
  const { class: classes, ...tags } = Object.fromEntries(
    [...byColumn].map(([name, pairs]) => [name, pairs.map(([, value]) => value)]),
  );
  const range = (name) => {
    const [min, max] = numbers(study.get(name)) ?? [];
    return unlessEmpty({ min, max });
  };
  return unlessEmpty({
    class: classes,
    tags: unlessEmpty(tags),
    storeys: range("storeys"),
    year: range("year"),
    polygon: study.has("box") ? polygonOf(numbers(study.get("box"))) : undefined,
  });
}

/** The body of a loss query, less its grouping and its comparison. */
export function scenarioOf(study) {
  const given = (name) => study.get(name) ?? undefined;
  const pairs = (name, subject) => readPairs({ value: given(name) ?? "" }, subject);
  const isUniform = given("hazard") === "uniform";
  return {
    inventory: given("inventory"),
    hazard: isUniform ? undefined : given("hazard"),
    shaking: isUniform ? { PGA: Number(given("pga")), ...pairs("spectrum", "Other measures") } : undefined,
    mapping: given("mapping") === "none" ? undefined : given("mapping"),
    models: unlessEmpty(Object.fromEntries(prefixed(study, "model:"))),
    loss_ratios: pairs("ratios", "Loss ratios"),
    time_of_day: given("time"),
    filter: filterOf(study),
    shaking_uncertainty: UNCERTAINTIES.shaking_uncertainty && !study.has("median"),
    model_uncertainty: UNCERTAINTIES.model_uncertainty && !study.has("central"),
  };
}

export function groupingOf(study) {
  const [kind, name] = study.get("by")?.split(/:(.*)/s) ?? [];
  return kind === "regions" ? { regions: name } : name ? { group_by: [name] } : {};
}

/** A comparison's `after`, or undefined. */
export const afterOf = (study) =>
  unlessEmpty({
    mapping: study.get("after") ?? undefined,
    models: unlessEmpty(Object.fromEntries(prefixed(study, "after:"))),
  });

/** The study of a job's request, as far as an address can hold it. */
export function studyOf(request) {
  const {
    inventory,
    hazard,
    shaking,
    mapping,
    models,
    regions,
    group_by: tags,
    loss_ratios: ratios,
  } = request;
  const { class: classes, tags: labels, storeys, year, box, polygon } = request.filter ?? {};
  const { PGA: pga, ...spectrum } = shaking ?? {};
  const written = (pairs) =>
    Object.entries(pairs)
      .map((pair) => pair.join(" = "))
      .join("; ");
  const hasModels = Object.keys(models ?? {}).length > 0;
  const range = (ends) => ends && [ends.min, ends.max].join();
  const rings = polygon?.type === "MultiPolygon" ? polygon.coordinates.map(([ring]) => ring) : [];
  const corners = rings.length > 0 && [...rings[0][0], ...rings.at(-1)[2]];
  const isBox = corners && String(polygonOf(corners).coordinates) === String(polygon.coordinates);
  const pairs = [
    ["inventory", inventory],
    ["hazard", pga != null ? "uniform" : ["loss", "inspection"].includes(request.kind) && hazard],
    ["pga", pga],
    ["spectrum", written(spectrum)],
    ["mapping", typeof mapping === "string" ? mapping : hasModels ? "none" : "hazus"],
    ["by", regions ? `regions:${regions}` : tags?.length > 0 && `tag:${tags[0]}`],
    ["ratios", ratios && !ratios.by && written(ratios)],
    ["time", request.time_of_day],
    ["median", request.shaking_uncertainty === false],
    ["central", request.model_uncertainty === false],
    ["storeys", range(storeys)],
    ["year", range(year)],
    ["box", (isBox ? corners : box)?.join()],
    ...Object.entries(models ?? {}).map(([name, id]) => [`model:${name}`, id]),
    ...Object.entries({ class: classes, ...labels }).flatMap(([name, values]) =>
      [values].flat().map((value) => [`only:${name}`, value]),
    ),
  ];
  return new URLSearchParams(pairs.filter(([, value]) => value));
}

/** A copy with some parameters changed. Null takes one out. */
export function changedStudy(study, changes) {
  const copy = new URLSearchParams(study);
  for (const [name, value] of Object.entries(changes))
    if (value == null) copy.delete(name);
    else copy.set(name, value);
  return copy;
}

/** The study that a page was opened with, or that of the page to which it returns. */
export function studyIn(query) {
  const text = query.get("study") ?? new URLSearchParams(query.get("then")?.split(/\?(.*)/s)[1]).get("study");
  return text === null ? null : new URLSearchParams(text);
}

/** The newest stock job of an inventory among the latest that succeeded. */
export async function stockJobOf(inventory) {
  const { items } = await get("v1/jobs?status=succeeded&limit=100");
  return items.find(({ kind, request }) => kind === "stock" && request.inventory === inventory);
}

/** The curves that the loss page and every form begin with: the stock job's if they are still stored, else undefined. */
export async function stockMappingOf(inventory, mappings) {
  const job = mappings.length > 0 && (await stockJobOf(inventory));
  const { mapping } = job ? await get(`v1/jobs/${job.id}/result`) : {};
  return mappings.find(({ id }) => id === mapping)?.id;
}
