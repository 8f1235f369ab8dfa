// Loading, empty and error states, warnings, and a place whose content arrives later.

import { fill, h } from "../dom.js";
import { capitalised, count } from "../format.js";

export const loading = (text = "Loading") =>
  h("p.loading", { role: "status" }, h("span.spinner"), `${text}…`);

/** Have a screen reader say something that has happened away from the focus. */
export const announce = (text) => fill(document.getElementById("announcer"), text);

export const empty = (title, text, ...actions) =>
  h(
    "div.empty",
    h("strong", title),
    text && h("p", text),
    actions.some(Boolean) && h("div.actions", actions),
  );

/** The service's messages often begin in lower case. A name such as `rc-special-low` is left as it is. */
export const sentence = (text) => (/^[a-z]+ /.test(text) ? capitalised(text) : text);

const MOST_UNSCROLLED = 10;

const bullets = (texts, scrolls = false) =>
  h(
    "ul",
    { tabindex: scrolls && 0 },
    texts.map((text) => h("li", sentence(text))),
  );

export function failure(error, retry) {
  const problems = error.problems ?? [];
  const subject = problems.length ? error.message.split(`: ${problems[0]}`)[0] : error.message;
  const mayPass = retry && (error.status === 0 || error.status === 429 || error.status >= 500);
  if (error instanceof TypeError) console.error(error);
  return h(
    "div.notice.error",
    { role: "alert" },
    h(
      problems.length ? "strong" : "p",
      capitalised(subject),
      problems.length > 1 && ` (${count(problems.length, "problem")})`,
    ),
    problems.length > 0 && bullets(problems, problems.length > MOST_UNSCROLLED),
    mayPass && h("button.button", { type: "button", onclick: () => retry() }, "Try again"),
  );
}

export const warnings = (texts, title = "Read before you rely on this") =>
  texts?.length > 0 &&
  h("div.notice.warning", { role: "note" }, h("strong", title), bullets([...new Set(texts)]));

export const notes = (texts, title = "What was assumed") =>
  texts?.length > 0 && h("div.notice", { role: "note" }, h("strong", title), bullets(texts));

/** Shows the latest thing asked of it. Older content is dimmed meanwhile, and a late answer is dropped. */
export class Slot {
  element = h("div.slot.stack");
  #latest = 0;

  constructor(waitingText) {
    this.waitingText = waitingText;
  }

  /** `make` is given a function that tells whether its answer is still wanted. */
  async load(make) {
    const turn = ++this.#latest;
    const isLatest = () => turn === this.#latest;
    this.element.ariaBusy = "true";
    if (!this.element.firstChild) fill(this.element, loading(this.waitingText));
    let content;
    try {
      content = await make(isLatest);
    } catch (error) {
      content = failure(error, () => this.load(make));
    }
    if (isLatest()) this.show(content);
  }

  /** Dim what is shown, and drop any answer on its way, since another will be asked for. */
  wait() {
    this.#latest++;
    this.element.ariaBusy = "true";
  }

  show(...content) {
    this.#latest++;
    this.element.ariaBusy = null;
    fill(this.element, content);
  }
}

/** An element that fills itself. */
export function later(make, waitingText) {
  const slot = new Slot(waitingText);
  slot.load(make);
  return slot.element;
}
