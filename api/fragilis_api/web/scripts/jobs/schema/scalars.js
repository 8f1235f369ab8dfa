// Editors of numbers, quantities, texts and flags, and of lists short enough for one line.

import { h, newId } from "../../dom.js";
import { checkbox, field, numberInput, read, select, textInput, tick } from "../../ui/fields.js";

/** The units on offer for each SI unit, with their sizes. The server makes the conversion that counts. */
const UNITS = {
  m: { mm: 1e-3, m: 1, km: 1e3, in: 0.0254, ft: 0.3048 },
  "m**2": { "mm^2": 1e-6, "m^2": 1, "in^2": 0.0254 ** 2 },
  kg: { t: 1e3, kg: 1 },
  N: { kN: 1e3, N: 1, kip: 4448.2216152605 },
  "N*m": { "kN*m": 1e3, "N*m": 1, "kip*ft": 1355.8179483314 },
  "N*m**2": { "kN*m^2": 1e3, "N*m^2": 1, "kip*in^2": 2.8698146573015 },
  "N/m": { "kN/m": 1e3, "N/m": 1, "kip/ft": 14593.902937206 },
  Pa: { MPa: 1e6, kPa: 1e3, Pa: 1, ksi: 6894757.2931684, psi: 6894.7572931684, psf: 47.880258980336 },
};
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const QUANTITY = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*?)\s*$/i;

const tidy = (value, digits = 12) => Number(value.toPrecision(digits));
const spelt = (unit) => unit.replace(/(\^|\*\*)2/, "²").replace("*", " ");
const numberOrText = (text) => (NUMBER.test(text) ? Number(text) : text);
const placeholder = ({ layout, schema }) => layout.blank ?? schema.default;

/** A quantity of a request as a number in `unit`. Undefined stays so, and NaN marks a unit of no known size. */
export function sizeIn(value, siUnit, unit) {
  if (value == null) return undefined;
  const [, size, written] = QUANTITY.exec(value) ?? [];
  return tidy((size * UNITS[siUnit][written || siUnit]) / UNITS[siUnit][unit]);
}

export function suggest(control, texts) {
  if (!texts?.length) return null;
  const list = h(
    "datalist",
    { id: newId() },
    texts.map((value) => h("option", { value })),
  );
  control.setAttribute("list", list.id);
  return list;
}

export function flagEditor({ schema, value, label, hint }) {
  const control = checkbox(value ?? schema.default);
  return {
    element: tick(label, control, hint),
    value: () => (value == null && control.checked === schema.default ? undefined : control.checked),
  };
}

export function numberEditor(spec) {
  const { type, minimum, maximum, exclusiveMinimum } = spec.shape.schema;
  const control = numberInput(spec.value, {
    min: minimum ?? exclusiveMinimum,
    max: maximum,
    step: type === "integer" ? 1 : "any",
    required: spec.required,
    placeholder: placeholder(spec),
  });
  return { element: field(spec.label, control, spec.hint), value: () => read(control) };
}

export function textEditor(spec) {
  const control = textInput({
    value: spec.value,
    required: spec.required,
    placeholder: placeholder(spec),
    spellcheck: "false",
  });
  const element = field(spec.label, control, spec.hint);
  element.append(suggest(control, spec.layout.suggestions) ?? "");
  return { element, value: () => (spec.shape.numeric ? numberOrText(read(control)) : read(control)) };
}

function usualUnit({ unit, schema }, usual) {
  const typical = usual ?? schema.maximum;
  if (unit === "m") return usual >= 1000 ? "km" : typical < 1 ? "mm" : "m";
  if (unit === "Pa" && typical < 1e6) return "kPa";
  return Object.keys(UNITS[unit] ?? { [unit]: 1 })[0];
}

