// A form for any request, made from its JSON schema. A field that is left alone is not sent.
//
// An editor is {element, value()}. A *layout* adjusts the editor of one value, and every key is optional:
//
//   label, hint     Replace those of the schema. A hint of "" removes it.
//   start           The value to begin with, where none is given.
//   hidden          Shows nothing, and sends only the value given or `start`.
//   required        Makes an optional value compulsory.
//   when(object)    Shows and sends a field only while this holds of the object that it belongs to.
//   wide            Gives a field the whole width of the form.
//   blank           The words for "left out", in a choice or as a placeholder.
//   options         The words for a choice's values, and for a union's branches (see `branchName`).
//   without         The values and branches of a choice to leave out.
//   first           The branch that a compulsory choice starts with.
//   only(item)      Which stored things a picker offers.
//   suggestions     Texts to offer while typing: a text's, or a map's keys.
//   unit            The unit that a quantity first shows.
//   sections        For an object: [title, [field names]] in order. The title may be null, and an element
//                   may stand among the names.
//   main            For an object: the fields that show at once. Those in neither are folded away.
//   more            The title of that fold.
//   fields          For an object: the layout of each field, by name.
//   branches        For a union: the layout of each branch, by its name.
//   item, noun      For a list or a map: the layout of each value, and what one is called.
//   key, parts      The label of a map's keys, and the labels of a tuple's parts.
//   editor(spec)    Your own editor, in place of the standard one. `editorOf(spec)` gives the standard one, and
//                   `spec` is {schema, value, label, hint, required, layout, definitions, stored}.
//
// `jobs/schema/wording.js` holds the layouts that all forms share.

import { listAll } from "../api.js";
import { choiceEditor } from "./schema/choices.js";
import { listEditor, mapEditor, tupleEditor } from "./schema/collections.js";
import { objectEditor } from "./schema/objects.js";
import { flagEditor, numberEditor, quantityEditor, seriesEditor, textEditor } from "./schema/scalars.js";
import { shapesOf } from "./schema/shapes.js";

const EDITORS = {
  flag: flagEditor,
  number: numberEditor,
  quantity: quantityEditor,
  text: textEditor,
  series: seriesEditor,
  list: listEditor,
  tuple: tupleEditor,
  map: mapEditor,
  object: objectEditor,
};

/** `stored` is from `storedThings`. `value` fills the form in, and `layout` is that of the whole request. */
export function schemaForm(schema, { value, stored, layout = {} }) {
  const editor = editorOf({ schema, value, layout, required: true, definitions: schema.$defs, stored });
  return { element: editor.element, value: () => editor.value() ?? {} };
}

export function editorOf(spec) {
  const { editor, start, hidden, required, when: _when, wide: _wide, ...layout } = spec.layout ?? {};
  spec = {
    ...spec,
    layout,
    label: layout.label ?? spec.label,
    hint: layout.hint ?? spec.hint,
    required: required ?? spec.required,
    value: spec.value ?? start,
  };
  [layout.label, layout.hint] = [];
  if (hidden) return { element: null, value: () => spec.value };
  if (editor) return editor(spec);
  const shapes = spec.shapes ?? shapesOf(spec.schema, spec.definitions);
  const [shape] = shapes;
  if (shapes.length === 1 && shape.kind === "literals" && shape.values.length === 1 && "const" in spec.schema)
    return { element: null, value: () => shape.values[0] };
  if (!shapes.length) return { element: null, value: () => undefined };
  const isPlain = shapes.length === 1 && (shape.kind !== "flag" || spec.schema.default != null);
  const make = (isPlain && EDITORS[shape.kind]) || choiceEditor;
  return make({ ...spec, shape, shapes });
}

/** The things that a schema's ids may name, by resource, the newest first. Built-in models come last. */
export async function storedThings(schema) {
  const resources = new Set(
    Array.from(JSON.stringify(schema).matchAll(/"x-resource":"([\w-]+)"/g), (m) => m[1]),
  );
  const list = async (resource) => {
    const paths = [`v1/${resource}`, resource === "models" && "v1/models?built_in=true"].filter(Boolean);
    return [resource, (await Promise.all(paths.map(listAll))).flat()];
  };
  return Object.fromEntries(await Promise.all([...resources].map(list)));
}
