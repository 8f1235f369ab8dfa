// The result of a `response` job: time histories of one frame.

import { lineColour } from "../charts/colours.js";
import { plot } from "../charts/plot.js";
import { fill, h } from "../dom.js";
import { figure, number, percent } from "../format.js";
import { outlineOf } from "../jobs/outline.js";
import { link } from "../ui/actions.js";
import { field, fields, select } from "../ui/fields.js";
import { card, columns, headlines } from "../ui/layout.js";
import { empty, warnings } from "../ui/states.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";
import { everyFigure } from "../ui/tree.js";
import { damageUnderRecords } from "./damage.js";
import { pushoverPlot } from "./working.js";

const G = 9.80665;
const largest = (values) => values && Math.max(...values.map(Math.abs));

export async function responseResult(result, request, described, job) {
  const { periods, modal_mass_ratios: masses, runs, frame, pushovers, warnings: cautions } = result;
  const choice = select(runs.map((run, index) => [String(index), run.record]));
  const detail = h("div.stack");
  const draw = () => fill(detail, runDetail(runs[choice.value]));
  choice.addEventListener("input", draw);
  draw();
  const summary = [
    textColumn("Record", "record"),
    textColumn("Outcome", ({ outcome }) =>
      h(outcome === "survived" ? "span.badge" : "span.badge.caution", outcome),
    ),
    numberColumn("Scale", "scale", number),
    numberColumn("Peak storey drift", (run) => largest(run.peak_storey_drift), percent),
    numberColumn("Residual drift", (run) => largest(run.residual_storey_drift), percent),
    numberColumn(
      "Peak floor acceleration (g)",
      (run) => run.peak_floor_acceleration && largest(run.peak_floor_acceleration) / G,
    ),
    numberColumn("Park-Ang index", (run) => run.damage?.["park-ang"]),
    textColumn("EMS-98", ({ grade }) =>
      grade?.grade ? `D${grade.grade}: ${grade.element}s, storey ${grade.storey}` : figure(null),
    ),
  ];
  return [
    card(
      "Where damage gathers",
      damageUnderRecords(frame ?? (await outlineOf(request)), runs),
      warnings(cautions),
    ),
    card(
      "Response",
      headlines(
        periods
          .slice(0, 3)
          .map((period, mode) => [
            `Mode ${mode + 1}`,
            `${figure(period)} s`,
            `${percent(masses[mode])} of the mass`,
          ]),
      ),
      longTable("Runs", summary, runs),
      h("div.actions", link("Make an OpenSees script", `#/opensees?from=${job.id}`)),
    ),
    pushovers.length > 0 && card("Pushover", pushoverPlot(pushovers, [])),
    card("One record", fields(field("Record", choice)), detail),
  ];
}

function runDetail(run) {
  if (!run.peak_storey_drift) return empty("This run did not converge", "It gives no drifts.");
  const { histories, ...figures } = run;
  return [
    columns(driftProfile(run), histories && historyPlots(histories)),
    everyFigure("Every figure of this run", figures),
  ];
}

function driftProfile(run) {
  const steps = (name, drifts, index) => ({
    name,
    x: drifts.flatMap((drift) => [100 * Math.abs(drift), 100 * Math.abs(drift)]),
    y: drifts.flatMap((_, storey) => [storey, storey + 1]),
    colour: lineColour(3 * index),
    dash: index ? "8 4" : null,
  });
  const series = [
    steps("peak", run.peak_storey_drift, 0),
    run.residual_storey_drift && steps("residual", run.residual_storey_drift, 1),
  ];
  return plot({
    title: "Drift profile",
    x: { label: "Storey drift (%)" },
    y: { label: "Floor", whole: true },
    series: series.filter(Boolean),
    readable: false,
    height: 280,
  });
}

function historyPlots({
  interval,
  floor_displacement: floors,
  base_shear: shear,
  ground_acceleration: ground,
  hinges,
}) {
  const one = (title, across, up, x, y) =>
    plot({
      title,
      x: { label: across },
      y: { label: up },
      series: [{ name: title, x, y, colour: lineColour(0), thin: true }],
      readable: false,
      height: 280,
    });
  const times = ground.map((_, step) => step * interval);
  const scaled = (values, factor) => values.map((value) => value * factor);
  return [
    one("roof", "Time (s)", "Displacement (mm)", times, scaled(floors.at(-1), 1000)),
    one("ground", "Time (s)", "Acceleration (g)", times, scaled(ground, 1 / G)),
    one("base", "Time (s)", "Shear (kN)", times, scaled(shear, 1e-3)),
    Object.entries(hinges).map(([name, loops]) =>
      one(
        name,
        "Plastic rotation (rad)",
        "Moment (kN m)",
        loops.plastic_rotation,
        scaled(loops.moment, 1e-3),
      ),
    ),
  ];
}
