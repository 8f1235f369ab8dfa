// What loss answers have in common: groups, costs by type, and buildings that were left out.

import { h } from "../dom.js";
import { amount, capitalised, expected, percent, withUnit } from "../format.js";
import { warnings } from "../ui/states.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";
import { money } from "./headline.js";

const blank = (text) => h("span.muted", text);

/** The columns that say which group a row is. */
export function groupColumns(groups, byRegion = groups.some((group) => group.region !== null)) {
  return [
    byRegion && textColumn("Region", (group) => group.region ?? blank("outside every region")),
    ...Object.keys(groups[0].key).map((name) =>
      textColumn(capitalised(name), (group) => group.key[name] ?? blank("not given")),
    ),
    groups[0].cell && textColumn("Cell's south-west corner", ({ cell }) => `${cell[0]}, ${cell[1]}`),
  ];
}

export const moneyColumn = (title, key, currency) => numberColumn(withUnit(title, currency), key, amount);

/** `of(row)` gives an estimate and its interval or null. The column sorts by the estimate. */
export function intervalColumn(title, of) {
  const value = (row) => ({ figures: of(row), valueOf: () => of(row)[0] ?? -Infinity });
  return { title, value, format: ({ figures }) => money(...figures) };
}

/** An answer's costs by type, where it has any. */
export function costTable(byType, currency, period = "") {
  const costs = Object.entries(byType ?? {}).map(([name, one]) => ({ name, ...one }));
  const columns = [
    textColumn("Cost", ({ name }) => capitalised(name.replace("_", " "))),
    moneyColumn("Value", "value", currency),
    moneyColumn(`Loss${period}`, "loss", currency),
    numberColumn("Of the value", "loss_ratio", percent),
  ];
  return costs.length > 0 && table("Loss by type", columns, costs);
}

function exclusions({ excluded, currency }) {
  const describe = ({ reason, buildings, value, classes, ids }) =>
    `${capitalised(reason)}: ${expected(buildings)}, worth ${[amount(value), currency].filter(Boolean).join(" ")}. ` +
    `Classes: ${classes
      .slice(0, 8)
      .map((name) => name ?? "none given")
      .join(", ")}. For example: ${ids.slice(0, 3).join(", ")}.`;
  return warnings(
    excluded.map(describe),
    "Some buildings are not assessed, and are in none of these figures",
  );
}

/** An answer's exclusions and warnings, and a line that points to them from its headline. */
export function cautionsOf(answer) {
  const notices = [exclusions(answer), warnings(answer.warnings)].filter(Boolean);
  if (!notices.length) return {};
  const element = h("div.stack.cautions", { tabindex: -1 }, notices);
  const [left, worth] = ["buildings", "value"].map((key) =>
    answer.excluded.reduce((sum, one) => sum + one[key], 0),
  );
  const { value: assessed } = answer.total?.before ?? answer.total ?? answer.expected ?? answer;
  const share = worth / (worth + assessed);
  const many = new Set(answer.warnings).size;
  const words = [
    left > 0 &&
      `${expected(left)} ${left === 1 ? "building" : "buildings"} not assessed${share >= 0.01 ? ` (${percent(share)} of the value)` : ""}`,
    many > 0 && `${many} ${many === 1 ? "warning" : "warnings"}`,
  ];
  const text = `Read first: ${words.filter(Boolean).join(", and ") || "what is left out"}`;
  return {
    element,
    pointer: h("button.caution-pointer", { type: "button", onclick: () => element.focus() }, text),
  };
}
