// The catalog's earthquakes and surveys, as lists.

import { put } from "../api.js";
import { h } from "../dom.js";
import { UNKNOWN, number } from "../format.js";
import { canWrite } from "../session.js";
import { attempt, button, openDialog, submit } from "../ui/actions.js";
import { field, fields, numberInput, read } from "../ui/fields.js";
import { hint } from "../ui/layout.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";

function describe(earthquake, done) {
  const optional = (value, min, max) => numberInput(value, { min, max, required: false });
  const inputs = {
    date: ["Date", h("input", { type: "date", value: earthquake.date })],
    magnitude: ["Magnitude", optional(earthquake.magnitude, 0, 10)],
    lon: ["Longitude", optional(earthquake.lon, -180, 180)],
    lat: ["Latitude", optional(earthquake.lat, -90, 90)],
  };
  const [save, outcome] = [submit("Save"), h("div")];
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(save, outcome, async () => {
      await put(
        `v1/earthquakes/${earthquake.id}`,
        Object.fromEntries(Object.entries(inputs).map(([name, [, input]]) => [name, read(input)])),
      );
      dialog.close();
      done();
    });
  };
  const dialog = openDialog(
    earthquake.name,
    h(
      "form.stack",
      { onsubmit },
      hint("These are for people to read. No calculation uses them."),
      fields(Object.values(inputs).map(([label, input]) => field(label, input))),
      outcome,
      h(
        "div.actions",
        save,
        button("Cancel", () => dialog.close()),
      ),
    ),
  );
}

export function earthquakesTable(earthquakes, reload) {
  const edit = (earthquake) => {
    const control = button("Edit", () => describe(earthquake, reload), "quiet");
    control.ariaLabel = `Edit ${earthquake.name}`;
    return control;
  };
  return longTable(
    "List of earthquakes",
    [
      textColumn("Earthquake", "name"),
      textColumn("Date", "date"),
      numberColumn("Magnitude", "magnitude", (value) => value?.toFixed(1) ?? UNKNOWN),
      canWrite() && textColumn(h("span.unseen", "Change"), edit),
    ],
    earthquakes,
  );
}

export const surveysTable = (surveys) =>
  longTable(
    "List of surveys",
    [
      textColumn("Survey", ({ id, name }) => h("a", { href: `#/data/surveys/${id}` }, name)),
      textColumn("Shaking", ({ measures }) => measures.join(", ")),
      numberColumn("Buildings", "count", number),
    ],
    surveys,
  );
