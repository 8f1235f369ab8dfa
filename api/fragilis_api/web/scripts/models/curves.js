// A model's curves and states, alone, beside its prior, or laid over other models.

import { get } from "../api.js";
import { lineColour, lineDash } from "../charts/colours.js";
import { plot } from "../charts/plot.js";
import { h } from "../dom.js";
import {
  UNKNOWN,
  capitalised,
  figure,
  number,
  percent,
  supported,
  withInterval,
  withUnit,
} from "../format.js";
import { field, numberInput, read, select } from "../ui/fields.js";
import { columns, headlines, hint } from "../ui/layout.js";
import { Slot } from "../ui/states.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";

const GREY = "#5b6874";
export const PROBABILITY = { label: "Probability of reaching the state", min: 0, max: 1, format: percent };
const yAxis = (model) =>
  model.functions ? { ...PROBABILITY, label: "Mean share that is lost" } : PROBABILITY;

export const modelLink = (model) => h("a", { href: `#/models/${model.id}` }, model.name);

const fetchOne = (model, upTo) => get(`v1/models/${model.id}/curves${upTo ? `?up_to=${upTo}` : ""}`);

/** The tables of several models, all up to one intensity that shows each model and its observations. */
export async function tabulate(models) {
  const own = await Promise.all(models.map((model) => fetchOne(model)));
  const limits = own.map((curves) => curves.levels.at(-1));
  const upTo = Math.max(...limits, ...models.flatMap((model) => model.observed?.levels ?? []));
  return Promise.all(
    models.map((model, index) => (limits[index] === upTo ? own[index] : fetchOne(model, upTo))),
  );
}

const intensityAxis = (curves) => ({
  label: withUnit(curves.intensity, curves.unit),
  max: curves.levels.at(-1),
});

/** Later states are named lower down, so that the names do not meet. */
const stateLabel = (text, index, count) => ({ text, at: 0.85 - (0.7 * index) / count });

function shares(points, index) {
  return {
    x: points.levels,
    y: points.reached.map((row, level) => row[index] / points.totals[level]),
    shape: index,
    colour: lineColour(index),
  };
}

const EVERY_STATE = " ";
const middleState = ({ curves }) => curves[Math.floor(curves.length / 2)].state;

/** Bands that overlap cannot be read, so only the state `banded` has its band, unless it is EVERY_STATE. */
export function curvesPlot(model, curves, { simulated, observed } = model, banded = middleState(curves)) {
  const most = observed && Math.max(...observed.totals);
  const sizes = observed?.totals.map((total) => 3 + 4.5 * Math.sqrt(total / most));
  const series = curves.curves.flatMap(({ state, probability, low, high }, index) => [
    {
      name: state,
      x: curves.levels,
      y: probability,
      ...([state, EVERY_STATE].includes(banded) && { low, high }),
      colour: lineColour(index),
      dash: lineDash(index),
      label: stateLabel(state, index, curves.curves.length),
    },
    simulated && { ...shares(simulated, index), about: `${state}, simulated`, hollow: true },
    observed && { ...shares(observed, index), about: `${state}, observed`, sizes },
  ]);
  const keys = [
    curves.curves[0].low &&
      banded && {
        name: banded === EVERY_STATE ? "90% bands" : `90% band of ${banded}`,
        band: true,
        colour:
          banded === EVERY_STATE
            ? GREY
            : lineColour(curves.curves.findIndex(({ state }) => state === banded)),
      },
    simulated && { name: "simulated", shape: 0, hollow: true, colour: GREY },
    observed && { name: "observed; larger for more buildings", shape: 0, colour: GREY },
  ];
  return plot({
    title: model.name,
    x: intensityAxis(curves),
    y: yAxis(model),
    series: series.filter(Boolean),
    keys: keys.filter(Boolean),
    height: 380,
  });
}

/** Colour marks the state, and the dash the model. With one `state`, both mark the model, and the first has its band. */
export function overlayPlot(models, tables, state) {
  const states = [...new Set(tables.flatMap((curves) => curves.curves.map((curve) => curve.state)))];
  const series = tables.flatMap(({ levels, curves }, place) =>
    curves
      .filter((curve) => !state || curve.state === state)
      .map((curve, index) => ({
        about: `${models[place].name}: ${curve.state}`,
        label: !state && place === 0 && stateLabel(curve.state, index, curves.length),
        x: levels,
        y: curve.probability,
        dash: lineDash(place),
        colour: lineColour(state ? place : states.indexOf(curve.state)),
        ...(state && { name: models[place].name }),
        ...(state && place === 0 && { low: curve.low, high: curve.high }),
      })),
  );
  const keys = [
    ...states.map((name, index) => ({ name, colour: lineColour(index) })),
    ...models.map(({ name }, place) => ({ name, colour: GREY, dash: lineDash(place) })),
  ];
  const band = series[0]?.low ? [{ name: "90% band of the first", band: true, colour: lineColour(0) }] : [];
  return plot({
    title: "Several models",
    x: intensityAxis(tables[0]),
    y: yAxis(models[0]),
    series,
    keys: state ? band : keys,
    height: 420,
  });
}

