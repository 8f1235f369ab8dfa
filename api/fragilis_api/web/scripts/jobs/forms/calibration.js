// The form of a calibration job, which also compares design rules as they stand.

import { h } from "../../dom.js";
import { checkbox, part, tick } from "../../ui/fields.js";
import { editorOf } from "../schema-form.js";

/** The storeys and bays of the representative frames of Hwang and Hsu (1991). */
const FRAMES = [
  [5, 3],
  [11, 4],
  [3, 4],
  [13, 3],
  [7, 3],
  [9, 4],
];

function framesEditor(spec) {
  const given = spec.value ?? spec.schema.default;
  const boxes = FRAMES.map((_, index) => checkbox(given.includes(index + 1)));
  const own = editorOf({
    ...spec,
    schema: { type: "array", items: spec.definitions.CalibrationFrame },
    value: given.filter((frame) => typeof frame !== "number"),
    label: null,
    layout: { noun: "frame of your own" },
  });
  const ticks = FRAMES.map(([storeys, bays], index) =>
    tick(`Frame ${index + 1}: ${storeys} storeys, ${bays} bays`, boxes[index]),
  );
  return {
    element: part(
      null,
      null,
      h("p.hint", "The six representative frames of Hwang and Hsu (1991)."),
      h("div.fields", ticks),
      own.element,
    ),
    value: () => [...boxes.flatMap((box, index) => (box.checked ? [index + 1] : [])), ...(own.value() ?? [])],
  };
}

export const calibrationForm = ({ value }) => ({
  title: value.calibrate === "nothing" ? "Compare design rules" : undefined,
  layout: {
    sections: [
      ["The question", ["calibrate", "trials", "design_pga", "category", "rules"]],
      ["The frames", ["frames"]],
    ],
    fields: {
      calibrate: {
        label: "What to find",
        hint: "",
        options: {
          "load-factor": "The seismic load factor",
          "importance-factor": "The importance factor",
          nothing: "How the design rules compare",
        },
      },
      trials: { label: "Values to try", when: ({ calibrate }) => calibrate !== "nothing" },
      design_pga: {
        label: "Design PGA (g)",
        start: 0.3,
        hint: "That of the 475-year earthquake. It sets each rule's zone factor, and the hazard curve.",
      },
      category: {
        label: "Acceptable collapse in a year",
        hint: "",
        options: {
          ordinary: "1 in 1,000: ordinary",
          "high-risk": "1 in 2,000: high risk",
          essential: "1 in 5,000: essential",
          "essential-strict": "1 in 10,000: essential, strict",
        },
      },
      rules: { label: "Design rules", hint: "", options: { proposed: "Hwang and Hsu's proposal" } },
      frames: { editor: framesEditor },
    },
  },
});
