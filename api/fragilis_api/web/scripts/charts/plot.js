// A chart of lines, bands and points. The pointer or the arrow keys read values off it.
//
// An axis is {label, min?, max?, log?, whole?, format?}.
// A series is {x, y, colour, name?, dash?, low?, high?, shape?, hollow?, sizes?, line?, label?, about?}.
// `name` puts it in the legend, and `about` names it only in the table of values.
// One with a `shape` is drawn as points, and also as a line if `line` is set.

import { drawToWidth, fill, h, newId, svg } from "../dom.js";
import { figure, number } from "../format.js";
import { scale } from "./scales.js";
import { valueAt, valuesOf } from "./values.js";

const MARGIN = { left: 62, right: 16, top: 12, bottom: 46 };
const SHAPES = [
  (r) => `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`,
  (r) => `m${-0.9 * r},${-0.9 * r}h${1.8 * r}v${1.8 * r}h${-1.8 * r}z`,
  (r) => `m0,${-1.2 * r}l${1.15 * r},${2 * r}h${-2.3 * r}z`,
  (r) => `m0,${-1.25 * r}l${1.25 * r},${1.25 * r}l${-1.25 * r},${1.25 * r}l${-1.25 * r},${-1.25 * r}z`,
  (r) => `m0,${1.2 * r}l${1.15 * r},${-2 * r}h${-2.3 * r}z`,
];

/** `readable` suits series whose x increases. `keys` are further entries of the legend. */
export function plot({ title, x, y, series, keys = [], height = 340, readable = true }) {
  const entries = series.filter((one) => one.name).map((one) => ({ series: one, value: h("output") }));
  const place = h("output.place");
  const legend = h(
    "figcaption.legend",
    { "aria-live": "polite" },
    entries.map((entry) => h("span", swatch(entry.series), entry.series.name, entry.value)),
    keys.map((key) => h("span.muted", swatch(key), key.name)),
  );
  const report = (at) => {
    fill(place, at != null && `at ${x.label} = ${(x.format ?? figure)(at)}`);
    for (const { series, value } of entries)
      fill(value, at != null && (y.format ?? figure)(valueAt(series, at)));
  };
  const canvas = h("div.canvas", { style: { height: `${height}px` } });
  drawToWidth(canvas, (width) => {
    const across = scale(
      x,
      series.flatMap((one) => one.x),
      [MARGIN.left, width - MARGIN.right],
      width / 80,
    );
    const up = scale(
      y,
      series.flatMap((one) => [...one.y, ...(one.high ?? [])]),
      [height - MARGIN.bottom, MARGIN.top],
      height / 55,
    );
    const clip = newId();
    const chart = svg(
      "svg",
      { width, height, role: "img", "aria-label": `${title}: ${y.label} against ${x.label}` },
      svg(
        "clipPath",
        { id: clip },
        svg("rect", {
          x: MARGIN.left - 6,
          width: width - MARGIN.left - MARGIN.right + 12,
          height: height - MARGIN.bottom + 10,
        }),
      ),
      axes(x, y, across, up),
      svg(
        "g",
        { "clip-path": `url(#${clip})` },
        [band, line, points].map((layer) => series.map((one) => layer(one, across, up))),
      ),
      series.map((one) => curveLabel(one, across, up)),
    );
    if (readable && entries.length) addCursor(chart, across, up, report);
    return chart;
  });
  return h("div.chart", h("figure.plot", place, canvas, legend), valuesOf({ title, x, y, series, readable }));
}

