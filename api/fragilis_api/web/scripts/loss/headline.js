// The figure that an answer leads with, its interval, and words for what that interval covers.

import { h } from "../dom.js";
import { UNKNOWN, capitalised, inWords, number, withUnit } from "../format.js";
import { headlines, hint } from "../ui/layout.js";

const listed = new Intl.ListFormat("en-US");

export const NOT_IN_ANY = "errors in the inventory and in the repair costs";
export const NO_ERROR_STATED = "These curves state no error of their own, so there is no interval.";

/** "420 million USD (55 to 920 million)", for a sentence or a cell. */
export function money(estimate, range, currency) {
  const [middle, bounds] = inWords(estimate, range);
  return [middle, estimate != null && currency, bounds && `(${bounds})`].filter(Boolean).join(" ");
}

/** A distribution's 90% interval, or the widest that its quantiles allow: {range, level}. */
export function spreadOf(distribution) {
  const keys = Object.keys(distribution?.quantiles ?? {}).sort((a, b) => a - b);
  const ends = keys.includes("0.05") && keys.includes("0.95") ? ["0.05", "0.95"] : [keys[0], keys.at(-1)];
  if (keys.length < 2) return {};
  return { range: ends.map((key) => distribution.quantiles[key]), level: 100 * (ends[1] - ends[0]) };
}

/** The estimate's place in its interval, on a line that starts at zero. */
function rangeBar(estimate, [low, high]) {
  const [least, most] = [Math.min(low, estimate, 0), Math.max(high, estimate, 0)];
  const at = (value) => (100 * (value - least)) / (most - least);
  return h(
    "div.range-bar",
    { "aria-hidden": "true" },
    h("i", { style: { left: `${at(low)}%`, width: `${at(high) - at(low)}%` } }),
    h("b", { style: { left: `${at(estimate)}%` } }),
  );
}

/** `unit` is a currency or the like. `waiting` stands in for an interval that is on its way. */
export function lead({ name, estimate, range, level = 90, unit, waiting }, ...words) {
  const [middle, bounds] = inWords(estimate, range);
  const figure = [middle, estimate != null && unit && [" ", h("small", unit)]];
  const below = bounds ? [`${number(level)}% interval: ${bounds}`, rangeBar(estimate, range)] : waiting;
  return h(
    "div.lead.stack",
    h("dl.headlines", h("div", h("dt", name), h("dd", figure), below && h("dd.lead-interval", below))),
    words.filter(Boolean).map((text) => (text instanceof Element ? text : hint(text))),
  );
}

/** A lesser figure for `beside`. */
export function figureOf(name, estimate, range, unit) {
  if (estimate == null) return null;
  const [middle, bounds] = inWords(estimate, range);
  return [withUnit(name, unit), middle, bounds];
}

export const beside = (...figures) => h("div.beside-lead", headlines(figures.flat()));

export const casualtyFigures = (casualties, ending = "") =>
  Object.entries(casualties ?? {}).map(
    ([name, { expected, interval }]) =>
      figureOf(capitalised(name) + ending, expected, interval) ?? [
        capitalised(name) + ending,
        UNKNOWN,
        "not known for these curves",
      ],
  );

export const casualtyHint = (casualties) =>
  Object.values(casualties ?? {}).some(({ expected }) => expected !== null) &&
  hint(
    "Casualties are orders of magnitude. Their 90% intervals are as wide as a published model's misses of real death tolls suggest.",
  );

/** What a simulation's interval covers follows from which sources gave it any variance. */
export function simulationCovers({ variance_shares: shares }) {
  if (!shares) return "Every simulation gave the same loss.";
  const sources = [
    [shares.between_event + shares.within_event + shares.fields, "the uncertainty of the shaking"],
    [shares.model, shares.model > 0 ? "the error that the curves state" : "the error of the curves"],
    [shares.damage, "chance in each building's damage"],
  ];
  const [held, left] = [true, false].map((isHeld) =>
    sources.filter(([share]) => share > 0 === isHeld).map(([, words]) => words),
  );
  const rest = left.length ? `${left.join(", ")}, and ${NOT_IN_ANY}, so it is too narrow` : NOT_IN_ANY;
  return `The interval covers ${listed.format(held)}. It leaves out ${rest}.`;
}

/** Why the mean of the simulations is not quite the headline. */
export function meanOfSimulations({ loss, simulations, currency }) {
  const error = 2 * loss.standard_error;
  const [mean] = inWords(loss.mean, [loss.mean - error, loss.mean + error]);
  const [half] = inWords(Number(error.toPrecision(2)));
  return (
    `The ${number(simulations)} simulations average ${[mean, currency].filter(Boolean).join(" ")}, give or take ${half} ` +
    "(two standard errors). The headline is the exact mean that they tend to, rounded by its interval."
  );
}
