// The choice of a fragility method, where each says whether it suits the building.

import { fill, h, newId } from "../dom.js";
import { capitalised } from "../format.js";
import { isByProperties } from "./building-fields.js";
import { methodLayout } from "./forms/shared.js";
import { editorOf } from "./schema-form.js";

const inWords = new Intl.ListFormat("en-GB");

/** Why a method cannot serve a building, if it cannot. */
function objection(method, building, outline) {
  const parts = [
    outline.panels.length > 0 && "infill",
    outline.untied_joints && "untied joints",
    outline.plain_bars && "plain bars",
    outline.across && "two plan directions",
  ].filter(Boolean);
  if (method.bare_because && parts.length)
    return `For bare frames only. This building has ${inWords.format(parts)}.`;
  return method.needs_sections && isByProperties(building)
    ? "It needs the members' sections and bars."
    : null;
}

export const takesRecords = (method) => "records" in method.options.properties;

/** `given` is the request's `method`, less its records. `judge(building, outline)` marks the methods that suit. */
export function methodCards(methods, given, stored) {
  const { branches } = methodLayout(methods);
  const [group, options, editors] = [newId(), h("div.stack"), new Map()];
  const general = (method) => !method.bare_because;
  const cards = [...methods.filter(general), ...methods.filter((method) => !general(method))].map(
    (method) => {
      const [about, verdict] = [
        h("span.hint", { id: newId() }, capitalised(method.summary.replace(`${method.title}: `, ""))),
        h("span.verdict", { id: newId() }),
      ];
      const radio = h("input", {
        type: "radio",
        name: group,
        checked: method.name === (given.name ?? methods[0].name),
        "aria-label": method.title,
        "aria-describedby": `${verdict.id} ${about.id}`,
      });
      return {
        method,
        radio,
        verdict,
        element: h("label.method", radio, h("strong", method.title), about, verdict),
      };
    },
  );
  const chosen = () => (cards.find(({ radio }) => radio.checked) ?? cards[0]).method;
  const first = chosen();
  const editor = (method) => {
    if (!editors.has(method)) {
      const { fields, ...layout } = branches[method.name];
      const carried = { intensity: editors.get(first)?.value().intensity };
      const made = editorOf({
        schema: method.options,
        definitions: method.options.$defs,
        value: method === first ? given : "intensity" in method.options.properties ? carried : {},
        layout: { ...layout, fields: { ...fields, records: { hidden: true } } },
        required: true,
        stored,
      });
      editors.set(method, made);
    }
    return editors.get(method);
  };
  const follow = () => fill(options, editor(chosen()).element);
  follow();
  const list = h(
    "div.methods",
    { role: "radiogroup", "aria-label": "Method", oninput: follow },
    cards.map(({ element }) => element),
  );
  return {
    element: h("div.stack", list, options),
    chosen,
    value: () => editor(chosen()).value(),
    judge(building, outline) {
      for (const { method, radio, verdict } of cards) {
        const reason = objection(method, building, outline);
        const needs = method.options.required?.includes("records") ? ", given records" : "";
        radio.disabled = Boolean(reason) && !radio.checked;
        verdict.classList.toggle("unsuited", Boolean(reason));
        fill(verdict, reason ?? `Suits this building${needs}.`);
      }
    },
  };
}
