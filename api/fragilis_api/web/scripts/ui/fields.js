// Form controls, each with its label.

import { fill, h, newId } from "../dom.js";

export function field(label, control, hint) {
  control.id ||= newId();
  const note = hint && h("span.hint", { id: newId() }, hint);
  if (note) control.setAttribute("aria-describedby", note.id);
  return h("div.field", h("label", { for: control.id }, label), control, note);
}

export const fields = (...content) => h("div.fields", content);
export const group = (title, ...content) => h("fieldset", h("legend", title), h("div.stack", content));

/** A lesser group, within a form's section. With no title it is only its content. */
export const part = (title, hint, ...content) =>
  title
    ? h("fieldset.part.wide", h("legend", title), h("div.stack", hint && h("p.hint", hint), content))
    : h("div.stack.wide", content);

export const textInput = (properties = {}) =>
  h("input", { type: "text", autocomplete: "off", ...properties });

/** With a value it is required; without, it is optional. */
export const numberInput = (value, properties = {}) =>
  h("input", { type: "number", value, step: "any", min: 0, required: value != null, ...properties });

export const wholeInput = (value, min, max) => numberInput(value, { min, max, step: 1 });

/** Undefined for an empty control, which JSON then leaves out. */
export function read(control) {
  if (control.type === "number") return control.value === "" ? undefined : control.valueAsNumber;
  return control.value.trim() || undefined;
}

/** Options are texts, or pairs of a value and a text. */
export function select(options, chosen) {
  const control = h("select");
  setOptions(control, options, chosen);
  return control;
}

export function setOptions(control, options, chosen) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  fill(
    control,
    pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

/** Stored things as options. Those of one name are told apart by their source, or else by their id. */
export function named(items) {
  const uses = new Map();
  const spellings = ({ id, name, source }) => [
    name,
    source ? `${name} (${source})` : name,
    `${name} (${id.slice(0, 6)})`,
  ];
  for (const item of items)
    for (const text of new Set(spellings(item))) uses.set(text, (uses.get(text) ?? 0) + 1);
  return items.map((item) => [item.id, spellings(item).find((text) => uses.get(text) === 1) ?? item.id]);
}

export const checkbox = (checked = false) => h("input", { type: "checkbox", checked });

export function tick(label, control, hint) {
  const element = h("label.check", control, h("span", label));
  if (!hint) return element;
  const note = h("span.hint", { id: newId() }, hint);
  control.setAttribute("aria-describedby", note.id);
  return h("div.field.flag", element, note);
}

/** Tell the form of a change that no control made, such as a row removed. */
export const changed = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));

/** Shows `content` only while `control` has one of `values`. Hidden controls take no part in validation. */
export function when(control, values, ...content) {
  const part = h("fieldset.stack.conditional", content);
  const follow = () => (part.hidden = part.disabled = !values.includes(control.value));
  control.addEventListener("input", follow);
  follow();
  return part;
}

/** Reads `slight = 0.005, moderate = 0.01`. `subject` names the field in an error. */
export function readPairs(control, subject, convert = Number) {
  const entries = control.value.split(/[,;\n]/).filter((entry) => entry.trim());
  const pairs = entries.map((entry) => {
    const [name, value, ...rest] = entry.split("=").map((part) => part.trim());
    if (!name || !value || rest.length || Number.isNaN(convert(value))) {
      throw new Error(`${subject}: write “${entry.trim()}” as name = value`);
    }
    return [name, convert(value)];
  });
  if (new Set(pairs.map(([name]) => name)).size < pairs.length)
    throw new Error(`${subject}: a name is given twice`);
  return pairs.length ? Object.fromEntries(pairs) : undefined;
}
