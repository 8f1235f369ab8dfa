// The catalog's counts of buildings by state, and its rows.

import { post } from "../api.js";
import { RAMP } from "../charts/colours.js";
import { h } from "../dom.js";
import { capitalised, figure, number, percent } from "../format.js";
import { folded, headlines, hint } from "../ui/layout.js";
import { empty, later, warnings } from "../ui/states.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";

const MOST_ROWS = 500;
const GROUPS = { class: "Class", event: "Earthquake", group: "District", survey: "Survey" };
const UNDAMAGED = ["none", "green", "0", "d0"];

const stateName = (state) => state.split("..").map(capitalised).join(" to ");

/** Darker is worse, and no damage is grey. */
function shades(states) {
  const damaged = states.filter((state) => !UNDAMAGED.includes(state.toLowerCase()));
  const along = (state) =>
    1 + Math.round((damaged.indexOf(state) * (RAMP.length - 2)) / Math.max(damaged.length - 1, 1));
  return new Map(states.map((state) => [state, damaged.includes(state) ? RAMP[along(state)] : "#c5d2dc"]));
}

export function countsView({ total, groups, surveys, warnings: cautions }, by, surveyName) {
  if (!total.buildings) return [warnings(cautions), empty("No building matches", "Loosen the filters.")];
  const colours = shades(Object.keys(total.states));
  const bar = ({ states }) =>
    h(
      "div.stacked",
      { "aria-hidden": "true" },
      [...colours].map(
        ([state, background]) =>
          states[state] > 0 && h("i", { style: { background, flexGrow: states[state] } }),
      ),
    );
  const stateColumn = ([state, background]) =>
    numberColumn(
      [h("i.swatch", { style: { background } }), stateName(state)],
      (row) => row.states[state],
      number,
    );
  const nameOf = ({ key }) => (by === "survey" ? surveyName(key.survey) : (key[by] ?? "Not stated"));
  const columns = [
    textColumn(GROUPS[by], nameOf),
    numberColumn("Buildings", "buildings", number),
    ...[...colours].map(stateColumn),
    textColumn("Shares", bar),
  ];
  return [
    headlines([
      ["Buildings", number(total.buildings), `in ${number(surveys.length)} of the surveys`],
      ...Object.entries(total.states).map(([state, many]) => [
        stateName(state),
        percent(many / total.buildings),
        `${number(many)} of them`,
      ]),
    ]),
    warnings(
      cautions.map((text) => text.replace("give `scale`", "choose a damage scale")),
      "About these counts",
    ),
    longTable("Buildings by damage", columns, groups, "Buildings"),
  ];
}

async function rowsTable(selection) {
  const { items, total } = await post(`v1/catalog/observations?limit=${MOST_ROWS}`, selection);
  const measures = [...new Set(items.flatMap(({ intensities }) => Object.keys(intensities)))];
  const columns = [
    textColumn("Earthquake", "event"),
    textColumn("Class", "class"),
    items.some(({ group }) => group) && textColumn("District", "group"),
    ...measures.map((measure) => numberColumn(measure, (row) => row.intensities[measure])),
    textColumn("Damage", (row) => `${row.label ?? figure(row.value)}${row.assumed ? " (assumed)" : ""}`),
    numberColumn("Buildings", "count", number),
  ];
  return [
    longTable("Observations", columns, items),
    total > items.length && hint(`These are the first ${number(items.length)} of ${number(total)} rows.`),
  ];
}

export const rowsView = (selection) => folded("The rows themselves", () => later(() => rowsTable(selection)));
