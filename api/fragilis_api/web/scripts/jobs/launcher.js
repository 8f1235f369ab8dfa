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
export const launcher = ({ job, text = "Run the job", onstart, ...parts }) =>
  requestForm({
    ...parts,
    text,
    request: job,
    refused: "This job cannot run yet",
    async verify(request) {
      const { estimated_seconds: seconds } = await post("v1/jobs/estimate", request);
      return h("p.ready", "Ready to run. Estimated time on one core: ", h("strong", duration(seconds)), ".");
    },
    async send(request) {
      const { id } = await post("v1/jobs", request);
      onstart?.();
      location.hash = `#/jobs/${id}`;
    },
  });

/** The same for any request. What `verify(request)` and `send(request)` give is shown by the button. */
export function requestForm({ content, request, preview, text, refused, verify, send }) {
  const [estimate, beside, outcome, run] = [
    new Slot("Checking"),
    new Slot("Drawing"),
    h("div.stack"),
    submit(text),
  ];
  estimate.element.ariaLive = "polite";

  const refusal = (error) => {
    if (error.status !== 422) return failure(error, check);
    const lines = showProblems(form, error.problems.length ? error.problems : [error.message]);
    return h(
      "div.notice.error",
      h("strong", refused, lines.length > 1 && ` (${count(lines.length, "problem")})`),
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
  const previewOfRequest = async () => preview(request());
  let isChecked = false;
  const check = () => {
    isChecked = true;
    clearProblems(form);
    const invalid = [...form.querySelectorAll(":is(input, select, textarea):invalid")];
    // The estimate reports what is wrong with the job, so a failed preview need not say it again.
    if (preview && !invalid.some((control) => control.closest("[data-key=building]")))
      beside.load(() => previewOfRequest().catch(() => null));
    if (invalid.length) return estimate.show(unfinished(invalid));
    estimate.load(async (isLatest) => {
      try {
        return await verify(request());
      } catch (error) {
        return isLatest() && refusal(error);
      }
    });
  };
  const start = async () => {
    try {
      return await send(request());
    } catch (error) {
      if (error.status !== 422) throw error;
      clearProblems(form);
      estimate.show(refusal(error));
      form.querySelector("[aria-invalid]")?.focus();
    }
  };
  const onsubmit = (event) => {
    event.preventDefault();
    // A check that came later would wipe out the answer.
    if (!isChecked) check();
    attempt(run, outcome, start);
  };
  const checkSoon = debounce(() => form.isConnected && !isChecked && check(), 300);
  const oninput = () => {
    isChecked = false;
    outcome.replaceChildren();
    estimate.wait();
    checkSoon();
  };
  const form = h(
    "form.split.launcher",
    { oninput, onsubmit },
    card(null, content),
    h(
      "div.aside.stack",
      preview && h("section.card.beside", { tabindex: 0, "aria-label": "Preview" }, beside.element),
      h("div.card.stack.launch", estimate.element, h("div.actions", run), outcome),
    ),
  );
  form.addEventListener("invalid", ({ target }) => reveal(target), true);
  check();
  return form;
}
