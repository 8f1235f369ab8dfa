// A chart's values as tables, for those who cannot see it or who want the numbers.

import { figure } from "../format.js";
import { folded } from "../ui/layout.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";
import { scale } from "./scales.js";

const MOST_ROWS_OF_LINES = 25;

const nameOf = (series) => series.about ?? series.name;

export function valueAt({ x, y }, at) {
  const next = x.findIndex((value) => value >= at);
  if (next < 0 || (next === 0 && x[0] > at)) return null;
  if (x[next] === at) return y[next];
  if (y[next] == null || y[next - 1] == null) return null;
  return y[next - 1] + ((at - x[next - 1]) / (x[next] - x[next - 1])) * (y[next] - y[next - 1]);
}

/** Lines over the same x, side by side: at their own points if these are few, and otherwise at round values. */
function sideBySide(title, x, y, lines) {
  const [{ x: own }, format] = [lines[0], y.format ?? figure];
  const round = () =>
    scale(x, own, [0, 1], MOST_ROWS_OF_LINES / 2).ticks.filter((at) => at >= own[0] && at <= own.at(-1));
  const columnsOf = (line) =>
    [
      ["", line.y],
      [", low", line.low],
      [", high", line.high],
    ].map(
      ([part, values]) =>
        values && numberColumn(nameOf(line) + part, (at) => valueAt({ x: own, y: values }, at), format),
    );
  return longTable(
    `${title}: ${y.label}`,
    [numberColumn(x.label, (at) => at, x.format), ...lines.flatMap(columnsOf)],
    own.length > MOST_ROWS_OF_LINES ? round() : own,
  );
}

function pointByPoint(title, x, y, series) {
  const rows = series.flatMap((one) =>
    one.x.map((at, index) => ({ name: nameOf(one), x: at, y: one.y[index] })),
  );
  const columns = [
    series.some(nameOf) && textColumn("Of", "name"),
    numberColumn(x.label, "x", x.format),
    numberColumn(y.label, "y", y.format),
  ];
  return longTable(`${title}: points`, columns, rows);
}

/** A series with neither `name` nor `about` is a guide, and is left out if there are others. */
export const valuesOf = ({ title, x, y, series, readable }) =>
  folded("The values as a table", () => {
    const listed = series.some(nameOf) ? series.filter(nameOf) : series;
    const isLine = (one) => readable && one.shape == null && nameOf(one);
    const lines = listed.filter((one) => isLine(one) && String(one.x) === String(listed.find(isLine).x));
    const rest = listed.filter((one) => !lines.includes(one));
    return [
      lines.length > 0 && sideBySide(title, x, y, lines),
      rest.length > 0 && pointByPoint(title, x, y, rest),
    ];
  });
