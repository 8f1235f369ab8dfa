// Which classes of an inventory have curves, and why the others have none.

import { get } from "../api.js";
import { h } from "../dom.js";
import { capitalised, expected, percent } from "../format.js";
import { hint } from "../ui/layout.js";
import { longTable, numberColumn, textColumn } from "../ui/tables.js";

const LOOKS = { own: "succeeded", other: "running", none: "caution" };

/** Most reasons end alike, so the table says that once. */
const ONLY_FRAMES = /, and only cast-in-place concrete frames.*/;

export const shareOf = (part) => part.value_share ?? part.building_share;
export const shareNoun = (part) => (part.value_share === null ? "buildings" : "value");

/** Each part is its look, which is a key of `LOOKS`, its name, and its figures. */
export function coverageBar(parts) {
  const shown = parts.filter(([, , part]) => part.buildings > 0);
  const key = ([look, name, part]) =>
    h(
      "li",
      h(`i.${look}`),
      h(
        "span",
        h("strong", name),
        ` ${percent(shareOf(part))} of the ${shareNoun(part)}, ${expected(part.buildings)} buildings`,
      ),
    );
  return h(
    "div.coverage",
    h(
      "div",
      { "aria-hidden": "true" },
      shown.map(([look, , part]) => h(`i.${look}`, { style: { flexGrow: 1000 * shareOf(part) } })),
    ),
    h("ul", shown.map(key)),
  );
}

/** `curvesOf(class)` gives a look and its words. */
export function classesTable(classes, curvesOf, why) {
  const badge = ([look, words]) => h(`span.badge.${LOOKS[look]}`, words);
  const columns = [
    textColumn("Class", (one) => [
      one.building_class ?? h("span.muted", "not given"),
      why(one) && h("span.hint.remark", `${capitalised(why(one).replace(ONLY_FRAMES, ""))}.`),
    ]),
    textColumn("Curves", (one) => badge(curvesOf(one))),
    numberColumn("Buildings", "buildings", expected),
    numberColumn("Of the value", "value_share", percent),
  ];
  return [
    longTable("Classes", columns, classes),
    classes.some(why) &&
      hint("Fragilis simulates cast-in-place concrete frames alone: CR/LFM (bare) and CR/LFINF (infilled)."),
  ];
}

const HAZUS = { all: ["other", "Hazus"], some: ["none", "Hazus, for some"], none: ["none", "None"] };

/** Gives {found, bar, table}. */
export async function coverageOf(inventory) {
  const found = await get(`v1/inventories/${inventory}/classes`);
  const bar = coverageBar([
    ["own", "Can be simulated:", found.simulated],
    ["other", "Hazus curves only:", found.hazus],
    ["none", "No curves:", found.neither],
  ]);
  const table = [
    classesTable(
      found.classes,
      ({ reason, hazus }) => (reason ? HAZUS[hazus] : ["own", "Can be simulated"]),
      ({ reason }) => reason && `not simulated, since ${reason}`,
    ),
    found.neither.buildings > 0 &&
      hint(
        "Buildings with no curves are left out of every loss, and listed. To take them in, ",
        h("a", { href: "#/models/import" }, "import models"),
        " for their classes.",
      ),
  ];
  return { found, bar, table };
}
