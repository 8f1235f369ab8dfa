// The forms of the other jobs that analyse one building: response, sensitivity and aftershock.

import { buildingPreview } from "../outline.js";
import { BUILDING, DAMAGE, optionsLayout } from "./shared.js";

const THE_BUILDING = ["The building", ["building", "soil"]];
const unchanged = { blank: "As in the base" };

/** A record is scaled by a factor or to a level, never both. */
export const SCALING = {
  scale: { label: "Scale factor", when: (request) => !request.scale_to },
  scale_to: { label: "Scale to a level of shaking", hint: "" },
};

const optionsOf = (methods, wanted) => ({
  ...optionsLayout(methods.find(({ name }) => name === wanted)),
  label: "",
  hint: "",
});

export const responseForm = () => ({
  layout: {
    sections: [
      THE_BUILDING,
      ["The shaking", ["records", "scale", "scale_to"]],
      ["What to give", ["histories", "pushover"]],
    ],
    fields: {
      ...SCALING,
      building: BUILDING,
      records: { hint: "Each record runs once." },
      histories: { label: "Time histories", hint: "Of the floors' displacements and the base shear." },
      pushover: { label: "A pushover", hint: "With the same hinges and panels." },
      hinge_histories: {
        label: "Hinges whose loops to give",
        hint: "Such as column-1-1-bottom, beam-2-1-left or panel-2-1.",
      },
    },
  },
  preview: buildingPreview(),
});

export const sensitivityForm = ({ methods }) => ({
  about:
    "See how far the curves move when one thing changes. Every variant has the same motions and materials.",
  layout: {
    sections: [THE_BUILDING, ["What to vary", ["variants"]], ["The analyses", ["method", "damage"]]],
    fields: {
      building: BUILDING,
      damage: DAMAGE,
      method: optionsOf(methods, "monte-carlo"),
      variants: {
        label: "",
        noun: "variant",
        start: [{ name: "Soft soil", soil: "soft" }],
        item: {
          main: ["name", "soil", "p_delta", "hinge", "bays", "retrofit"],
          more: "Other changes",
          fields: {
            ...Object.fromEntries(
              ["soil", "bays", "generator", "records", "time_step"].map((name) => [name, unchanged]),
            ),
            name: { hint: "" },
            p_delta: { ...unchanged, hint: "" },
            hinge: { ...unchanged, label: "Hinges", hint: "" },
            building: {
              ...unchanged,
              label: "Another building",
              hint: "The other changes then apply to it.",
              options: { text: "A GEM taxonomy string" },
            },
          },
        },
      },
    },
  },
  preview: buildingPreview(),
});

export const aftershockForm = ({ methods }) => ({
  layout: {
    sections: [
      THE_BUILDING,
      ["The first earthquake", ["first_records", "first_level"]],
      ["The aftershock", ["method", "damage"]],
    ],
    fields: {
      building: BUILDING,
      damage: DAMAGE,
      method: optionsOf(methods, "ida"),
      first_records: { blank: "Automatic" },
      first_level: { blank: "Each state in turn" },
      calibrated: {
        hint: "This gives a taxonomy class the calibration of intact buildings. Do not judge occupancy with it.",
      },
    },
  },
  preview: buildingPreview(),
});
