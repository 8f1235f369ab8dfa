// A map of where things are, with no loss on it: an inventory's buildings, or an earthquake.

import { get, post } from "../api.js";
import { roundUp } from "../charts/scales.js";
import { fill, h } from "../dom.js";
import { later } from "../ui/states.js";
import { MapCanvas } from "./canvas.js";
import { HazardOverlay, hazardLayers } from "./hazard.js";
import { L, boxAround, placeOn } from "./view.js";

const MOST_LISTED = 1000;
const CELLS_ACROSS = 120;

export const isPlaced = (inventory) => !inventory.tags.includes("no coordinates");

const boxes = new Map();

/** The inventory's box. For buildings on both sides of the 180th meridian, its east passes 180. */
export async function boxOf({ id, revision, bounds }) {
  const [[west, south, east, north], key] = [bounds, `${id} ${revision}`];
  if (east - west <= 180) return bounds;
  if (!boxes.has(key)) {
    const { groups } = await post(`v1/inventories/${id}/totals`, { grid: { degrees: 1 } });
    const [left, , right] = boxAround(groups.map(({ cell }) => [(cell[0] + 360) % 360, 0]));
    boxes.set(key, right + 1 - left < east - west ? [left, south, right + 1, north] : bounds);
  }
  return boxes.get(key);
}

/** Where the buildings are. For a large inventory these are the middles of small cells, whose number is bounded. */
export async function buildingPoints(inventory) {
  const { id, count } = inventory;
  if (count <= MOST_LISTED) {
    const { items } = await get(`v1/inventories/${id}/buildings?limit=${MOST_LISTED}`);
    return items.map(({ lon, lat }) => [lon, lat]);
  }
  const [west, south, east, north] = await boxOf(inventory);
  const degrees = roundUp(Math.max(east - west, north - south, 0.01) / CELLS_ACROSS);
  const { groups } = await post(`v1/inventories/${id}/totals`, { grid: { degrees } });
  return groups.map(({ cell }) => [(cell[0] + cell[2]) / 2, (cell[1] + cell[3]) / 2]);
}

export const dots = (map, points) =>
  points.map((point) =>
    L.circleMarker(placeOn(map, point), {
      radius: 2.5,
      stroke: false,
      fillColor: "#14507a",
      fillOpacity: 0.75,
      interactive: false,
    }),
  );

export const inventoryMap = (inventory) =>
  later(async () => {
    const points = await buildingPoints(inventory);
    const canvas = new MapCanvas("Map of the buildings", (map) =>
      canvas.draw("buildings", dots(map, points)),
    );
    canvas.fit(await boxOf(inventory));
    return h("div.small-map", canvas.element);
  }, "Drawing the map");

export const hazardMap = ({ id, bounds }) =>
  later(async () => {
    const [overlay, readout] = [new HazardOverlay(() => overlay.drawOn(canvas)), h("div.readout")];
    overlay.set(await hazardLayers(id));
    const canvas = new MapCanvas("Map of the shaking", (map) => {
      map.on("moveend", () => overlay.drawOn(canvas));
      map.on("mousemove click", ({ latlng }) => fill(readout, overlay.describe(map, latlng)));
      map.on("mouseout", () => fill(readout));
      overlay.drawOn(canvas);
    });
    canvas.fit(bounds);
    canvas.element.append(readout);
    return [overlay.controls, canvas.element, overlay.key];
  }, "Drawing the map");
