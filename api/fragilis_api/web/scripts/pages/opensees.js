// One frame under one record, as a script for OpenSeesPy.

import { download, get } from "../api.js";
import { h } from "../dom.js";
import { descriptions } from "../jobs/descriptions.js";
import { drafted, startingValue } from "../jobs/drafts.js";
import { SCALING } from "../jobs/forms/analyses.js";
import { BUILDING } from "../jobs/forms/shared.js";
import { requestForm } from "../jobs/launcher.js";
import { buildingPreview } from "../jobs/outline.js";
import { schemaForm, storedThings } from "../jobs/schema-form.js";
import { heading, hint } from "../ui/layout.js";
import { warnings } from "../ui/states.js";

const LAYOUT = {
  sections: [
    ["The building", ["building", "soil"]],
    ["The shaking", ["records", "record", "scale", "scale_to"]],
  ],
  more: "A sampled frame, the direction and the time step",
  fields: {
    ...SCALING,
    building: BUILDING,
    record: { label: "Name of the record", hint: "", blank: "The set's first" },
  },
};

/** `?from=ID` takes the building and the records of that job. */
export async function openSeesPage({ query }) {
  const schema = (await descriptions()).requests["opensees-script"];
  const stored = await storedThings(schema);
  const job = query.has("from")
    ? (await get(`v1/jobs/${encodeURIComponent(query.get("from"))}`)).request
    : {};
  const { building, soil, scale, scale_to, records = job.method?.records } = job;
  const value = startingValue(schema, stored, query, { building, soil, scale, scale_to, records });
  const form = drafted(schemaForm(schema, { value, stored, layout: LAYOUT }), stored);
  return [
    heading("OpenSees script", {
      back: ["All kinds of job", "#/jobs/new"],
      about:
        "Check our analysis in another program. The script runs one frame under one record, and prints its drifts beside ours.",
    }),
    requestForm({
      content: form.element,
      request: form.value,
      preview: buildingPreview(),
      text: "Download the script",
      refused: "The script cannot be written yet",
      verify: () => hint("To run the script, you need Python with the openseespy package."),
      async send(request) {
        const cautions = await download("v1/buildings/opensees", request, "frame.py");
        return [
          h("p", { role: "status" }, "The script has been downloaded."),
          warnings(cautions, "About this script"),
        ];
      },
    }),
  ];
}
