// The damage probability matrix: a row per state and a column per MMI.

import { get } from "../api.js";
import { h } from "../dom.js";
import { hint } from "../ui/layout.js";
import { notes, warnings } from "../ui/states.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";

const ROMAN = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];

function shaded(probability) {
  const text = probability > 0 && probability < 0.0005 ? "<0.1" : (100 * probability).toFixed(1);
  return h("span.shaded", { style: { background: `rgb(86 180 233 / ${0.75 * probability})` } }, text);
}

export async function damageMatrix(model) {
  let matrix;
  try {
    matrix = await get(`v1/models/${model.id}/damage-matrix`);
  } catch (error) {
    if (error.status === 422) return notes([error.message], "This model has no damage matrix");
    throw error;
  }
  const levels = matrix.mmi.map((mmi, row) =>
    numberColumn(ROMAN[mmi], (_, state) => matrix.probabilities[row][state], shaded),
  );
  return [
    table("Damage matrix", [textColumn("MMI", (state) => state), ...levels], matrix.states),
    hint("The percentage of buildings in each state. Relation to MMI: ", matrix.relation),
    warnings(
      matrix.warnings.filter((text) => !model.warnings.includes(text)),
      "About this matrix",
    ),
  ];
}
