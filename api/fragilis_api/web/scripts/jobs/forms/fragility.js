// The form of a fragility job.

import { h } from "../../dom.js";
import { buildingFields } from "../building-fields.js";
import { buildingOutline } from "../outline.js";
import { methodLayout } from "./shared.js";

function building() {
  const { element, value } = buildingFields();
  return { element: h("div.stack.wide", element), value };
}

export const fragilityForm = ({ methods, value }) => ({
  layout: {
    sections: [
      ["Building", ["building", "soil"]],
      ["Analysis", ["method", "damage"]],
    ],
    fields: { building: value.building ? {} : { editor: building }, method: methodLayout(methods) },
  },
  preview: buildingOutline,
});
