// Editors of lists, maps and tuples.

import { fill, h } from "../../dom.js";
import { capitalised } from "../../format.js";
import { button } from "../../ui/actions.js";
import { changed, checkbox, field, fields, part, read, select, textInput, tick } from "../../ui/fields.js";
import { editorOf } from "../schema-form.js";
import { keyed } from "./problems.js";
import { suggest } from "./scalars.js";
import { isNullable } from "./shapes.js";
import { wordFor } from "./wording.js";

const CONTROLS = "input, select, textarea";

/** Rows that can be added and removed. `make(value)` gives a row's editor, which may have a `key()`. */
export function rows({ values, make, noun, fewest = 0, most = Infinity }) {
  const [list, editors] = [h("div.stack"), []];
  const renumber = () => {
    editors.forEach(({ row, title, remove, key }, index) => {
      row.dataset.key = key?.() ?? index;
      row.ariaLabel = title.textContent = `${capitalised(noun)} ${index + 1}`;
      remove.ariaLabel = `Remove ${noun} ${index + 1}`;
      remove.hidden = editors.length <= fewest;
    });
    adder.hidden = editors.length >= most;
  };
  const add = (value) => {
    const title = h("strong");
    const drop = () => {
      editors.splice(editors.indexOf(editor), 1);
      editor.row.remove();
      renumber();
      adder.focus();
      changed(list);
    };
    const editor = { ...make(value), title, remove: button("Remove", drop, "quiet") };
    editor.row = h("div.row", { role: "group" }, h("div.row-title", title, editor.remove), editor.element);
    editors.push(editor);
    list.append(editor.row);
    renumber();
    return editor.row;
  };
  const addAndFocus = (value) => {
    add(value).querySelector(CONTROLS)?.focus();
    changed(list);
  };
  const adder = button(`Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`, () => addAndFocus());
  list.addEventListener("input", renumber);
  for (const value of values) add(value);
  while (editors.length < fewest) add();
  return { element: [list, h("div.actions", adder)], editors, add: addAndFocus };
}

const itemEditor = ({ layout, definitions, stored }, schema, value, label) =>
  editorOf({
    schema,
    value,
    label,
    required: !isNullable(schema, definitions),
    layout: { parts: layout.parts, only: layout.only, ...layout.item },
    definitions,
    stored,
  });

/** A default with members is shown, but is sent only once it has been changed. */
function unlessUsual({ schema, value, required }, current) {
  const isUsual = value == null && JSON.stringify(current) === JSON.stringify(schema.default);
  const isEmpty = !Object.keys(current).length;
  return isUsual || (isEmpty && !required && !Object.keys(schema.default ?? {}).length) ? undefined : current;
}

function ticksEditor(spec) {
  const chosen = spec.value ?? spec.schema.default ?? [];
  const boxes = spec.shape.item.values.map((value) => [value, checkbox(chosen.includes(value))]);
  const ticks = boxes.map(([value, box]) => tick(wordFor(value, spec.layout), box));
  return {
    element: part(spec.label, spec.hint, h("div.ticks", ticks)),
    value: () =>
      unlessUsual(
        spec,
        boxes.filter(([, box]) => box.checked).map(([value]) => value),
      ),
  };
}

export function listEditor(spec) {
  const { schema, items, item } = spec.shape;
  if (items.length === 1 && item.kind === "literals") return ticksEditor(spec);
  const noun = spec.layout.noun ?? spec.label?.toLowerCase().replace(/s$/, "") ?? "item";
  const isCompound = items.length === 1 && item.kind !== "stored";
  const list = rows({
    values: spec.value ?? spec.schema.default ?? [],
    make: (value) => itemEditor(spec, schema.items, value, isCompound ? null : capitalised(noun)),
    noun,
    fewest: spec.required ? (schema.minItems ?? 0) : 0,
    most: schema.maxItems,
  });
  return {
    element: part(spec.label, spec.hint, list.element),
    add: list.add,
    value: () =>
      unlessUsual(
        spec,
        list.editors.map((editor) => editor.value()),
      ),
  };
}

export function mapEditor(spec) {
  const { schema, values } = spec.shape;
  const names = schema.propertyNames?.enum;
  const make = ([name, value] = []) => {
    const key = names
      ? select(
          names.map((one) => [one, wordFor(one, spec.layout)]),
          name,
        )
      : textInput({ value: name, required: true, spellcheck: "false" });
    const [keyField, editor] = [
      field(spec.layout.key ?? "Name", key),
      itemEditor(spec, values, value, "Value"),
    ];
    keyField.append(suggest(key, spec.layout.suggestions) ?? "");
    return {
      element: fields(keyField, editor.element),
      control: key,
      key: () => read(key) ?? "",
      value: editor.value,
    };
  };
  const list = rows({
    values: Object.entries(spec.value ?? spec.schema.default ?? {}),
    make,
    noun: spec.layout.noun ?? "entry",
    fewest: spec.required ? (schema.minProperties ?? 1) : 0,
    most: schema.maxProperties,
  });
  const refuseRepeats = () => {
    const keys = list.editors.map(({ key }) => key());
    list.editors.forEach(({ control }, index) =>
      control.setCustomValidity(
        keys[index] && keys.indexOf(keys[index]) < index ? "This is given twice." : "",
      ),
    );
  };
  const element = part(spec.label, spec.hint, list.element);
  element.addEventListener("input", refuseRepeats);
  return {
    element,
    value: () =>
      unlessUsual(spec, Object.fromEntries(list.editors.map(({ key, value }) => [key(), value() ?? null]))),
  };
}

export function tupleEditor(spec) {
  const given = spec.value ?? spec.schema.default ?? [];
  const editors = spec.shape.schema.prefixItems.map((schema, index) =>
    editorOf({
      ...spec,
      schema,
      shapes: null,
      value: given[index],
      label: spec.layout.parts?.[index] ?? `Part ${index + 1}`,
      hint: null,
      layout: { unit: spec.layout.unit },
    }),
  );
  const grid = h("div.fields.narrow");
  fill(
    grid,
    editors.map(({ element }, index) => keyed(index, element)),
  );
  const isStarted = () => editors.some((editor) => editor.value() !== undefined);
  grid.addEventListener("input", () => {
    for (const control of grid.querySelectorAll("input")) control.required = spec.required || isStarted();
  });
  return {
    element: part(spec.label, spec.hint, grid),
    value: () =>
      isStarted()
        ? unlessUsual(
            spec,
            editors.map((editor) => editor.value()),
          )
        : undefined,
  };
}
