// Fitting curves to the analyses of another program.

import { upload } from "../api.js";
import { firstRows } from "../data/column-mapping.js";
import { h } from "../dom.js";
import { descriptions } from "../jobs/descriptions.js";
import { requestForm } from "../jobs/launcher.js";
import { schemaForm } from "../jobs/schema-form.js";
import { keyed } from "../jobs/schema/problems.js";
import { statesTable } from "../models/curves.js";
import { field, fields, group, read, textInput } from "../ui/fields.js";
import { heading } from "../ui/layout.js";
import { warnings } from "../ui/states.js";

const LAYOUT = {
  main: ["analysis", "damage", "percent", "ends_in_collapse", "model_error"],
  fields: {
    analysis: { options: { stripes: "Stripes", cloud: "A cloud" }, start: "ida" },
    damage: { start: "fema-356" },
    percent: { label: "The table's drifts are in per cent", hint: "" },
    ends_in_collapse: {
      label: "Each curve ends in collapse",
      hint: "The step after its last one collapsed. If not, the curve tells nothing beyond where it stops.",
      when: ({ analysis }) => analysis === "ida",
    },
    model_error: { label: "State a model error" },
  },
};

/** Every change is tried as a dry run, which stores nothing. */
export async function ownResultsPage() {
  const results = schemaForm((await descriptions()).requests["own-results"], { stored: {}, layout: LAYOUT });
  const picker = h("input.drop", { type: "file", required: true });
  const [intensity, name] = [
    textInput({ placeholder: "As its column is named" }),
    textInput({ placeholder: "The file's name" }),
  ];
  const fit = (options, dryRun) => upload("v1/models/import", picker.files, { ...options, dry_run: dryRun });
  const content = [
    field("Table", picker, [
      "A row for each run, with the columns record, drift and a measure such as SA(1.0), and optionally collapsed. To try it, use ",
      h("code", "examples/invented-ida.csv"),
      ".",
    ]),
    fields(keyed("options.intensity", field("Intensity measure", intensity)), field("Name", name)),
    keyed("options.results", group("What the table holds", results.element)),
  ];
  return [
    heading("Fit your own analyses", {
      back: ["Models", "#/models"],
      about: "Turn the results of another program into a model, which you can then update and use for loss.",
    }),
    requestForm({
      content,
      request: () => ({ intensity: read(intensity), name: read(name), results: results.value() }),
      text: "Store the model",
      refused: "The table cannot be fitted yet",
      async verify(options) {
        const { models, detected, warnings: cautions } = await fit(options, true);
        return [
          h("h2", `The fit, in ${models[0].intensity}`),
          statesTable(models[0]),
          warnings([...cautions, ...models[0].warnings]),
          detected.map((file) => firstRows(file)),
        ];
      },
      async send(options) {
        location.hash = `#/models/${(await fit(options, false)).models[0].id}`;
      },
    }),
  ];
}
