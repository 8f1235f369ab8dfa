// Buttons and links, and those that delete or download.

import { download, remove } from "../api.js";
import { fill, h, newId } from "../dom.js";
import { canWrite } from "../session.js";
import { announce, failure, warnings } from "./states.js";

export const button = (text, onclick, look = "plain") =>
  h(`button.button.${look}`, { type: "button", onclick }, text);
export const link = (text, href, look = "plain") => h(`a.button.${look}`, { href }, text);
export const writerLink = (...given) => canWrite() && link(...given);
export const submit = (text) => h("button.button.primary", { type: "submit" }, text);

/** Run a control's action once at a time. What it gives, or its error, appears in `outcome`. */
export async function attempt(control, outcome, action) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  control.classList.add("working");
  fill(outcome);
  try {
    fill(outcome, await action());
  } catch (error) {
    fill(outcome, failure(error));
    outcome.scrollIntoView({ block: "nearest" });
  } finally {
    control.ariaDisabled = null;
    control.classList.remove("working");
  }
}

export function actionButton(text, outcome, action, look) {
  const control = button(text, () => attempt(control, outcome, action), look);
  return control;
}

/** `files` holds each button's text, followed by the arguments of `download`. */
export function downloads(files, look) {
  const outcome = h("div");
  const buttons = files.map(([text, ...request]) =>
    actionButton(
      text,
      outcome,
      async () => {
        const cautions = await download(...request);
        announce("The file has been downloaded.");
        return warnings(cautions, "About this file");
      },
      look,
    ),
  );
  return h("div.stack", h("div.actions", buttons), outcome);
}

/** A modal dialog, which leaves the page when it closes. */
export function openDialog(title, ...content) {
  const id = newId();
  const dialog = h(
    "dialog",
    { "aria-labelledby": id, onclose: () => dialog.remove() },
    h("div.stack", h("h2", { id }, title), content),
  );
  document.getElementById("content").append(dialog);
  dialog.showModal();
  return dialog;
}

/** Asks first, and afterwards goes to `next`. */
export function deleteButton(name, path, next, consequence = "This cannot be undone.") {
  const ask = () => {
    const outcome = h("div");
    const confirm = async () => {
      await remove(path);
      dialog.close();
      location.hash = next;
    };
    const dialog = openDialog(
      `Delete “${name}”?`,
      h("p", consequence),
      outcome,
      h(
        "div.actions",
        button("Keep it", () => dialog.close()),
        actionButton("Delete", outcome, confirm, "danger"),
      ),
    );
  };
  return canWrite() && button("Delete", ask);
}
