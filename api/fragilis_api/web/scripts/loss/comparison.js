// What the loss page shows of a comparison: what the change avoids, in total and by group.

import { h } from "../dom.js";
import { expected, percent, withUnit } from "../format.js";
import { empty } from "../ui/states.js";
import { longTable, numberColumn } from "../ui/tables.js";
import { NO_ERROR_STATED, beside, casualtyHint, figureOf, lead } from "./headline.js";
import { groupColumns, moneyColumn } from "./tables.js";

export const SIDES = ["Before", "After"];

const COVERS =
  "The intervals cover the error of the curves alone. They bound a mean over all the ways that the shaking and " +
  "the damage could turn out, so they differ from the interval of one earthquake's loss. Each figure is " +
  "rounded by its own interval, and they may not subtract exactly.";

const avoided = (change) => (change == null ? null : 0 - change);

/** A change as a positive figure, under a name that says which way it went. */
function directed([less, more], change, range) {
  if (change > 0) return [more, change, range];
  return [less, avoided(change), range && [avoided(range[1]), avoided(range[0])]];
}

const counted = (noun) => [`Fewer ${noun}`, `More ${noun}`];

export function comparisonHeadline({ total: { before, after, change }, loss_intervals: ranges, currency }) {
  if (!before.buildings)
    return empty("No building could be assessed on both sides", "The reasons are listed below.");
  const [name, estimate, range] = directed(["Loss avoided", "Loss added"], change.loss, ranges.change);
  const share =
    change.relative_loss !== null && `That is ${percent(Math.abs(change.relative_loss))} of the loss before.`;
  const people = Object.entries(change.casualties).map(([kind, one]) =>
    figureOf(...directed(counted(kind), one.expected, one.interval)),
  );
  return h(
    "div.lead-row",
    lead(
      { name, estimate, range, unit: currency },
      share,
      range ? COVERS : !ranges.change && NO_ERROR_STATED,
    ),
    h(
      "div.stack",
      beside([
        figureOf("Loss before", before.loss, ranges.before, currency),
        figureOf("Loss after", after.loss, ranges.after, currency),
        figureOf(...directed(counted("collapses"), change.collapsed)),
        ...people,
      ]),
      casualtyHint(change.casualties),
    ),
  );
}

export function comparisonTable({ groups, currency }, query) {
  const shown = [
    ...groupColumns(groups, Boolean(query.regions)),
    numberColumn("Buildings", ({ before }) => before.buildings, expected),
    moneyColumn("Before", ({ before }) => before.loss, currency),
    moneyColumn("After", ({ after }) => after.loss, currency),
    moneyColumn("Avoided", ({ change }) => avoided(change.loss), currency),
    numberColumn("Of the loss", ({ change }) => avoided(change.relative_loss), percent),
    groups.some(({ change }) => change.collapsed !== null) &&
      numberColumn("Collapses avoided", ({ change }) => avoided(change.collapsed)),
  ];
  return longTable("Totals", shown, groups, withUnit("Avoided", currency));
}
