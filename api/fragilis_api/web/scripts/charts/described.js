// The plots that a method or a kind of job describes as data: see `Plot` in the API reference.

import { h } from "../dom.js";
import { lineColour } from "./colours.js";
import { plot } from "./plot.js";

function follow(value, [name, ...rest]) {
  if (name === undefined || value == null) return value;
  return Array.isArray(value)
    ? value.map((item) => follow(item, [name, ...rest]))
    : follow(value[name], rest);
}

const lines = (values) => (values?.some(Array.isArray) ? values : [values]).map((line) => line ?? []);

/** Nothing, where there is no point to draw. */
export function describedPlot(about, value) {
  const [xs, ys, names] = [about.x, about.y, about.names].map(
    (path) => path && follow(value, path.split(".")),
  );
  const across = lines(xs);
  const log = about.logarithmic;
  const isDrawn = (point) => point.every((number) => number != null && (!log || number > 0));
  const series = lines(ys).map((up, index) => {
    const points = across[across.length > 1 ? index : 0].map((x, at) => [x, up[at]]).filter(isDrawn);
    return {
      name: names && `${about.name_prefix}${names[index]}`,
      about: names ? undefined : `Line ${index + 1}`,
      x: points.map(([x]) => x),
      y: points.map(([, y]) => about.y_factor * y),
      colour: lineColour(index),
      shape: index,
      line: about.joined,
    };
  });
  if (!series.some((one) => one.x.length)) return null;
  const axes = { x: { label: about.x_label, log }, y: { label: about.y_label, log } };
  return h("div", h("h3", about.title), plot({ title: about.title, ...axes, series, readable: false }));
}
