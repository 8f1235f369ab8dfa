// A building as it will be analysed: its drawing, periods, members and assumptions.

import { post } from "../api.js";
import { frameDrawing } from "../charts/frame.js";
import { h } from "../dom.js";
import { figure, number, percent } from "../format.js";
import { facts, folded, hint } from "../ui/layout.js";
import { notes, sentence } from "../ui/states.js";
import { numberColumn, table, textColumn } from "../ui/tables.js";

const distinct = (members, describe) => [...new Set(members.map(describe))].join("; ");
const size = ({ section }) =>
  section ? `${Math.round(1000 * section.width)} × ${Math.round(1000 * section.depth)}` : figure(null);

function strengths(members) {
  const moments = members.flatMap((member) => member.yield_moment);
  return [
    ...new Set([Math.min(...moments), Math.max(...moments)].map((moment) => number(moment / 1000))),
  ].join(" to ");
}

const membersTable = (outline) =>
  table(
    "Members",
    [
      textColumn("Storey", (_, storey) => storey + 1),
      textColumn("Columns (mm)", (columns) => distinct(columns, size)),
      numberColumn("Yield (kN m)", (columns) => columns, strengths),
      textColumn("Beams (mm)", (_, storey) => distinct(outline.beams[storey], size)),
      numberColumn("Yield (kN m)", (_, storey) => outline.beams[storey], strengths),
    ],
    outline.columns,
  );

export const outlineOf = ({ building, soil }) => post("v1/buildings/outline", { building, soil });

export const buildingOutline = async (request) => outlineView(request.building, await outlineOf(request));

/** A form's preview, which is drawn anew only when the building changes. `report` gets each new outline. */
export function buildingPreview(report) {
  let last = {};
  const draw = async (request, key) => {
    const outline = await outlineOf(request);
    if (last.key === key) report?.(request.building, outline);
    return outlineView(request.building, outline);
  };
  return (request) => {
    const key = JSON.stringify([request.building, request.soil]);
    if (key !== last.key) last = { key, view: draw(request, key) };
    return last.view.catch((error) => {
      if (last.key === key) last = {};
      return hint(
        error.status === 422 ? "The drawing returns once the building can be built." : error.message,
      );
    });
  };
}

function outlineView(building, outline) {
  const { design } = outline;
  const isPopulation = typeof building === "string" || (building.class && building.population !== false);
  return [
    h("h2", sentence(outline.name)),
    frameDrawing(outline),
    isPopulation && hint("This is the typical building of the class."),
    facts([
      ["Periods", `${outline.periods.slice(0, 3).map(figure).join(", ")} s`],
      outline.bare_period && ["Period without infill", `${figure(outline.bare_period)} s`],
      outline.bare_period && ["Damping with and without infill", outline.damping.map(percent).join(", ")],
      design && [
        "Design base shear",
        `${number(design.base_shear / 1000)} kN, ${number((100 * design.base_shear) / design.weight)}% of the weight`,
      ],
      design && ["Designed to", design.code],
      ["Hinges", outline.hinge_law],
      ["Own measure", outline.intensity],
    ]),
    folded("Members", membersTable(outline)),
    outline.across &&
      folded("The other direction", [frameDrawing(outline.across), membersTable(outline.across)]),
    notes(outline.assumptions.map((text) => text.replaceAll("_", " "))),
  ];
}
