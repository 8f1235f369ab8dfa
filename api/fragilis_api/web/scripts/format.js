// Numbers, times and names as text. An unknown value is a dash, never a zero.

export const UNKNOWN = "–";

const style = (options) => new Intl.NumberFormat("en-US", options).format;
const significant = style({ maximumSignificantDigits: 3 });
const padded = style({ minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const whole = style({ maximumFractionDigits: 0 });
const compact = style({ notation: "compact", maximumSignificantDigits: 3 });
const orUnknown = (format) => (value) => (value == null ? UNKNOWN : format(value));
const isExtreme = (value) => value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15);

/** Three significant figures, or the whole number where that has more. */
export const number = orUnknown((value) => {
  if (isExtreme(value)) return value.toExponential(2);
  return Math.abs(value) >= 100 ? whole(value) : significant(value);
});

/** As `number`, with trailing zeros, so that a column lines up. */
export const figure = orUnknown((value) =>
  value === 0 || isExtreme(value) || Math.abs(value) >= 100 ? number(value) : padded(value),
);

/** Money and other large totals: 12.3M. */
export const amount = orUnknown((value) => (Math.abs(value) >= 1e4 ? compact(value) : number(value)));

/** An expected number of buildings or people. */
export const expected = orUnknown((value) => {
  if (value > 0 && value < 0.05) return "<0.1";
  return value >= 100 || Number.isInteger(value) ? whole(value) : value.toFixed(1);
});

export const percent = orUnknown((share) => {
  if (share > 0 && share < 1e-5) return "<0.001%";
  if (share < 1 && share > 0.999) return ">99.9%";
  return `${Math.abs(share) >= 0.01 ? (100 * share).toFixed(1) : Number((100 * share).toPrecision(2))}%`;
});

export const interval = (pair, format = figure) =>
  pair ? `${format(pair[0])} to ${format(pair[1])}` : UNKNOWN;

/** The power of ten of a number's first digit. The rounding keeps 0.3 - 0.2 from counting as under 0.1. */
const firstPlace = (value) => Number(value.toExponential(9).split("e")[1]);

function toPlace(value, place) {
  if (value === 0) return "0";
  const digits = Math.min(Math.max(firstPlace(value) - place + 1, 2), 15);
  if (isExtreme(value)) return value.toExponential(digits - 1);
  return style({ minimumSignificantDigits: digits, maximumSignificantDigits: digits })(value);
}

/**
 * An estimate and its bounds as three texts, with the digits that the interval supports: down to the place
 * of the first digit of half its width, and at least two. With no interval, one text of three digits.
 */
export function supported(estimate, low, high) {
  if (estimate == null) return [UNKNOWN];
  if (low == null || high == null || !(high > low))
    return [isExtreme(estimate) ? estimate.toExponential(2) : significant(estimate)];
  const place = firstPlace((high - low) / 2);
  return [estimate, low, high].map((value) => toPlace(value, place));
}

/** 423.7, 55.2 and 923.1 read "420 (55 to 920)". */
export function withInterval(estimate, low, high) {
  const [middle, ...bounds] = supported(estimate, low, high);
  return bounds.length ? `${middle} (${bounds.join(" to ")})` : middle;
}

const SCALES = [
  [1e12, " trillion"],
  [1e9, " billion"],
  [1e6, " million"],
];

/** As `supported`, but with large amounts in words: "420 million", and "55 to 920 million" or null. */
export function inWords(estimate, range) {
  const [size, word] = SCALES.find(([least]) => Math.abs(estimate || (range?.[1] ?? 0)) >= least) ?? [1, ""];
  const scaled = [estimate, ...(range ?? [])].map((value) => value && value / size);
  const [middle, ...bounds] = supported(...scaled);
  return [estimate ? middle + word : middle, bounds.length ? bounds.join(" to ") + word : null];
}

export const count = (many, noun) => `${number(many)} ${noun}${many === 1 ? "" : "s"}`;
export const yesOrNo = orUnknown((value) => (value ? "yes" : "no"));

export const duration = orUnknown((seconds) => {
  if (seconds < 1) return "under 1\u00a0s";
  if (seconds < 90) return `${Math.round(seconds)}\u00a0s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)}\u00a0min` : `${(seconds / 3600).toFixed(1)}\u00a0h`;
});

export const moment = orUnknown((text) =>
  new Date(text).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" }),
);

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const withUnit = (name, unit) => (unit ? `${name} (${unit})` : name);
