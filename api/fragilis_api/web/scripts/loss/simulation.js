// The distribution of the loss query on the page. A small one is simulated at once, and a large one as a job.

import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { duration } from "../format.js";
import { progressPanel } from "../jobs/progress.js";
import { canWrite } from "../session.js";
import { actionButton } from "../ui/actions.js";
import { hint } from "../ui/layout.js";

/** The first is the loss job's default, so that the job gives the very same figures. */
const COUNTS = [1000, 250];
const LONGEST_WAIT = 20;

const jobOf = (scenario, simulations) => ({ kind: "loss", ...scenario, simulations });

/** Gives {result}, or else {seconds} if that would take too long. */
export async function simulateAtOnce(scenario, signal) {
  const { estimated_seconds: seconds } = await post("v1/jobs/estimate", jobOf(scenario, COUNTS[0]), {
    signal,
  });
  const count = COUNTS.find((many) => (seconds * many) / COUNTS[0] <= LONGEST_WAIT);
  return count ? { result: await post("v1/loss/simulate", jobOf(scenario, count), { signal }) } : { seconds };
}

/** A button that runs the job, follows it in place, and hands its result to `show`. */
export function simulateAsJob(scenario, inventory, seconds, signal, show) {
  if (!canWrite())
    return hint("The full interval of so many buildings takes a job, which needs a writer's key.");
  const outcome = h("div.stack");
  async function simulate() {
    const name = `Loss of ${inventory.name}`.slice(0, 200);
    const { element, ended } = progressPanel(
      await post("v1/jobs", { ...jobOf(scenario, COUNTS[0]), name }),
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
      actionButton("Simulate the full interval", outcome, simulate),
      hint(`About ${duration(seconds)} on one core.`),
    ),
    outcome,
  );
}
