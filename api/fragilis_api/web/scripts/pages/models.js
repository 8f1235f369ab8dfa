import { MOST_OVERLAID } from "../charts/colours.js";
import { h } from "../dom.js";
import { count, figure, moment } from "../format.js";
import { modelLink } from "../models/curves.js";
import { button, writerLink } from "../ui/actions.js";
import { card, folded, heading } from "../ui/layout.js";
import { empty } from "../ui/states.js";
import { numberColumn, pagedTable, textColumn } from "../ui/tables.js";

/** `?with=ID` starts with that model ticked. */
export function modelsPage({ query }) {
  const chosen = new Set(query.getAll("with"));
  const canCompare = () => chosen.size >= 2 && chosen.size <= MOST_OVERLAID;
  const compare = button("", () => {
    if (canCompare())
      location.hash = `#/models/compare?${new URLSearchParams([...chosen].map((id) => ["model", id]))}`;
  });
  const showChoice = () => {
    compare.textContent = canCompare()
      ? `Overlay ${chosen.size} models`
      : `Tick 2 to ${MOST_OVERLAID} to overlay`;
    compare.ariaDisabled = String(!canCompare());
  };
  const tickBox = ({ id, name }) => {
    const onchange = ({ target }) => {
      if (target.checked) chosen.add(id);
      else chosen.delete(id);
      showChoice();
    };
    return h("input", {
      type: "checkbox",
      checked: chosen.has(id),
      "aria-label": `Overlay ${name}`,
      onchange,
    });
  };
  const columns = [
    textColumn("Overlay", tickBox),
    textColumn("Model", (model) => [
      modelLink(model),
      " ",
      model.warnings.length > 0 && h("span.badge.caution", count(model.warnings.length, "warning")),
    ]),
    textColumn("Measure", "intensity"),
    textColumn("Medians (accelerations in g)", (model) =>
      model.kind === "vulnerability"
        ? `Vulnerability: ${model.loss_types.join(", ")}`
        : h("span.status", model.states.map((state) => figure(state.median)).join(", ")),
    ),
    textColumn("Source", "source"),
  ];
  const none = empty(
    "No models of your own yet",
    "Derive one with a job, or import another tool's curves.",
    writerLink("Derive curves", "#/jobs/new/fragility"),
  );
  showChoice();
  return [
    heading("Models", {
      actions: [
        compare,
        writerLink("Test against a survey", "#/models/validate"),
        writerLink("Import", "#/models/import"),
        writerLink("Fit your own analyses", "#/models/results"),
        writerLink("Derive a model", "#/jobs/new/fragility", "primary"),
      ],
    }),
    card(
      null,
      pagedTable("Models", "v1/models", [...columns, numberColumn("Made", "created_at", moment)], none),
    ),
    card(
      null,
      folded("Built-in Hazus models", () =>
        pagedTable("Built-in models", "v1/models?built_in=true", columns),
      ),
    ),
  ];
}
