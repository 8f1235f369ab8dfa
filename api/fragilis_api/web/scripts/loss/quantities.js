// What a loss map can be coloured by, and what it says of a place.

import { h } from "../dom.js";
import { amount, expected, number, percent, withUnit } from "../format.js";

const share = (value) => `${number(100 * value)}%`;
const lossRatio = ({ loss, value }) => (loss === null || !value ? null : loss / value);

/** `noun` is what the figures' `loss` is, such as "Annual loss". */
export const lossQuantities = (noun, currency) => ({
  loss_ratio: { title: `${noun} over value`, of: lossRatio, format: share },
  loss: { title: withUnit(noun, currency), of: ({ loss }) => loss, format: amount, isSum: true },
});

const everyQuantity = (currency) => ({
  ...lossQuantities("Loss", currency),
  damaged: {
    title: "Share of buildings damaged",
    of: ({ damage, buildings }) => damage && 1 - (damage.none ?? 0) / buildings,
    format: share,
  },
  collapsed: { title: "Collapsed buildings", of: ({ collapsed }) => collapsed, format: number, isSum: true },
  deaths: {
    title: "Deaths, very roughly",
    of: ({ casualties }) => casualties.deaths?.expected,
    format: number,
    isSum: true,
  },
  buildings: { title: "Buildings assessed", of: ({ buildings }) => buildings, format: amount, isSum: true },
});

/** Those that a query's total has. With no values, the map then opens on the damage. */
export function queryQuantities(currency, total) {
  const known = Object.entries(everyQuantity(currency)).filter(([, { of }]) => of(total) != null);
  return Object.fromEntries(known);
}

export function describe({ name, detail, sides }, { sideNames, currency, noun = "Loss" }) {
  const money = (value) => [amount(value), currency].filter(Boolean).join(" ");
  const [{ buildings, value, excluded }] = sides;
  const loss = (figures, side) =>
    h(
      "p",
      `${sideNames[side] ?? noun}: ${money(figures.loss)} (${percent(lossRatio(figures))})`,
      figures.collapsed != null && `, collapsed ${expected(figures.collapsed)}`,
    );
  return [
    h("strong", name),
    detail && h("p", detail),
    buildings > 0 && [
      h("p", `${expected(buildings)} ${buildings === 1 ? "building" : "buildings"}, worth ${money(value)}`),
      sides.map(loss),
    ],
    excluded > 0 && h("p", `Not assessed: ${expected(excluded)}`),
  ];
}
