import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { duration, moment } from "../format.js";
import { descriptions } from "../jobs/descriptions.js";
import { buildingOutline } from "../jobs/outline.js";
import { hasEnded, progressPanel, statusBadge } from "../jobs/progress.js";
import { aftershockResult } from "../results/aftershock.js";
import { calibrationResult } from "../results/calibration.js";
import { fragilityResult, sensitivityResult } from "../results/fragility.js";
import { inspectionResult } from "../results/inspection.js";
import { lossResult } from "../results/loss.js";
import { plainResult } from "../results/plain.js";
import { responseResult } from "../results/response.js";
import { retrofitResult } from "../results/retrofit.js";
import { eventSetResult, riskResult } from "../results/risk.js";
import { stockResult } from "../results/stock.js";
import { updateResult } from "../results/update.js";
import { validationResult } from "../results/validation.js";
import { deleteButton, downloads, writerLink } from "../ui/actions.js";
import { card, facts, folded, heading, json } from "../ui/layout.js";
import { reportButton } from "../ui/path.js";
import { announce, empty, failure, later, sentence } from "../ui/states.js";

const RESULTS = {
  aftershock: aftershockResult,
  fragility: fragilityResult,
  update: updateResult,
  validation: validationResult,
  response: responseResult,
  sensitivity: sensitivityResult,
  calibration: calibrationResult,
  loss: lossResult,
  risk: riskResult,
  "event-set": eventSetResult,
  inspection: inspectionResult,
  stock: stockResult,
  retrofit: retrofitResult,
};

export async function jobPage({ id, signal, reload }) {
  const job = await get(`v1/jobs/${id}`);
  const actions = [
    job.status === "succeeded" && reportButton(id),
    writerLink("Edit and run again", `#/jobs/new?from=${id}`),
    hasEnded(job) &&
      deleteButton(
        job.name,
        `v1/jobs/${id}`,
        "#/jobs",
        "Its result is deleted too. The models that it made stay.",
      ),
  ];
  const about = [
    hasEnded(job) && [statusBadge(job), " "],
    `${job.kind} job, submitted ${moment(job.created_at)}`,
  ];
  return [
    heading(sentence(job.name), { back: ["Jobs", "#/jobs"], about, actions }),
    hasEnded(job) ? await outcome(job) : progress(job, signal, reload),
    inputs(job),
  ];
}

function progress(job, signal, reload) {
  const { element, ended } = progressPanel(job, signal);
  ended.then(
    ({ status }) => reload().then(() => announce(`The job has ended: ${status}.`)),
    (error) => fill(element, failure(error)),
  );
  return card("Progress", element);
}

async function outcome(job) {
  if (job.status === "failed")
    return failure({ message: `The job failed: ${job.error}`, problems: [job.error] });
  if (job.status === "cancelled") return card(null, empty("This job was cancelled", "It has no result."));
  const [result, described] = await Promise.all([get(`v1/jobs/${job.id}/result`), descriptions()]);
  return (RESULTS[job.kind] ?? plainResult)(result, job.request, described, job);
}

const inputs = (job) =>
  card(
    "The job",
    facts([
      ["Id", h("code", job.id)],
      job.finished_at && ["Ended", moment(job.finished_at)],
      job.finished_at && ["Core time", duration(job.core_seconds)],
    ]),
    job.request.building && folded("The frame", () => later(() => buildingOutline(job.request))),
    folded("The request", () => json(job.request)),
    job.status === "succeeded" &&
      downloads([
        ["Download the result as JSON", `v1/jobs/${job.id}/result`, undefined, `${job.kind}-result.json`],
      ]),
  );
