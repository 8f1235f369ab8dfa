// The map of a job's groups, where they are regions or cells.

import { get } from "../api.js";
import { card } from "../ui/layout.js";
import { later } from "../ui/states.js";
import { lossQuantities } from "./quantities.js";

/** `lossOf(group)` gives what `noun` names. With any other grouping there is no map. */
export function groupsMap({ groups, currency }, { regions, grid, group_by: tags }, { noun, lossOf, boxes }) {
  if (!groups.length || tags?.length || Boolean(regions) === Boolean(grid)) return null;
  const figures = groups.map((group) => ({ ...group, loss: lossOf(group) ?? null }));
  async function draw() {
    const [{ LossMap }, { cellAreas, regionAreas }, { boxAround }] = await Promise.all([
      import("./map.js"),
      import("./areas.js"),
      import("../map/view.js"),
    ]);
    const shapes = regions && (await get(`v1/region-sets/${regions}/export`));
    const whole = shapes ? regionAreas(shapes, figures) : cellAreas(figures, grid.degrees);
    const corners = whole.areas.flatMap(
      ({ rings, cell }) => rings?.flat() ?? [cell.slice(0, 2), cell.slice(2)],
    );
    if (!corners.length) throw new Error("No building lies in any of the regions.");
    const map = new LossMap();
    map.show({
      bounds: boxAround(corners),
      quantities: lossQuantities(noun, currency),
      currency,
      noun,
      whole,
      shapes,
      boxes,
    });
    return map.element;
  }
  return card(null, later(draw, "Drawing the map"));
}
