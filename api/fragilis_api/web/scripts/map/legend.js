// The classes of colour on a map, which the reader may fix so that two maps can be compared.
//
// A quantity is {title, of(figures), format, isSum?}. One that is no sum is a share, and is typed in per cent.

import { NOT_ASSESSED, RAMP } from "../charts/colours.js";
import { roundUp, tidy } from "../charts/scales.js";
import { fill, h } from "../dom.js";
import { checkbox, field, textInput, tick } from "../ui/fields.js";

const OUTLYING_SHARE = 0.02;
const STEPS = [1, 2, 2.5, 4, 5, 10];
const MOST_BREAKS = RAMP.length - 1;

const valueOf = (figures, quantity) => (figures.buildings > 0 ? (quantity.of(figures) ?? null) : null);

/** The round values at which the colour changes, rising. A few outlying values do not stretch them. */
function roundBreaks(values, isSum) {
  values = values.toSorted((a, b) => a - b);
  const outlying = Math.floor(OUTLYING_SHARE * values.length);
  const [least, most] = [values[outlying], values.at(-1 - outlying) || values.at(-1)];
  if (!(most > 0) || most - least < 1e-6 * most) return [];
  if (isSum && most > 10 * least) {
    const steps = [roundUp(most)];
    while (steps.length < RAMP.length) steps.unshift(roundUp(steps[0] / 2.6));
    return steps.filter((step) => step > least && step < most);
  }
  const finest = Math.max(most - least, most / 10) / RAMP.length;
  const step = STEPS.map((one) => one * 10 ** Math.floor(Math.log10(finest))).find((one) => one >= finest);
  const first = Math.floor(least / step + 1e-9) + 1;
  return RAMP.slice(1)
    .map((_, index) => tidy((first + index) * step))
    .filter((edge) => edge < most);
}

/** Rising positive numbers from text such as `2, 5, 10`, or null. */
function readBreaks(text) {
  const breaks = text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(Number);
  const rise = breaks.every((edge, index) => Number.isFinite(edge) && edge > (breaks[index - 1] ?? 0));
  return rise && breaks.length > 0 && breaks.length <= MOST_BREAKS ? breaks : null;
}

export class Legend {
  #ramp = h("div.map-legend");
  #isFixed = checkbox();
  #text = textInput({ spellcheck: "false" });
  #textField = field("Colours change at", this.#text);
  #problem = h("p.problem", { role: "alert" });
  #fixed = new Map();
  #kept = new Map();
  #now = null;

  /** `breaks` is as `address()` gave it, for the quantity called `name`. */
  constructor(redraw, name, breaks) {
    if (readBreaks(breaks ?? "")) this.#fixed.set(name, readBreaks(breaks));
    this.#isFixed.checked = this.#fixed.size > 0;
    this.#textField.hidden = true;
    const controls = h(
      "div.legend-controls",
      tick("Fix the legend", this.#isFixed),
      this.#textField,
      this.#problem,
    );
    this.element = h("div.legend-row", this.#ramp, controls);
    this.#isFixed.addEventListener("input", () => {
      this.#fixed.clear();
      this.#text.value = "";
      fill(this.#problem);
      redraw();
    });
    this.#text.addEventListener("change", () => {
      const typed = readBreaks(this.#text.value);
      fill(this.#problem, !typed && `Write up to ${MOST_BREAKS} rising numbers, such as 2, 5, 10.`);
      if (!typed) return;
      const divided = typed.map((edge) => tidy(edge / this.#now.factor));
      this.#fixed.set(this.#now.name, divided);
      redraw();
    });
  }

  address = (name) => this.#fixed.get(name)?.join(",");

  /** Let breaks that are not fixed follow the next figures. */
  forget() {
    this.#kept.clear();
  }

  /** Show the legend of all the figures on all the maps that share it, and give their colours. */
  show(name, quantity, figures, per) {
    const values = figures.map((one) => valueOf(one, quantity)).filter((value) => value !== null);
    const breaks = this.#breaks(name, quantity, values, per);
    const colourOf = (rank) =>
      RAMP[breaks.length ? Math.round((rank * MOST_BREAKS) / breaks.length) : values.some(Boolean) ? 3 : 0];
    const { format } = quantity;
    const range = (rank) => {
      if (!breaks.length)
        return [...new Set([Math.min(...values), Math.max(...values)].map(format))].join(" to ");
      if (rank === breaks.length) return `${format(breaks.at(-1))} or more`;
      return rank ? `${format(breaks[rank - 1])} to ${format(breaks[rank])}` : `under ${format(breaks[0])}`;
    };
    const swatch = (colour) => h("i", { style: { background: colour } });
    const step = (_, rank) =>
      h(
        "li",
        swatch(colourOf(rank)),
        h(breaks.length ? "span.unseen" : "span", range(rank)),
        rank > 0 && h("b", { "aria-hidden": "true" }, format(breaks[rank - 1])),
      );
    fill(
      this.#ramp,
      figures.length > 0 && h("strong", `${quantity.title}, ${per}`),
      values.length > 0 && h("ol.ramp", [...breaks, null].map(step)),
      values.length < figures.length && h("span.unassessed", swatch(NOT_ASSESSED), "not assessed"),
    );
    this.#showText(name, quantity, breaks);
    // What has nothing assessed never looks like what has no loss.
    return (one) => {
      const value = valueOf(one, quantity);
      return value === null ? NOT_ASSESSED : colourOf(breaks.filter((edge) => value >= edge).length);
    };
  }

  /** A share keeps its colours as the view moves, so that a badly hit area does not pale on a closer look. */
  #breaks(name, { isSum }, values, per) {
    const key = `${name} ${per.split(" ")[1]}`;
    if (isSum || !this.#kept.get(key)?.length) this.#kept.set(key, roundBreaks(values, isSum));
    if (this.#isFixed.checked && !this.#fixed.has(name) && this.#kept.get(key).length)
      this.#fixed.set(name, this.#kept.get(key));
    return this.#fixed.get(name) ?? this.#kept.get(key);
  }

  #showText(name, { isSum }, breaks) {
    this.#now = { name, factor: isSum ? 1 : 100 };
    this.#textField.hidden = !this.#isFixed.checked;
    fill(this.#textField.firstChild, `Colours change at${isSum ? "" : " (%)"}`);
    if (document.activeElement !== this.#text && !this.#problem.firstChild)
      this.#text.value = breaks.map((edge) => tidy(edge * this.#now.factor)).join(", ");
  }
}
