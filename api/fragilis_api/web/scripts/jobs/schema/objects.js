// The editor of an object: its main fields, and the rest folded away.

import { h } from "../../dom.js";
import { checkbox, fields, group, part, tick } from "../../ui/fields.js";
import { folded } from "../../ui/layout.js";
import { editorOf } from "../schema-form.js";
import { keyed } from "./problems.js";
import { isNullable, isObject } from "./shapes.js";
import { DEFINITIONS, FIELDS, helpText, labelOf, mergeLayouts } from "./wording.js";

const MOST_UNFOLDED = 6;

export function objectEditor(spec) {
  const isOptional = !spec.required && isNullable(spec.schema, spec.definitions);
  const inner = objectFields(spec);
  if (!isOptional) {
    const element = part(spec.label, spec.hint, inner.element);
    const { properties } = spec.shape.schema;
    const usual = inherited(spec.schema.default, properties);
    const isUsual = ([name, value]) => value === (properties[name]?.const ?? usual[name]);
    const value = () => {
      const current = inner.value() ?? {};
      return spec.required || !Object.entries(current).every(isUsual) ? current : undefined;
    };
    return { element, value };
  }
  const [wanted, body] = [checkbox(spec.value != null), h("fieldset.nested", inner.element)];
  const follow = () => (body.hidden = body.disabled = !wanted.checked);
  body.ariaLabel = spec.label;
  wanted.addEventListener("input", follow);
  follow();
  return {
    element: h("div.stack.wide", tick(spec.label, wanted, spec.hint), body),
    value: () => (wanted.checked ? (inner.value() ?? {}) : undefined),
  };
}

/** What a parent's default sets apart from the object's own defaults. It would be lost once a field is sent. */
function inherited(usual, properties) {
  const differs = ([name, value]) =>
    name in properties && value != null && JSON.stringify(value) !== JSON.stringify(properties[name].default);
  const isThisObject = isObject(usual) && usual.name === properties.name?.const;
  return isThisObject ? Object.fromEntries(Object.entries(usual).filter(differs)) : {};
}

function mainFields({ properties, required = [] }, names) {
  if (names.length <= MOST_UNFOLDED) return names;
  const isStored = (name) => properties[name]["x-resource"];
  const needed = names.filter((name) => required.includes(name) || isStored(name));
  return needed.length ? needed : names.slice(0, MOST_UNFOLDED - 2);
}

/** An editor for each field of an object's schema, by name. */
export function fieldEditors({ shape, value, schema, layout, definitions, stored }) {
  const { properties, required = [] } = shape.schema;
  const given = isObject(value) ? value : inherited(schema?.default, properties);
  const editor = ([name, property]) => {
    const own = mergeLayouts(FIELDS[name], layout.fields?.[name]);
    const made = editorOf({
      schema: property,
      value: given[name],
      label: labelOf(name),
      hint: helpText(property.description),
      required: required.includes(name),
      layout: own,
      definitions,
      stored,
    });
    if (own.wide) made.element?.classList.add("wide");
    return [name, { ...made, when: own.when, element: made.element && keyed(name, made.element) }];
  };
  return Object.fromEntries(Object.entries(properties).map(editor));
}

/** The editors' values that are set, or undefined if none is. */
export function gather(editors) {
  const entries = Object.entries(editors).map(([name, editor]) => [name, editor.value()]);
  const all = Object.fromEntries(entries);
  const set = entries.filter(
    ([name, value]) => value !== undefined && (!editors[name].when || editors[name].when(all)),
  );
  return set.length ? Object.fromEntries(set) : undefined;
}

/** Hide the fields that do not apply, which also takes them out of the form's validation. */
function showThoseThatApply(editors) {
  for (const { element, when } of Object.values(editors)) {
    if (!when || !element) continue;
    element.hidden = !when(gather(editors) ?? {});
    for (const control of element.querySelectorAll("input, select")) control.disabled = element.hidden;
  }
}

function objectFields(spec) {
  const { schema } = spec.shape;
  const layout = mergeLayouts(DEFINITIONS[schema.title], spec.layout);
  const editors = fieldEditors({ ...spec, layout });
  const names = Object.keys(editors).filter((name) => editors[name].element);
  const sections = layout.sections ?? [[null, layout.main ?? mainFields(schema, names)]];
  const placed = sections.flatMap(([, listed]) => listed);
  const unplaced = names.filter((name) => !placed.includes(name));
  const forgotten = unplaced.filter((name) => schema.required?.includes(name));
  const rest = unplaced.filter((name) => !forgotten.includes(name));
  const grid = (listed) => {
    const elements = listed
      .map((name) => (name instanceof Element ? name : editors[name]?.element))
      .filter(Boolean);
    return elements.length > 0 && fields(elements);
  };
  const more = rest.length > 0 && folded(layout.more ?? "More options", grid(rest));
  if (more)
    more.open =
      isObject(spec.value) &&
      rest.some((name) => !["seed", "name"].includes(name) && spec.value[name] != null);
  const unknown = Object.entries(isObject(spec.value) ? spec.value : {}).filter(([name]) => !editors[name]);
  showThoseThatApply(editors);
  return {
    element: h(
      "div.stack",
      { oninput: () => showThoseThatApply(editors) },
      grid(forgotten),
      sections.map(([title, listed]) => (title ? group(title, grid(listed)) : grid(listed))),
      more,
    ),
    value: () => (unknown.length ? { ...Object.fromEntries(unknown), ...gather(editors) } : gather(editors)),
  };
}