/** A choice of unit for some values. `shown` has them as numbers in that unit, unless one has no known size. */
function unitChoice(shape, values, { layout, label, schema }) {
  const sizes = UNITS[shape.unit] ?? { [shape.unit]: 1 };
  const written = values.map((value) => {
    const [, size, unit] = QUANTITY.exec(value) ?? [];
    return { size: Number(size), unit: unit || null };
  });
  const stated = written.find(({ unit }) => unit)?.unit;
  const first =
    stated ?? layout.unit ?? usualUnit(shape, typeof schema.default === "number" ? schema.default : null);
  const shown = written.map(({ size, unit }) =>
    unit === first ? size : tidy((size * (unit ? sizes[unit] : 1)) / sizes[first]),
  );
  const control = select(
    [...new Set([...Object.keys(sizes), first])].map((unit) => [unit, spelt(unit)]),
    first,
  );
  control.ariaLabel = `${label}: unit`;
  return {
    control,
    element: control.length > 1 ? control : h("span.unit", spelt(first)),
    shown: shown.some(Number.isNaN) ? null : shown,
    inUnit: (value) => (value == null || !sizes[control.value] ? null : value / sizes[control.value]),
    write: (size) => (size == null || sizes[control.value] === 1 ? size : `${size} ${control.value}`),
  };
}

function withUnit(spec, control, unit) {
  const element = field(spec.label, control, spec.hint);
  const row = h("div.quantity");
  control.replaceWith(row);
  row.append(control, unit.element);
  return element;
}

export function quantityEditor(spec) {
  const unit = unitChoice(spec.shape, spec.value == null ? [] : [spec.value], spec);
  if (!unit.shown) return textEditor({ ...spec, shape: { numeric: true } });
  const control = numberInput(unit.shown[0], { required: spec.required });
  const follow = () => {
    const { minimum, maximum } = spec.shape.schema;
    const [usual, min, max] = [spec.schema.default, minimum, maximum].map(unit.inUnit);
    control.placeholder = spec.layout.blank ?? (usual == null ? "" : tidy(usual, 4));
    Object.assign(control, { min: min == null ? "" : tidy(min), max: max == null ? "" : tidy(max) });
  };
  unit.control.addEventListener("input", follow);
  follow();
  return { element: withUnit(spec, control, unit), value: () => unit.write(read(control)) };
}

/** Texts are parted by commas outside brackets, or by semicolons if there are any. */
const splitTexts = (text) => text.split(text.includes(";") ? ";" : /,(?![^(]*\))/);
const joinTexts = (texts) =>
  texts.some((text) => /,/.test(text)) ? `${texts.join("; ")};` : texts.join(", ");

/** `0,5` could be one number or two, so a comma parts fractions only with a space after it. */
const splitNumbers = (text, areWhole) => text.split(areWhole ? /[\s,;]+/ : /,?\s+|;|,$/);

export function seriesEditor(spec) {
  const { item, orSingle } = spec.shape;
  const given = [spec.value ?? []].flat();
  const unit = item.kind === "quantity" && unitChoice(item, given, spec);
  const isText = item.kind === "text" || (unit && !unit.shown);
  const usual = [spec.schema.default ?? []].flat();
  const control = textInput({
    value: joinTexts(unit?.shown ?? given),
    required: spec.required,
    placeholder: spec.layout.blank ?? joinTexts(usual),
    spellcheck: "false",
  });
  const parts = () =>
    (isText ? splitTexts(control.value) : splitNumbers(control.value, item.schema.type === "integer"))
      .map((part) => part.trim())
      .filter(Boolean);
  control.addEventListener("input", () => {
    const wrong = !isText && parts().find((part) => !NUMBER.test(part));
    control.setCustomValidity(
      wrong ? `“${wrong}” is not a number. Write numbers like this: 0.5, 1, 2.5` : "",
    );
  });
  const convert = (part) => {
    if (isText) return item.numeric || unit ? numberOrText(part) : part;
    return unit ? unit.write(Number(part)) : Number(part);
  };
  const hint = [spec.hint, spec.hint && " ", "Separate several with commas."];
  const described = { ...spec, hint: spec.hint === "" ? null : hint };
  const element = unit?.shown
    ? withUnit(described, control, unit)
    : field(spec.label, control, described.hint);
  element.append(suggest(control, spec.layout.suggestions) ?? "");
  return {
    element,
    value() {
      const values = parts().map(convert);
      return values.length > (orSingle ? 1 : 0) ? values : values[0];
    },
  };
}
