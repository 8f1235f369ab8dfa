// A form that checks its job as it changes, shows the cost, and submits it.

import { post } from "../api.js";
import { debounce, h } from "../dom.js";
import { count, duration } from "../format.js";
import { attempt, submit } from "../ui/actions.js";
import { card, hint } from "../ui/layout.js";
import { Slot, failure } from "../ui/states.js";
import { clearProblems, jumpTo, markProblem, reveal, showProblems } from "./schema/problems.js";

const MOST_NAMED = 5;

/** `job()` gives the request, or throws. `preview(job)` may give more to show beside the form. */
export function launcher({ content, job, preview, text = "Run the job", onstart }) {
  const [estimate, beside, outcome, run] = [
    new Slot("Checking the job"),
    new Slot("Drawing"),
    h("div"),
    submit(text),
  ];
  estimate.element.ariaLive = "polite";

  const refusal = (error) => {
    if (error.status !== 422) return failure(error, check);
    const lines = showProblems(form, error.problems.length ? error.problems : [error.message]);
    return h(
      "div.notice.error",
      h("strong", "This job cannot run yet", lines.length > 1 && ` (${count(lines.length, "problem")})`),
      h(
        "ul",
        lines.map((line) => h("li", line)),
      ),
    );
  };
  const unfinished = (controls) => {
    for (const control of controls)
      if (!control.validity.valueMissing) markProblem(control, control.validationMessage);
    const names = controls.slice(0, MOST_NAMED).map((control, index) => [index > 0 && ", ", jumpTo(control)]);
    return hint("Still to fill in: ", names, controls.length > MOST_NAMED ? " and more." : ".");
  };
  const previewOfJob = async () => preview(job());
  const check = () => {
    outcome.replaceChildren();
    clearProblems(form);
    const invalid = [...form.querySelectorAll(":is(input, select, textarea):invalid")];
    // The estimate reports what is wrong with the job, so a failed preview need not say it again.
    if (preview && !invalid.some((control) => control.closest("[data-key=building]")))
      beside.load(() => previewOfJob().catch(() => null));
    if (invalid.length) return estimate.show(unfinished(invalid));
    estimate.load(async (isLatest) => {
      try {
        const { estimated_seconds: seconds } = await post("v1/jobs/estimate", job());
        return h(
          "p.ready",
          "Ready to run. Estimated time on one core: ",
          h("strong", duration(seconds)),
          ".",
        );
      } catch (error) {
        return isLatest() && refusal(error);
      }
    });
  };
  const start = async () => {
    const { id } = await post("v1/jobs", job()).catch((error) => {
      if (error.status !== 422) throw error;
      clearProblems(form);
      estimate.show(refusal(error));
      form.querySelector("[aria-invalid]")?.focus();
      return {};
    });
    if (!id) return;
    onstart?.();
    location.hash = `#/jobs/${id}`;
  };
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(run, outcome, start);
  };
  const checkSoon = debounce(() => form.isConnected && check(), 300);
  const oninput = () => {
    estimate.wait();
    checkSoon();
  };
  const form = h(
    "form.split.launcher",
    { oninput, onsubmit },
    card(null, content),
    h(
      "div.aside.stack",
      preview && h("div.card.beside", beside.element),
      h("div.card.stack.launch", estimate.element, h("div.actions", run), outcome),
    ),
  );
  form.addEventListener("invalid", ({ target }) => reveal(target), true);
  check();
  return form;
}
