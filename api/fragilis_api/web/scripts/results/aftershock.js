// The result of an `aftershock` job: how a first earthquake's damage weakens the building.

import { figure, number, supported, withInterval } from "../format.js";
import { overlay } from "../models/overlay.js";
import { card, headlines, hint } from "../ui/layout.js";
import { later, warnings } from "../ui/states.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";
import { MOST_OVERLAID } from "../charts/colours.js";

/** A ratio of medians as a headline, with its interval below it. */
export function ratioHeadline(name, { ratio, ratio_interval: bounds }) {
  const [estimate, low, high] = supported(ratio, ...(bounds ?? []));
  return [name, ratio == null ? estimate : `× ${estimate}`, low && `${low} to ${high}`];
}

export const ratioColumn = (title) =>
  numberColumn(
    title,
    (change) => change,
    ({ ratio, ratio_interval: bounds }) => withInterval(ratio, ...(bounds ?? [])),
  );

export function aftershockResult({ model, damaged, first_shocks: shocks, changes, warnings: cautions }) {
  const last = model.states.at(-1).name;
  const models = [
    { ...model, name: "Intact" },
    ...Object.entries(damaged).map(([state, one]) => ({ ...one, name: `After ${state}` })),
  ];
  return [
    card(
      `The shaking needed for ${last}, over that of the intact building`,
      headlines(
        changes
          .filter(({ state }) => state === last)
          .map((change) => ratioHeadline(`After ${change.present}`, change)),
      ),
      hint(
        "Below 1, the first earthquake has weakened the building. The 90% intervals hold sampling error alone.",
      ),
      warnings([...cautions, ...model.warnings]),
    ),
    card(
      "Curves",
      later(() => overlay(models.slice(0, MOST_OVERLAID), last)),
    ),
    card(
      "Every change",
      table(
        "Changes",
        [
          textColumn("Left in", "present"),
          textColumn("Then reaches", "state"),
          numberColumn("Frames", "frames", number),
          ratioColumn("Median over the intact one (90%)"),
        ],
        changes,
      ),
    ),
    card(
      "The first earthquake",
      table(
        "First shocks",
        [
          textColumn("Left in", "state"),
          numberColumn("Frames", "frames", number),
          numberColumn(`Median ${model.intensity}`, "median_level", figure),
          numberColumn("Median damage", "median_damage", figure),
        ],
        shocks,
      ),
    ),
  ];
}
