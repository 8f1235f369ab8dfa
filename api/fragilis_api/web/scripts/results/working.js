// What an engineer would check of a fragility method: the parts that its working holds, and its own plots.

import { lineColour } from "../charts/colours.js";
import { describedPlot } from "../charts/described.js";
import { plot } from "../charts/plot.js";
import { figure, number, percent } from "../format.js";
import { PROBABILITY } from "../models/curves.js";
import { columns, facts, folded, hint } from "../ui/layout.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";
import { everyFigure } from "../ui/tree.js";

const hasRows = (rows, key) => Array.isArray(rows) && rows[0]?.[key] !== undefined;

/** `methods` are those of `GET /v1/methods`. */
export function working(steps, model, methods) {
  const plots = methods.find(({ name }) => name === steps.method)?.plots ?? [];
  const pushovers = pushoversIn(steps);
  const marks = hasRows(steps.states, "base_shear") ? steps.states : [];
  const parts = [
    pushovers.length > 0 && pushoverPlot(pushovers, marks),
    hasRows(steps.curves, "lognormal") && computedPlot(steps),
    hasRows(steps.members, "median_pga") && weakestMembers(steps.members),
    ...plots.map((about) => describedPlot(about, steps)),
  ].filter(Boolean);
  return [
    hasRows(steps.states, "largest_misfit") &&
      hasRows(steps.levels, "unconverged") &&
      countedRuns(steps, model),
    steps.governing_storey && facts([["Governing storey", steps.governing_storey]]),
    parts.length > 1 ? columns(parts) : parts,
    hasRows(steps.choices, "name") && folded("What the class left open", sampledChoices(steps.choices)),
    everyFigure("Every figure of the working", steps),
  ];
}

function sampledChoices(choices) {
  const outcome = ({ shares, spread }) =>
    spread
      ? `${figure(spread[1])} (${figure(spread[0])} to ${figure(spread[2])})`
      : Object.entries(shares)
          .map(([value, share]) => `${value}: ${percent(share)}`)
          .join("; ");
  return table("Sampled choices", [textColumn("Choice", "name"), textColumn("Samples", outcome)], choices);
}

function pushoversIn(value) {
  if (value === null || typeof value !== "object") return [];
  return value.ending && Array.isArray(value.base_shear)
    ? [value]
    : Object.values(value).flatMap(pushoversIn);
}

function countedRuns(steps, model) {
  const states = [
    textColumn("State", "name"),
    textColumn("Basis", "basis"),
    numberColumn("Sampling error of the median", "sampling_error", percent),
    numberColumn("Largest misfit", "largest_misfit", percent),
    ...(steps.states.some((state) => state.governing)
      ? [textColumn("Governed by", ({ governing: by }) => (by ? `${by.element}s, storey ${by.storey}` : ""))]
      : []),
  ];
  const levels = [
    numberColumn(model.intensity, "level"),
    ...["runs", "elastic", "collapsed", "unconverged"].map((key) =>
      numberColumn(key[0].toUpperCase() + key.slice(1), key, number),
    ),
    numberColumn("Median damage", "median_damage"),
    numberColumn("Median roof drift", "median_roof_drift", percent),
  ];
  return [
    facts([
      ["Motions", steps.motions],
      ["Samples", number(steps.samples)],
      steps.periods && [
        "First period",
        `${figure(steps.periods[1])} s (${figure(steps.periods[0])} to ${figure(steps.periods[2])})`,
      ],
    ]),
    table("Fit of each state", states, steps.states),
    hint(
      "The sampling error is how far a median would move with other motions and other sampled frames. More samples reduce it, but not the model error.",
    ),
    folded("Runs at each level", () => table("Levels", levels, steps.levels)),
  ];
}

export function pushoverPlot(pushovers, states) {
  const curves = pushovers.map((pushover, index) => ({
    name: `push to the ${pushover.direction}, ended by ${pushover.ending}`,
    x: pushover.roof_displacement.map((metres) => 1000 * Math.abs(metres)),
    y: pushover.base_shear.map((newtons) => Math.abs(newtons) / 1000),
    colour: "#222222",
    dash: index ? "8 4" : null,
  }));
  const marks = states.map((point, index) => ({
    name: point.state,
    x: [1000 * Math.abs(point.roof_displacement)],
    y: [Math.abs(point.base_shear) / 1000],
    sizes: [6],
    shape: index,
    colour: lineColour(index),
  }));
  return plot({
    title: "Pushover",
    x: { label: "Roof displacement (mm)" },
    y: { label: "Base shear (kN)" },
    series: [...curves, ...marks],
    readable: false,
  });
}

function computedPlot({ levels, curves }) {
  const series = curves.flatMap((curve, index) => [
    {
      name: `${curve.state}, computed`,
      x: levels,
      y: curve.computed,
      colour: lineColour(index),
      shape: index,
    },
    {
      name: `${curve.state}, lognormal`,
      x: levels,
      y: curve.lognormal,
      colour: lineColour(index),
      thin: true,
    },
  ]);
  return plot({ title: "Computed and fitted curves", x: { label: "PGA (g)" }, y: PROBABILITY, series });
}

function weakestMembers(members) {
  const weakest = members.toSorted((a, b) => (a.median_pga ?? Infinity) - (b.median_pga ?? Infinity) || 0);
  const place = ({ member, storey, position }) => `${member} ${position}, storey ${storey}`;
  return table(
    "Weakest members",
    [
      textColumn("Weakest members", place),
      textColumn("Mode", "mode"),
      numberColumn("Median PGA (g)", "median_pga"),
    ],
    weakest.slice(0, 8),
  );
}
