// A chart's values as tables, for those who cannot see it or who want the numbers.

import { figure } from "../format.js";
import { folded } from "../ui/layout.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";

const MOST_ROWS_OF_LINES = 25;

const nameOf = (series) => series.about ?? series.name;

/** Lines over the same x, side by side, at evenly spaced places. */
function sideBySide(title, x, y, lines) {
  const [{ x: places }, format] = [lines[0], y.format ?? figure];
  const step = Math.ceil(places.length / MOST_ROWS_OF_LINES);
  const rows = places.map((_, index) => index).filter((index) => (places.length - 1 - index) % step === 0);
  const column = (line) => numberColumn(nameOf(line), (index) => line.y[index], format);
  return longTable(
    `${title}: ${y.label}`,
    [numberColumn(x.label, (index) => places[index], x.format), ...lines.map(column)],
    rows,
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
