// Making a record set: by selecting from another for a target spectrum, or by synthesis.

import { post } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { descriptions } from "../jobs/descriptions.js";
import { drafted, startingValue } from "../jobs/drafts.js";
import { requestForm } from "../jobs/launcher.js";
import { schemaForm, storedThings } from "../jobs/schema-form.js";
import { selectionFit } from "../records/fit.js";
import { link } from "../ui/actions.js";
import { heading, hint } from "../ui/layout.js";
import { announce, warnings } from "../ui/states.js";

const RANGE = ["From", "To"];
const range = (label) => ({ label, parts: RANGE, hint: "" });

const SELECTION = {
  sections: [
    ["The pool", ["records", "components"]],
    ["The target spectrum", ["target"]],
    ["The choice", ["band", "count", "name"]],
  ],
  more: "Limits on the records",
  fields: {
    records: { label: "Choose from", hint: "" },
    components: {
      options: { one: "One of each recording", both: "Both" },
      hint: "Both are matched by their geometric mean, and scaled alike. A taxonomy class needs both.",
    },
    target: {
      hint: "",
      start: { name: "eurocode-8", pga: 0.25, ground: "C" },
      options: {
        spectrum: "My own spectrum",
        "uniform-hazard": "A uniform-hazard spectrum",
        conditional: "A conditional spectrum",
      },
      fields: {
        pga: { label: "PGA on rock (g)", hint: "" },
        ground: { label: "Ground type", hint: "" },
        sds: { label: "SDS (g)" },
        sd1: { label: "SD1 (g)" },
        hazard: { label: "Hazard curves", only: ({ kind }) => kind === "curves" },
        site: { parts: ["Longitude", "Latitude"] },
      },
    },
    band: { ...range("Periods to match (s)"), start: [0.2, 2] },
    count: { label: "Recordings to take", hint: "", start: 11 },
    scale_factors: range("Scale factors"),
    magnitude: range("Magnitude"),
    distance_km: range("Distance (km)"),
    vs30: range("Vs30 (m/s)"),
  },
};

const WAYS = {
  select: {
    schema: "record-selection",
    title: "Select records",
    about: "Choose and scale records from a stored set, so that together they match a target spectrum.",
    text: "Select the records",
    layout: SELECTION,
  },
  synthetic: {
    schema: "synthetic-records",
    title: "Make synthetic records",
    about: "These are the motions that a Monte Carlo job would use on this soil.",
    text: "Make the records",
    layout: { fields: { count: { label: "Records" }, scale: { label: "Scale to a level of shaking" } } },
  },
};

/** `?then=ADDRESS` is the form that asked for the records. */
export async function recordsPage({ way, query }) {
  const { title, about, text, layout, schema: name } = WAYS[way];
  const schema = (await descriptions()).requests[name];
  const stored = await storedThings(schema);
  const form = drafted(
    schemaForm(schema, { value: startingValue(schema, stored, query), stored, layout }),
    stored,
  );
  const then = query.get("then")?.startsWith("#/") && query.get("then");
  const send = async (request) => {
    const made = await post(`v1/record-sets/${way}`, request);
    announce(`${count(made.count, "record")} stored.`);
    return [
      h("h2.ruled", `${count(made.count, "record")} stored`),
      made.selection && selectionFit(made.selection),
      warnings(made.warnings),
      h(
        "div.actions",
        link("Use these records", then || `#/jobs/new/fragility?method.records=${made.id}`, "primary"),
        link("Open the set", `#/data/record-sets/${made.id}`),
      ),
    ];
  };
  return [
    heading(title, { back: then ? ["Back to the form", then] : ["Data", "#/data"], about }),
    requestForm({
      content: form.element,
      request: form.value,
      text,
      refused: "The records cannot be made yet",
      verify: () => hint("Each try is stored as a new record set."),
      send,
    }),
  ];
}
