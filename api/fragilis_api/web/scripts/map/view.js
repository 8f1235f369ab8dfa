// The geometry of a map's view: which cells to ask for, and the lines of longitude and latitude.

import "../../vendor/leaflet/leaflet.js";
import { multiples, roundUp, tidy } from "../charts/scales.js";

export const L = window.L;
export const KM_PER_DEGREE = 111.2;

const CELL_PIXELS = 9;
const LINE_PIXELS = 190;

export const wrapped = (lon) => tidy(((((lon + 180) % 360) + 360) % 360) - 180);
const degreesPerPixel = (map) => 360 / map.options.crs.scale(map.getZoom());

/** A box of the API, whose west may exceed its east across the 180th meridian, as Leaflet's bounds. */
export const toBounds = ([west, south, east, north]) =>
  L.latLngBounds([south, west], [north, east < west ? east + 360 : east]);

export function boxAround(points) {
  const edge = (pick, axis) => points.reduce((found, point) => pick(found, point[axis]), points[0][axis]);
  return [edge(Math.min, 0), edge(Math.min, 1), edge(Math.max, 0), edge(Math.max, 1)];
}

/** The multiple of 360 degrees that brings a longitude nearest to the middle of the view. */
export const turnsTo = (map, lon) => 360 * Math.round((map.getCenter().lng - lon) / 360);

/** A longitude and latitude of the API as Leaflet's place, in the turn of the world that is in view. */
export const placeOn = (map, [lon, lat]) => L.latLng(lat, lon + turnsTo(map, lon));

export const pixelsBetween = (map, a, b) => map.project(a).distanceTo(map.project(b));

/** The API's box of the view, with its edges moved out to the multiples of `step` and `beyond` steps more. */
export function boxInView(map, step, beyond = 0) {
  const view = map.getBounds();
  const below = (value) => tidy((Math.floor(value / step) - beyond) * step);
  const above = (value) => tidy((Math.ceil(value / step) + beyond) * step);
  const [west, east] = [below(view.getWest()), above(view.getEast())];
  const [south, north] = [Math.max(below(view.getSouth()), -90), Math.min(above(view.getNorth()), 90)];
  return east - west >= 360 ? [-180, south, 180, north] : [wrapped(west), south, wrapped(east), north];
}

/** The side of a cell, and a box that ends on the edges of cells beyond the view, so none is seen in part. */
export function cellsInView(map) {
  const degrees = Math.min(roundUp(CELL_PIXELS * degreesPerPixel(map)), 10);
  return { degrees, box: boxInView(map, degrees, 1) };
}

/** The lines, and their labels along the top and the left. */
export function graticule(map) {
  const step = roundUp(LINE_PIXELS * degreesPerPixel(map));
  const view = map.getBounds();
  const [west, south, east, north] = [view.getWest(), view.getSouth(), view.getEast(), view.getNorth()];
  const line = (...ends) =>
    L.polyline(ends, { color: "#56636f", weight: 1, opacity: 0.14, interactive: false, pane: "base" });
  const label = (place, value, [positive, negative], offset) => ({
    places: [map.containerPointToLatLng(map.latLngToContainerPoint(place).add(offset))],
    text: `${Math.abs(value)}°${value < 0 ? negative : positive}`,
    look: "degrees",
  });
  const [lons, lats] = [multiples(step, west, east), multiples(step, south, north)];
  return {
    lines: [
      ...lons.map((lon) => line([south, lon], [north, lon])),
      ...lats.map((lat) => line([lat, west], [lat, east])),
    ],
    labels: [
      ...lons.map((lon) => label([north, lon], wrapped(lon), "EW", [0, 11])),
      ...lats.map((lat) => label([lat, west], lat, "NS", [32, 0])),
    ],
  };
}
