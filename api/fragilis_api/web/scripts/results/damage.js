// Where damage gathers in a frame: under some records, or among the analyses behind a set of curves.

import { STATES, frameDrawing } from "../charts/frame.js";
import { fill, h } from "../dom.js";
import { UNKNOWN, capitalised, count, percent } from "../format.js";
import { field, fields, select } from "../ui/fields.js";
import { columns, headlines, hint } from "../ui/layout.js";
import { empty } from "../ui/states.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";

const rising = (values) => values.toSorted((a, b) => a - b);
/** The value that at least half of them reach. */
const middle = (values) => rising(values)[Math.floor(values.length / 2)];
const indexOfMost = (values) => values.indexOf(Math.max(...values));
const fromTheTop = (values) => values.map((_, storey) => storey).reverse();
const wholePercent = (share) => `${Math.round(100 * share)}%`;
const gradeName = (grade) => (grade ? `D${grade}` : "None");

/** Results from before members had states tell only which hinges turned. */
function yieldedMembers(hinges) {
  const names = new Set(hinges.map(({ hinge }) => hinge.split("-").slice(0, 3).join("-")));
  return [...names]
    .map((name) => name.split("-"))
    .map(([kind, storey, place]) => ({ kind, storey: +storey, place: +place, state: "yielded" }));
}

/** Each element in the state that it reached in at least half of the runs. */
function typicalDamage(runs) {
  const all = runs.flatMap((run) => [
    ...(run.members ?? yieldedMembers(run.hinges)),
    ...(run.elements ?? []),
  ]);
  const byElement = Map.groupBy(all, ({ kind, storey, place }) => `${kind} ${storey} ${place}`);
  const typical = [...byElement.values()].map((found) => {
    const states = STATES[found[0].kind];
    return {
      ...found[0],
      state: states[middle(runs.map((_, index) => states.indexOf(found[index]?.state ?? "intact")))],
    };
  });
  return typical.filter(({ state }) => state !== "intact");
}

function tally(damaged, kind, storey) {
  const here = damaged.filter((one) => one.kind === kind && one.storey === storey + 1);
  const counts = STATES[kind].map((state) => [
    here.filter((one) => one.state === state).length,
    state.replace("-", " "),
  ]);
  return (
    counts
      .filter(([many]) => many)
      .reverse()
      .map((pair) => pair.join("\u00a0"))
      .join(", ") || UNKNOWN
  );
}

function underRecords(outline, runs) {
  const damaged = typicalDamage(runs);
  const byStorey = outline.storey_heights.map((_, storey) =>
    runs.map((run) => run.peak_storey_drift[storey]),
  );
  const drifts = byStorey.map(middle);
  const worst = drifts.map(
    (_, storey) => runs.filter((run) => indexOfMost(run.peak_storey_drift) === storey).length,
  );
  const [storey, areSeveral] = [indexOfMost(worst), runs.length > 1];
  const grades = runs.map((run) => run.grade?.grade).filter((grade) => grade != null);
  const range = (values, format) =>
    new Set(values).size > 1 && `from ${format(Math.min(...values))} to ${format(Math.max(...values))}`;
  const kinds = [
    "column",
    "beam",
    outline.panels.length > 0 && "panel",
    outline.untied_joints && "joint",
  ].filter(Boolean);
  const shown = [
    textColumn("Storey", (index) => index + 1),
    numberColumn("Drift", (index) => drifts[index], percent),
    ...kinds.map((kind) => textColumn(`${capitalised(kind)}s`, (index) => tally(damaged, kind, index))),
  ];
  return [
    headlines([
      [
        "Largest drift in",
        `Storey ${storey + 1}`,
        areSeveral && `in ${worst[storey]} of ${count(runs.length, "record")}`,
      ],
      ["Its peak drift", percent(drifts[storey]), range(byStorey[storey], percent)],
      grades.length > 0 && [
        "EMS-98 grade",
        gradeName(middle(grades)),
        range(grades, (grade) => (grade ? `D${grade}` : "none")),
      ],
      ["Collapses", `${runs.filter((run) => run.collapsed).length} of ${runs.length}`],
    ]),
    columns(
      frameDrawing(outline, { damaged, bars: { title: "Peak drift", values: drifts, format: percent } }),
      table("Damage by storey", shown, fromTheTop(drifts)),
    ),
    hint(
      areSeveral && "Each figure and state is the one reached under at least half of the records. ",
      "A beam or a joint belongs to the storey below it.",
      runs.some((run) => !run.members) && " This older result tells only whether each member yielded.",
    ),
  ];
}

/** `runs` are those of a `response` job. */
export function damageUnderRecords(outline, runs) {
  const finished = runs.filter((run) => run.peak_storey_drift);
  if (!finished.length) return empty("No run converged", "There is no damage to show.");
  const choice = select([
    ["", `All ${finished.length} together`],
    ...finished.map((run, index) => [String(index), run.record]),
  ]);
  const view = h("div.stack");
  const draw = () => fill(view, underRecords(outline, choice.value ? [finished[choice.value]] : finished));
  choice.addEventListener("input", draw);
  draw();
  return [view, finished.length > 1 && fields(field("Records shown", choice))];
}

/** `states` are those of a Monte Carlo working that say what governed them. */
export function governingDamage(outline, states) {
  const choice = select(
    states.map(({ name }) => name),
    states.at(-1).name,
  );
  const drawing = h("div");
  const draw = () => {
    const { storeys } = states[choice.selectedIndex].governing;
    fill(
      drawing,
      frameDrawing(outline, {
        bars: { title: `Decides ${choice.value}`, values: storeys, format: wholePercent },
      }),
    );
  };
  choice.addEventListener("input", draw);
  draw();
  const shares = (pairs) =>
    pairs
      .filter(([, share]) => share >= 0.005)
      .sort((a, b) => b[1] - a[1])
      .map(([name, share]) => `${name}\u00a0(${wholePercent(share)})`)
      .join(", ");
  const shown = [
    textColumn("Grade", "name"),
    textColumn("Storey", ({ governing }) =>
      shares(governing.storeys.map((share, index) => [index + 1, share])),
    ),
    textColumn("Elements", ({ governing }) =>
      shares(Object.entries(governing.elements).map(([kind, share]) => [`${kind}s`, share])),
    ),
  ];
  return [
    hint(
      "The share of the sampled frames in which each storey, and each kind of element, brought the building to a grade.",
    ),
    columns(
      h("div.stack", drawing, fields(field("Grade drawn", choice))),
      table("What decides each grade", shown, states),
    ),
  ];
}
