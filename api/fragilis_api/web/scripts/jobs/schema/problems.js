// Showing the server's complaints at the fields that they name.

import { h, newId } from "../../dom.js";
import { capitalised } from "../../format.js";

const CONTROLS = ":is(input, select, textarea):enabled";

/** Mark an element as holding the value at `key`, such as `storeys` or `design.storeys`, within its parent's. */
export function keyed(key, element) {
  element.dataset.key = key;
  return element;
}

const parentOf = (element) => element.parentElement.closest("[data-key]");

/** The keys that lead from the request down to an element. */
export function pathOf(element) {
  const keys = [];
  for (let at = element.closest("[data-key]"); at; at = parentOf(at)) keys.unshift(at.dataset.key);
  return keys.join(".");
}

/** The element of the longest part of `path` that the form shows. */
function locate(form, path) {
  const shown = [...form.querySelectorAll("[data-key]")].filter((one) => one.querySelector(CONTROLS));
  const along = shown.filter((one) => `${path}.`.startsWith(`${pathOf(one)}.`));
  return along.sort((a, b) => pathOf(b).length - pathOf(a).length)[0];
}

export function reveal(control) {
  for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
}

export const nameOf = (control) =>
  control.ariaLabel ??
  control.closest(".field")?.querySelector("label").textContent ??
  control.closest("label")?.textContent;

export function clearProblems(form) {
  for (const note of form.querySelectorAll(".problem")) {
    const control = form.querySelector(`[aria-describedby~="${note.id}"]`);
    control?.removeAttribute("aria-invalid");
    control?.setAttribute(
      "aria-describedby",
      control.getAttribute("aria-describedby").replace(note.id, "").trim(),
    );
    note.remove();
  }
}

export function markProblem(control, text, holder = control.closest(".field") ?? control.parentElement) {
  const note = h("p.problem", { id: newId() }, capitalised(text));
  holder.append(note);
  control.ariaInvalid = "true";
  control.setAttribute(
    "aria-describedby",
    `${note.id} ${control.getAttribute("aria-describedby") ?? ""}`.trim(),
  );
  reveal(control);
}

/** Mark each `path: what is wrong` at its field. Gives each problem as a line for a summary. */
export function showProblems(form, problems) {
  return problems.map((problem) => {
    const [, path, text] = /^(.+?): (.*)$/s.exec(problem) ?? [];
    const holder = path && locate(form, path);
    if (!holder) return capitalised(problem);
    const control = holder.querySelector(CONTROLS);
    const below = path.slice(pathOf(holder).length + 1).replaceAll("_", " ");
    const words = below && !/^\d+$/.test(below) ? `${below}: ${text}` : text;
    markProblem(control, words, holder);
    const name = holder.matches("fieldset") ? holder.querySelector("legend")?.textContent : holder.ariaLabel;
    return [jumpTo(control, name ?? nameOf(control)), `: ${words}`];
  });
}

export const jumpTo = (control, text = nameOf(control)) =>
  h("button.jump", { type: "button", onclick: () => (reveal(control), control.focus()) }, text);
