// Regions on a map: their outlines, their names, and which one holds a place.

import { L, pixelsBetween, turnsTo } from "./view.js";

const OUTLINE = { color: "#3b4852", weight: 1, fill: false };
const PIXELS_PER_LETTER = 6;

/** Whether rings of longitudes and latitudes hold a place: a ray from it crosses an odd number of edges. */
export function ringsHold(rings, { lng, lat }) {
  let crossings = 0;
  for (const ring of rings) {
    const lon = lng - 360 * Math.round((lng - ring[0][0]) / 360);
    for (let corner = 1; corner < ring.length; corner++) {
      const [[x0, y0], [x1, y1]] = [ring[corner - 1], ring[corner]];
      if (y0 > lat !== y1 > lat && lon < x0 + ((lat - y0) * (x1 - x0)) / (y1 - y0)) crossings++;
    }
  }
  return crossings % 2 === 1;
}

export const ringsOf = ({ type, coordinates }) => (type === "Polygon" ? coordinates : coordinates.flat());

/** Leaflet's places for rings or lines, each kept whole in the turn of the world that is in view. */
export const placesOf = (map, lines) =>
  lines.map((line) => {
    const turns = turnsTo(map, line[0][0]);
    return line.map(([lon, lat]) => [lat, lon + turns]);
  });

/** The outlines, and a label for each region that has room for its name. */
export function outlines(map, shapes) {
  const drawn = shapes.features.map(({ geometry, properties }) => {
    const rings = ringsOf(geometry);
    const line = L.polygon(placesOf(map, rings), { ...OUTLINE, interactive: false, pane: "lines" });
    const bounds = line.getBounds();
    const width = pixelsBetween(map, bounds.getNorthEast(), bounds.getNorthWest());
    const middle = bounds.getCenter();
    const fits =
      width > PIXELS_PER_LETTER * Math.max(properties.region.length, 8) && ringsHold(rings, middle);
    return { line, label: fits && { places: [middle], text: properties.region, look: "region-name" } };
  });
  return { lines: drawn.map(({ line }) => line), labels: drawn.flatMap(({ label }) => label || []) };
}
