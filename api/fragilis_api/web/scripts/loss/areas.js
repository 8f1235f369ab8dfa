// What the loss map fills: regions, cells or single buildings.
//
// An area is {name, sides} with one of `rings`, `cell` and `point`. `sides` has its figures for each map.

import { post } from "../api.js";
import { count, number } from "../format.js";
import { placesOf, ringsHold, ringsOf } from "../map/regions.js";
import { KM_PER_DEGREE, L, pixelsBetween, placeOn, toBounds, turnsTo } from "../map/view.js";

/** With more rows than this in view, the server sums them into cells, so their number never matters here. */
const MOST_ROWS = 1500;
const MOST_NAMED = 3;

const sidesOf = (group) => (group.before ? [group.before, group.after] : [group]);

export function regionAreas(shapes, groups) {
  const byName = new Map(groups.map((group) => [group.region, group]));
  const areas = shapes.features
    .filter(({ properties }) => byName.has(properties.region))
    .map(({ geometry, properties: { region } }) => ({
      name: region,
      rings: ringsOf(geometry),
      sides: sidesOf(byName.get(region)),
    }));
  return { areas, per: "by region" };
}

export function cellAreas(groups, degrees) {
  const km = Number((degrees * KM_PER_DEGREE).toPrecision(2));
  return {
    areas: groups.map((group) => ({ name: "This cell", cell: group.cell, sides: sidesOf(group) })),
    per: `in cells of ${km < 1 ? `${number(1000 * km)} m` : `${number(km)} km`} from north to south`,
  };
}

/** Numbers are added, field by field. What is unknown for one is unknown for all. */
function sum(parts) {
  if (parts.some((part) => part == null)) return null;
  if (typeof parts[0] === "number") return parts.reduce((a, b) => a + b);
  if (parts[0].constructor !== Object) return null;
  const names = new Set(parts.flatMap(Object.keys));
  return Object.fromEntries([...names].map((name) => [name, sum(parts.map((part) => part[name]))]));
}

function together(rows) {
  const assessed = rows.filter(({ buildings }) => buildings > 0);
  return { ...sum(assessed.length ? assessed : rows), excluded: sum(rows.map(({ excluded }) => excluded)) };
}

/** Rows that stand at one place make one mark. */
function buildingAreas(groups) {
  const places = Map.groupBy(groups, ({ key }) => `${key.lon} ${key.lat}`);
  const areas = [...places.values()].map((rows) => {
    const [{ key }] = rows;
    const classes = [...new Set(rows.map((row) => row.key.class ?? "no class"))];
    const more = classes.length > MOST_NAMED ? ` and ${classes.length - MOST_NAMED} more` : "";
    return {
      name: rows.length > 1 ? `${count(rows.length, "row")} at one place` : key.id,
      detail: classes.slice(0, MOST_NAMED).join(", ") + more,
      point: [key.lon, key.lat],
      sides: sidesOf(rows[0]).map((_, side) => together(rows.map((row) => sidesOf(row)[side]))),
    };
  });
  return { areas, per: "by building" };
}

/** Gives the areas of a view, for a loss query or a comparison. Each gives null or a promise of {areas, per}. */
export function viewsOf(query, inventory) {
  const route = query.after ? "v1/loss/compare" : "v1/loss";
  const within = (box) => ({ ...query.filter, box });
  const ask = async (box, grouping) =>
    (await post(route, { ...query, filter: within(box), ...grouping })).groups;
  return {
    cells: async ({ box, degrees }) => cellAreas(await ask(box, { grid: { degrees } }), degrees),
    async buildings({ box }) {
      const search = () => post(`v1/inventories/${inventory.id}/search?limit=1`, within(box));
      if (inventory.count > MOST_ROWS && (await search()).total > MOST_ROWS) return null;
      return buildingAreas(await ask(box, { group_by: ["lon", "lat", "class", "id"] }));
    },
  };
}

/** Those in view, each with its Leaflet shape and a test of whether it holds a place. */
export function shapesOf(map, areas) {
  const view = map.getBounds();
  const single = areas.length > 600 ? 3.5 : areas.length > 120 ? 4.5 : 6.5;
  const largest = Math.max(1, ...areas.map(({ sides: [one] }) => one.buildings + (one.excluded ?? 0)));
  const shaped = areas.map((area) => {
    if (area.rings) {
      const shape = L.polygon(placesOf(map, area.rings), { stroke: false, interactive: false });
      return { area, shape, bounds: shape.getBounds(), holds: (place) => ringsHold(area.rings, place) };
    }
    if (area.cell) {
      const [west, south, east, north] = area.cell;
      const turns = turnsTo(map, west);
      const bounds = toBounds([west + turns, south, east + turns, north]);
      const shape = L.rectangle(bounds, { color: "#6b5a3e", weight: 0.4, opacity: 0.6, interactive: false });
      return { area, shape, bounds, holds: (place) => bounds.contains(place) };
    }
    const [middle, [{ buildings, excluded }]] = [placeOn(map, area.point), area.sides];
    const radius = Math.max(
      single,
      Math.min(largest, 2.5) * single * Math.sqrt((buildings + excluded) / largest),
    );
    const shape = L.circleMarker(middle, { radius, color: "#4a3b25", weight: 0.8, interactive: false });
    const distance = (place) => pixelsBetween(map, middle, place);
    return {
      area,
      shape,
      bounds: L.latLngBounds([middle]),
      distance,
      holds: (place) => distance(place) < radius + 8,
    };
  });
  return shaped.filter(({ bounds }) => view.intersects(bounds));
}
