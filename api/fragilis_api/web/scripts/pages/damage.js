// Where damage gathers in the building of a fragility job.

import { get, listAll, post } from "../api.js";
import { fill, h } from "../dom.js";
import { figure, withUnit } from "../format.js";
import { outlineOf } from "../jobs/outline.js";
import { progressPanel } from "../jobs/progress.js";
import { jobsAfter } from "../jobs/related.js";
import { damageUnderRecords, governingDamage } from "../results/damage.js";
import { canWrite } from "../session.js";
import { attempt, link, submit } from "../ui/actions.js";
import { field, fields, named, numberInput, read, select } from "../ui/fields.js";
import { card, heading, hint } from "../ui/layout.js";
import { engineersPath, fragilityJob, nextStep } from "../ui/path.js";
import { announce, warnings } from "../ui/states.js";

const SYNTHETIC_MOTIONS = 11;

export async function damagePage({ id, signal }) {
  const { job, result, place } = await fragilityJob(id);
  const model = result.prior ?? result.model;
  const [outline, sets, after, { unit }] = await Promise.all([
    outlineOf(job.request),
    listAll("v1/record-sets"),
    jobsAfter(job, model.id),
    get(`v1/models/${model.id}/curves`).catch(() => ({ unit: "" })),
  ]);
  const governed = result.working.states?.filter((state) => state.governing) ?? [];
  const view = h("div.stack");

  const show = async (response) => {
    const { runs, warnings: cautions } = await get(`v1/jobs/${response.id}/result`);
    const { intensity, level } = response.request.scale_to;
    fill(
      view,
      h("h3.ruled", `At ${intensity} = ${level} ${intensity === model.intensity ? unit : ""}`),
      damageUnderRecords(outline, runs),
      warnings(cautions, "About these runs"),
      h("div.actions", link("Open every run", `#/jobs/${response.id}`)),
    );
  };
  const shake = async (request) => {
    const { element, ended } = progressPanel(await post("v1/jobs", request), signal);
    fill(view, element);
    const response = await ended.finally(() => fill(view));
    if (response.status !== "succeeded") throw new Error(response.error ?? "The job was cancelled.");
    await show(response);
    announce("The damage is drawn below.");
  };
  const earlier = after.find(({ kind, request }) => kind === "response" && request.scale_to);
  if (earlier) await show(earlier);

  return [
    heading("Where damage gathers", { back: ["Jobs", "#/jobs"], about: job.name }),
    engineersPath("damage", place),
    card(
      "At a level of shaking",
      hint(
        "This shakes the typical frame, with its specified strengths, under each record in turn.",
        model.provenance.calibrated &&
          " The levels on offer are the medians as simulated, before the curves were calibrated.",
      ),
      canWrite() && shakingForm(job, model, unit, sets, shake),
      view,
    ),
    governed.length > 0 && card("Behind the curves", governingDamage(outline, governed)),
    nextStep("damage", place),
  ];
}

function shakingForm({ name, request }, model, unit, sets, shake) {
  const medians = model.provenance.calibrated?.simulated_medians ?? model.states.map(({ median }) => median);
  const levels = model.states.map((state, index) => [
    String(Number(medians[index].toPrecision(3))),
    `${state.name}: ${figure(medians[index])} ${unit}`,
  ]);
  const state = select([...levels, ["", "Another level"]], levels[Math.floor(levels.length / 2)][0]);
  const level = numberInput(state.value, { min: 1e-4, max: 1e4 });
  const records = select(
    [["", `${SYNTHETIC_MOTIONS} new synthetic motions`], ...named(sets)],
    request.method?.records,
  );
  state.addEventListener("input", () => state.value && (level.value = state.value));
  level.addEventListener(
    "input",
    () => (state.value = levels.some(([value]) => value === level.value) ? level.value : ""),
  );

  const synthesise = async () => {
    const { soil, seed, method } = request;
    const made = await post("v1/record-sets/synthetic", {
      soil,
      seed,
      generator: method?.generator,
      count: SYNTHETIC_MOTIONS,
    });
    records.append(h("option", { value: made.id, selected: true }, made.name));
    return made.id;
  };
  const [run, outcome] = [submit("Shake the frame"), h("div")];
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(run, outcome, async () =>
      shake({
        kind: "response",
        name: `Damage at ${model.intensity} = ${read(level)}: ${name}`.slice(0, 200),
        building: request.building,
        soil: request.soil,
        records: records.value || (await synthesise()),
        scale_to: { intensity: model.intensity, level: read(level) },
      }),
    );
  };
  return h(
    "form.stack",
    { onsubmit },
    fields(
      field("At the median of", state),
      field(withUnit(model.intensity, unit), level),
      field("Records", records),
    ),
    h("div.actions", run),
    outcome,
  );
}
