// What lies under every map: Natural Earth's coasts, borders and towns, and the operator's tiles if there are any.

import { get } from "../api.js";
import { L, placeOn, toBounds, turnsTo } from "./view.js";

const LAND = "#f6f5f1";
const MOST_TOWNS = 24;
/** Closer than this, a coast that is true to half a kilometre would put buildings in the sea. */
const CLOSEST_COAST = 13;

let loading;

/** {world, tiles}, fetched once. Either is null if it cannot be had, and the map then does without. */
export function baseMap() {
  const world = () => fetch("static/vendor/natural-earth/world.json").then((answer) => answer.json());
  loading ??= Promise.allSettled([world(), get("v1/map-tiles")]).then(([found, tiles]) => {
    if (!found.value || !tiles.value) loading = null;
    return { world: found.value ?? null, tiles: tiles.value?.address ? tiles.value : null };
  });
  return loading;
}

/** The places of a line in the polyline encoding, which `api/tools/base_map.py` writes. */
function decoded(text, turns) {
  const [places, sums] = [[], [0, 0]];
  let [value, shift, axis] = [0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at) - 63;
    value |= (code & 31) << shift;
    shift += 5;
    if (code >= 32) continue;
    sums[axis] += value & 1 ? ~(value >> 1) : value >> 1;
    if (axis) places.push([sums[1] / 1000, sums[0] / 1000 + turns]);
    [value, shift, axis] = [0, 0, 1 - axis];
  }
  return places;
}

const recent = new WeakMap();

function inView(map, shapes) {
  const view = map.getBounds().pad(0.3);
  return shapes.flatMap((shape) => {
    const [[west, south, east, north], ...lines] = shape;
    const turns = turnsTo(map, (west + east) / 2);
    if (!view.intersects(toBounds([west + turns, south, east + turns, north]))) return [];
    if (recent.get(shape)?.turns !== turns)
      recent.set(shape, { turns, lines: lines.map((line) => decoded(line, turns)) });
    return [recent.get(shape).lines];
  });
}

/** The land is cut into squares. Its own colour outlines them, which hides the seams. */
export function landAndBorders(map, world) {
  const common = { interactive: false, pane: "base" };
  const showsSea = Boolean(world) && map.getZoom() <= CLOSEST_COAST;
  map.getContainer().classList.toggle("with-sea", showsSea);
  if (!showsSea) return [];
  const border = (dashArray) => (lines) =>
    L.polyline(lines, { ...common, color: "#8b8496", weight: 1.2, dashArray });
  return [
    ...inView(map, world.land).map((rings) =>
      L.polygon(rings, { ...common, color: LAND, weight: 1, fillOpacity: 1 }),
    ),
    ...inView(map, world.borders).map(border(null)),
    ...inView(map, world.disputed).map(border("3 4")),
  ];
}

/** Labels of the largest towns in view. */
export function towns(map, world) {
  const [view, found] = [map.getBounds(), []];
  for (const [text, ...point] of world.towns) {
    const place = placeOn(map, point);
    if (view.contains(place) && found.push({ places: [place], text, look: "town" }) === MOST_TOWNS) break;
  }
  return found;
}

/** A tile server is told the page's origin, as most ask, and nothing more of its address. */
export const tileLayer = ({ address }) => L.tileLayer(address, { maxZoom: 19, referrerPolicy: "origin" });
