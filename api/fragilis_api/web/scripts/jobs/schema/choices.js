// The editor of a value that is chosen from a list: a word, a stored thing, or a branch with its own fields.

import { fill, h } from "../../dom.js";
import { canWrite } from "../../session.js";
import { field, named } from "../../ui/fields.js";
import { editorOf } from "../schema-form.js";
import { branchName, fits } from "./shapes.js";
import { SOURCES, branchWords, mergeLayouts, wordFor } from "./wording.js";

/** An option is {id, text, group?} with either the `value` that it stands for or the `shape` that it opens. */
function optionsOf(shape, { layout, stored, shapes }) {
  const literal = (value) => ({ id: String(value), text: wordFor(value, layout), value });
  if (shape.kind === "literals") return shape.values.map(literal);
  if (shape.kind === "flag") return [true, false].map(literal);
  if (shape.kind !== "stored") return [{ id: branchName(shape), text: branchWords(shape, layout), shape }];
  const items = (stored[shape.resource] ?? []).filter(layout.only ?? (() => true));
  const hasGroups = shapes.length > 1 || items.some(({ source }) => source === "built-in");
  const group = ({ source }) => hasGroups && (source === "built-in" ? "Built in" : "Stored");
  return named(items).map(([id, text], index) => ({ id, text, value: id, group: group(items[index]) }));
}

function optionFor(value, options, definitions) {
  if (value == null) return undefined;
  return (
    options.find((option) => option.value === value) ??
    options.find(({ shape }) => shape && fits(shape, value, definitions))
  );
}

/** Links to the pages that store a new thing, which come back here afterwards. */
function sourceLinks(resource) {
  const then = new URLSearchParams({ then: location.hash });
  const links = ((canWrite() && SOURCES[resource]) || []).filter(
    ([, address]) => !location.hash.startsWith(address),
  );
  return links.map(([text, address], index) => [
    index > 0 && " · ",
    h("a", { href: `${address}?${then}`, "data-brings": resource }, text),
  ]);
}

function selectOf(options) {
  const control = h("select");
  const groups = new Map();
  options.forEach(({ id, text, group }) => {
    if (group && !groups.has(group)) groups.set(group, control.appendChild(h("optgroup", { label: group })));
    (groups.get(group) ?? control).append(h("option", { value: id }, text));
  });
  return control;
}

export function choiceEditor(spec) {
  const { schema, value, layout, required, definitions } = spec;
  const options = spec.shapes
    .flatMap((shape) => optionsOf(shape, spec))
    .filter(({ id }) => !layout.without?.includes(id));
  const resource = spec.shapes.find(({ kind }) => kind === "stored")?.resource;
  const usual = layout.blank ? undefined : optionFor(schema.default, options, definitions);
  let given = optionFor(value, options, definitions);
  if (value != null && !given) {
    given = { id: "as-given", text: typeof value === "string" ? value : "As it was given", value };
    options.push(given);
  }
  const isEmpty = resource && !options.some(({ group, value: id }) => id && group !== "Built in");
  if (required ? isEmpty && !given : !usual)
    options.unshift({
      id: "",
      text: layout.blank ?? (required ? "Choose one" : resource ? "None" : "Automatic"),
    });

  const control = selectOf(options);
  control.required = required;
  control.selectedIndex = Math.max(
    0,
    [...control.options].findIndex((one) => one.value === ((given ?? usual)?.id ?? layout.first)),
  );
  const chosen = () => options.find(({ id }) => id === control.value);
  const [body, opened] = [h("div.nested"), new Map()];
  const branch = (option) => {
    if (!option.shape) return null;
    if (!opened.has(option)) {
      const isBare = !["number", "quantity", "text", "series"].includes(option.shape.kind);
      const { options: _words, without: _without, blank: _blank, branches, ...shared } = layout;
      const editor = editorOf({
        ...spec,
        schema: { default: option === usual ? schema.default : undefined },
        shapes: [option.shape],
        value: option === given ? value : undefined,
        label: isBare ? null : option.text,
        hint: null,
        required: option !== usual,
        layout: mergeLayouts(shared, branches?.[option.id]),
      });
      opened.set(option, editor);
    }
    return opened.get(option);
  };
  const follow = () => fill(body, branch(chosen())?.element);
  control.addEventListener("input", follow);
  follow();

  const links = resource ? sourceLinks(resource) : [];
  const hint = (spec.hint || links.length > 0) && [spec.hint, spec.hint && " ", links];
  const picker = field(spec.label ?? "Kind", control, hint);
  return {
    element: options.some(({ shape }) => shape) ? h("div.choice", picker, body) : picker,
    control,
    value() {
      const option = chosen();
      if (option.shape) return branch(option).value();
      return option === usual && option !== given ? undefined : option.value;
    },
  };
}