/** A damaged building has already reached its lesser states, which is stored as a median next to zero. */
export const isCertain = ({ median }) => median <= 1e-7;

export const medianText = (state) =>
  isCertain(state) ? "certain" : withInterval(state.median, ...(state.median_interval ?? []));

/** The shaking at which half of such buildings reach each state. */
function medianHeadlines({ states, intensity }, unit) {
  const entry = (state) => {
    if (isCertain(state)) return [capitalised(state.name), "certain"];
    const [median, low, high] = supported(state.median, ...(state.median_interval ?? []));
    const remarks = [low && `${low} to ${high}`, state.extrapolated && "extrapolated"].filter(Boolean);
    return [capitalised(state.name), `${median}\u00a0${unit}`, remarks.join("; ")];
  };
  const bounds = states.some((state) => state.median_interval) ? ", with its 90% interval" : "";
  return [
    h("p.muted", `The ${intensity} at which the chance of reaching each state is one half${bounds}.`),
    headlines(states.map(entry)),
  ];
}

const samplingBounds = ({ median, sampling_interval: bounds }) =>
  supported(median, ...(bounds ?? []))
    .slice(1)
    .join(" to ") || UNKNOWN;

export function statesTable(model, prior, unit) {
  const before = (state) => prior.states.find(({ name }) => name === state.name);
  const remark = (state) =>
    [state.extrapolated && "extrapolated", state.table && "given by points"].filter(Boolean).join(", ");
  return table(
    "Damage states",
    [
      textColumn("State", "name"),
      model.damage_measure &&
        model.damage_measure !== "ems-98" &&
        numberColumn(`Begins at (${model.damage_measure})`, "threshold", number),
      prior &&
        numberColumn(withUnit("Prior median", unit), before, (state) =>
          state ? medianText(state) : UNKNOWN,
        ),
      numberColumn(withUnit("Median", unit), (state) => state, medianText),
      model.states.some((state) => state.sampling_interval) &&
        numberColumn(withUnit("From sampling alone", unit), (state) => state, samplingBounds),
      prior && numberColumn("Prior β", (state) => before(state)?.beta),
      numberColumn("β", "beta", figure),
      model.states.some(remark) &&
        textColumn("Note", (state) => (remark(state) ? h("span.badge.caution", remark(state)) : UNKNOWN)),
    ],
    model.states,
  );
}

/** A chart of `draw(tables)` with a field for the end of its axis. `redraw()` draws it again. */
export function withAxisLimit(models, tables, draw) {
  const [chart, limit] = [new Slot(), numberInput(null, { placeholder: "Automatic", min: 0.001, max: 1e4 })];
  const redraw = () =>
    chart.load(async () => {
      const upTo = limit.validity.valid && read(limit);
      return draw(upTo ? await Promise.all(models.map((model) => fetchOne(model, upTo))) : tables);
    });
  limit.addEventListener("change", redraw);
  chart.show(draw(tables));
  return { chart: chart.element, limit: field(withUnit("Axis up to", tables[0].unit), limit), redraw };
}

/** The medians, `cautions`, the curves and the states; with a prior, the two side by side on the same axes. */
export async function modelCurves(model, prior, cautions) {
  const models = prior ? [model, prior] : [model];
  const tables = await tabulate(models);
  const states = tables[0].curves.map(({ state }) => state);
  const band = select(
    [...states, [EVERY_STATE, "All"], ["", "None"]],
    model.functions ? EVERY_STATE : middleState(tables[0]),
  );
  const panel = (title, ...given) => h("div", h("h3", title), curvesPlot(...given, band.value));
  const { chart, limit, redraw } = withAxisLimit(models, tables, ([curves, priorCurves]) =>
    prior
      ? columns(
          panel("Prior", prior, priorCurves, { simulated: prior.simulated, observed: model.observed }),
          panel("Posterior", model, curves, { observed: model.observed }),
        )
      : curvesPlot(model, curves, model, band.value),
  );
  band.addEventListener("input", redraw);
  if (model.functions)
    return [
      cautions,
      chart,
      h("div.tools", limit, hint("A band holds 90% of the ratios at each level of shaking.")),
    ];
  return [
    medianHeadlines(model, tables[0].unit),
    cautions,
    chart,
    h(
      "div.tools",
      tables[0].curves[0].low && field("Band of", band),
      limit,
      hint("To read values, point at the chart, or focus it and use the arrow keys."),
    ),
    statesTable(model, prior, tables[0].unit),
    hint(
      "Brackets hold 90% intervals, and β is the log standard deviation.",
      model.model_error &&
        ` The intervals and bands include a model error of ${figure(model.model_error.log_std)} in the logarithm of the median. ${model.model_error.basis}`,
      prior &&
        !prior.model_error &&
        " The prior's band leaves out any model error that the update adds, so it may be the narrower.",
    ),
  ];
}