function axes(x, y, across, up) {
  const [left, right, bottom, top] = [
    across.at(across.low),
    across.at(across.high),
    up.at(up.low),
    up.at(up.high),
  ];
  const tickText = (axis, tick) =>
    (axis.tick ?? (axis.log ? (value) => value.toExponential(0) : number))(tick);
  return [
    across.ticks.map((tick) => [
      svg("path.grid", { d: `M${across.at(tick)},${bottom}V${top}` }),
      svg("text.tick", { x: across.at(tick), y: bottom + 18, "text-anchor": "middle" }, tickText(x, tick)),
    ]),
    up.ticks.map((tick) => [
      svg("path.grid", { d: `M${left},${up.at(tick)}H${right}` }),
      svg("text.tick", { x: left - 7, y: up.at(tick) + 4, "text-anchor": "end" }, tickText(y, tick)),
    ]),
    svg("path.axis", { d: `M${left},${top}V${bottom}H${right}` }),
    svg("text.axis-label", { x: (left + right) / 2, y: bottom + 39 }, x.label),
    svg("text.axis-label", { transform: `translate(13,${(top + bottom) / 2}) rotate(-90)` }, y.label),
  ];
}

/** The pixel positions of the points that can be drawn, each with its index. */
const pixels = (xs, ys, across, up) =>
  xs
    .map((x, index) => [across.at(x), up.at(ys[index] ?? NaN), index])
    .filter(([x, y]) => Number.isFinite(x) && Number.isFinite(y));

const through = (places) => `M${places.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;

function band({ x, low, high, colour }, across, up) {
  if (!low) return null;
  const outline = [...pixels(x, low, across, up), ...pixels(x, high, across, up).reverse()];
  return svg("path.band", { d: `${through(outline)}z`, fill: colour });
}

function line(series, across, up) {
  const places = pixels(series.x, series.y, across, up);
  if (!places.length || (series.shape != null && !series.line)) return null;
  return stroke(through(places), series);
}

const stroke = (d, { colour, dash, thin }) =>
  svg("path.line", { d, stroke: colour, "stroke-dasharray": dash, "stroke-width": thin ? 1.1 : 2.2 });

function points(series, across, up) {
  if (series.shape == null) return null;
  return pixels(series.x, series.y, across, up).map(([x, y, index]) =>
    marker(x, y, series.sizes?.[index] ?? 3.2, series),
  );
}

const marker = (x, y, size, { shape, colour, hollow }) =>
  svg(hollow ? "path.point.hollow" : "path.point", {
    d: `M${x},${y}${SHAPES[shape % SHAPES.length](size)}`,
    fill: hollow ? "white" : colour,
    stroke: hollow ? colour : "white",
  });

/** Writes `label.text` across a rising curve where it passes `label.at`, if there is room. */
function curveLabel({ x, y, label }, across, up) {
  const index = label ? y.findIndex((value) => value >= label.at) : -1;
  if (index < 0) return null;
  const [middle, half] = [across.at(x[index]), 3.5 * label.text.length];
  if (middle - half < across.at(across.low) || middle + half > across.at(across.high)) return null;
  return svg("text.curve-label", { x: middle, y: up.at(y[index]) + 4, "text-anchor": "middle" }, label.text);
}

function swatch(series) {
  return svg(
    "svg",
    { width: 28, height: 14, "aria-hidden": "true" },
    series.band && svg("rect.band", { width: 28, height: 14, fill: series.colour }),
    !series.band && (series.shape == null || series.line) && stroke("M0,7H28", series),
    series.shape != null && marker(14, 7, 4, series),
  );
}

function addCursor(chart, across, up, report) {
  const cursor = svg("path.cursor");
  const step = (across.ticks[1] - across.ticks[0] || across.high - across.low) / 10;
  let position = null;
  const move = (to) => {
    position = to == null ? null : Math.min(Math.max(Math.round(to / step) * step, across.low), across.high);
    cursor.setAttribute(
      "d",
      position == null ? "" : `M${across.at(position)},${up.at(up.low)}V${up.at(up.high)}`,
    );
    report(position);
  };
  chart.append(cursor);
  chart.setAttribute("tabindex", 0);
  chart.addEventListener("pointermove", (event) => {
    const share =
      (event.clientX - chart.getBoundingClientRect().left - MARGIN.left) /
      (across.at(across.high) - MARGIN.left);
    move(across.low + share * (across.high - across.low));
  });
  chart.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    move((position ?? across.low) + direction * step * (event.shiftKey ? 10 : 1));
  });
  for (const name of ["pointerleave", "blur"]) chart.addEventListener(name, () => move(null));
}
