// The form of a fragility job: the building, the ground motions and the method.

import { h } from "../../dom.js";
import { hint } from "../../ui/layout.js";
import { engineersPath } from "../../ui/path.js";
import { methodCards, takesRecords } from "../method-cards.js";
import { buildingPreview } from "../outline.js";
import { editorOf } from "../schema-form.js";
import { keyed } from "../schema/problems.js";
import { BUILDING, DAMAGE } from "./shared.js";

export function fragilityForm({ methods, stored, value }) {
  const { records: given, ...options } =
    typeof value.method === "string" ? { name: value.method } : (value.method ?? {});
  const method = methodCards(methods, options, stored);
  const records = editorOf({
    schema: { type: "string", "x-resource": "record-sets" },
    value: given,
    label: "Records",
    layout: { blank: "None: make synthetic motions" },
    required: false,
    stored,
  });
  const unused = hint("The method chosen below has its own spectrum or motions, and uses no records.");
  const follow = () => {
    unused.hidden = takesRecords(method.chosen());
    records.control.disabled = !unused.hidden;
    records.control.required = method.chosen().options.required?.includes("records") ?? false;
  };
  method.element.addEventListener("input", follow);
  follow();

  const methodValue = () => {
    const chosen = {
      ...method.value(),
      ...(unused.hidden && records.value() && { records: records.value() }),
    };
    return Object.keys(chosen).length > 1 || chosen.name !== methods[0].name ? chosen : undefined;
  };
  const layout = {
    sections: [
      ["The building", ["building"]],
      ["The ground motions", ["soil", keyed("method.records", h("div.stack", records.element, unused))]],
      ["The method", ["method", "damage"]],
    ],
    more: "Name, seed, calibration and a survey",
    fields: {
      building: BUILDING,
      method: { editor: () => ({ element: h("div.wide", method.element), value: methodValue }) },
      damage: DAMAGE,
      calibrated: {
        hint: "If not, a taxonomy class's curves stay as simulated. No other building is ever calibrated.",
      },
      observations: { hint: "It updates the curves once they are derived." },
      update: { when: ({ observations }) => observations },
    },
  };
  return {
    title: "Describe a building",
    about: "The drawing follows the form. A field that you leave empty takes its default.",
    above: engineersPath("building"),
    layout,
    preview: buildingPreview(method.judge),
  };
}
