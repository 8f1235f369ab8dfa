// The distribution of the loss query on the page. A small one is simulated at once, and a large one as a job.

import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { duration } from "../format.js";
import { progressPanel } from "../jobs/progress.js";
import { canWrite } from "../session.js";
import { actionButton } from "../ui/actions.js";
import { hint } from "../ui/layout.js";

/** The usual number is the loss job's default, so that the job gives the very same figures. */
const [USUAL, FEWER] = [1000, 250];
/** Estimated seconds, which the work usually stays well within. */
const LONGEST_WAIT = 8;

const jobOf = (scenario, simulations) => ({ kind: "loss", ...scenario, simulations });

/** Gives the `result` unless that would take too long, and the job's `seconds` if the job would do better. */
export async function simulateAtOnce(scenario, signal) {
  const { estimated_seconds: seconds } = await post("v1/jobs/estimate", jobOf(scenario, USUAL), {
    signal,
  });
  const count = [USUAL, FEWER].find((many) => (seconds * many) / USUAL <= LONGEST_WAIT);
  const result = count && (await post("v1/loss/simulate", jobOf(scenario, count), { signal }));
  return { result, seconds: count === USUAL ? null : seconds };
}

/** A button that runs the job, follows it in place, and hands its result to `show`. */
export function simulateAsJob(scenario, inventory, seconds, signal, show) {
  if (!canWrite())
    return hint("Simulating so many buildings in full takes a job, which needs a writer's key.");
  const outcome = h("div.stack");
  async function simulate() {
    const name = `Loss of ${inventory.name}`.slice(0, 200);
    const { element, ended } = progressPanel(
      await post("v1/jobs", { ...jobOf(scenario, USUAL), name }),
      signal,
    );
    fill(outcome, element);
    const { id, status, error } = await ended;
    if (status === "cancelled") return hint("The simulation was cancelled.");
    if (status === "failed") throw new Error(error);
    show(await get(`v1/jobs/${id}/result`));
  }
  return h(
    "div.stack",
    h(
      "div.actions",
      actionButton("Simulate in full", outcome, simulate),
      hint(`About ${duration(seconds)} on one core.`),
    ),
    outcome,
  );
}
