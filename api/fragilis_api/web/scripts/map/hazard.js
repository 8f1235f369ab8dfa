// The layers of an earthquake: contours of its shaking, its rupture, and the stations that recorded it.

import { post } from "../api.js";
import { fill, h } from "../dom.js";
import { number } from "../format.js";
import { checkbox, tick } from "../ui/fields.js";
import { marker } from "./canvas.js";
import { placesOf, ringsHold } from "./regions.js";
import { L, boxAround, pixelsBetween, placeOn, wrapped } from "./view.js";

/** Purple stands apart from the loss's yellows and browns in every common colour blindness. */
const SHAKING = "#54278f";
const RUPTURE = "#111111";
const MOST_STATIONS = 400;
const NEAR_PIXELS = 9;
const MOST_WIDENED = 2.5;
const LEAST_MARGIN = 0.05;

const unitOf = (measure) => ({ PGV: " m/s", MMI: "" })[measure] ?? " g";
const sign = (look) => h(`span.map-sign.${look}`);
const key = (look, text) => h("span", sign(look), text);

/** What the API draws of a hazard: around a box of buildings, or all of it. */
export function hazardLayers(id, around) {
  if (!around) return post(`v1/hazards/${id}/layers`, {});
  const [west, south, east, north] = around;
  const margin = Math.max(east - west, north - south, LEAST_MARGIN);
  const box = [west - margin, Math.max(south - margin, -90), east + margin, Math.min(north + margin, 90)];
  return post(`v1/hazards/${id}/layers`, east - west < 90 ? { box } : {});
}

/** The buildings' box, widened to take in a scenario's rupture unless that would dwarf them. */
export function withRupture(box, hazard) {
  const corners = hazard?.scenario?.rupture.planes.flat() ?? [];
  const wider = boxAround([box.slice(0, 2), box.slice(2), ...corners]);
  const size = ([west, south, east, north]) => Math.max(east - west, north - south);
  return size(wider) <= MOST_WIDENED * size(box) ? wider : box;
}

/** Each plane as seen from above, with its top edge drawn bold. */
export function rupturePlanes(map, planes) {
  const common = { interactive: false, pane: "lines" };
  return placesOf(map, planes).flatMap((corners) => {
    const top = corners.slice(0, corners.length / 2);
    return [
      L.polygon(corners, { ...common, pane: "shaking", color: RUPTURE, stroke: false, fillOpacity: 0.05 }),
      L.polygon(corners, { ...common, color: RUPTURE, weight: 1.3, dashArray: "5 4", fill: false }),
      L.polyline(top, { ...common, color: "white", weight: 7 }),
      L.polyline(top, { ...common, color: RUPTURE, weight: 3.5 }),
    ];
  });
}

export const epicentreAt = (map, point) =>
  marker(placeOn(map, point), sign("epicentre"), { zIndexOffset: 1000 });

/** The ticks that show and hide each layer, and the key to them. One serves all the maps of a comparison. */
export class HazardOverlay {
  #ticks = { shaking: checkbox(true), rupture: checkbox(true), stations: checkbox(true) };
  #layers = null;

  constructor(redraw) {
    this.controls = h("div.map-ticks", { role: "group", "aria-label": "Layers", oninput: redraw });
    this.key = h("div.map-key");
  }

  /** `layers` is from `hazardLayers`, or null. */
  set(layers) {
    this.#layers = layers;
    const { contours = [], planes = [], stations = [], epicentre, measure } = layers ?? {};
    fill(
      this.controls,
      contours.length > 0 && tick("Shaking contours", this.#ticks.shaking),
      (planes.length > 0 || epicentre) && tick(planes.length ? "Rupture" : "Epicentre", this.#ticks.rupture),
      stations.length > 0 && tick("Stations", this.#ticks.stations),
    );
    fill(
      this.key,
      contours.length > 0 &&
        key("contour", `Median ${measure}${planes.length ? " near the buildings" : ""}, smoothed`),
      planes.length > 0 && key("fault", "Rupture, with its top edge bold"),
      epicentre && key("epicentre", "Epicentre"),
      stations.length > 0 && key("station", "Station"),
      stations.some(({ outlier }) => outlier.length) && key("station.outlier", "Station with an outlier"),
    );
  }

  #shown(name, list) {
    return (this.#ticks[name].checked && this.#layers?.[list]) || [];
  }

  drawOn(canvas) {
    const { map } = canvas;
    const [contours, view] = [this.#shown("shaking", "contours"), map.getBounds()];
    const epicentre = this.#ticks.rupture.checked && this.#layers?.epicentre;
    const stations = this.#shown("stations", "stations")
      .map(({ lon, lat, outlier }) => [
        placeOn(map, [lon, lat]),
        outlier.length ? "station.outlier" : "station",
      ])
      .filter(([place]) => view.contains(place));
    const line = (lines, style) =>
      L.polyline(placesOf(map, lines), { interactive: false, pane: "lines", ...style });
    const tint = {
      stroke: false,
      fillColor: SHAKING,
      fillOpacity: 0.035,
      interactive: false,
      pane: "shaking",
    };
    canvas.draw("hazard", [
      ...contours.flatMap(({ lines, area }) => [
        L.polygon(placesOf(map, area), tint),
        line(lines, { color: "white", weight: 2.6, opacity: 0.55 }),
        line(lines, { color: SHAKING, weight: 1.1, opacity: 0.9 }),
      ]),
      ...rupturePlanes(map, this.#shown("rupture", "planes")),
      ...stations.slice(0, MOST_STATIONS).map(([place, look]) => marker(place, sign(look))),
      ...(epicentre ? [epicentreAt(map, epicentre)] : []),
    ]);
    const label = ({ level, lines }) => ({
      text: `${number(level)}${unitOf(this.#layers.measure)}`,
      look: "level",
      places: placesOf(map, lines)
        .flat()
        .filter((place) => view.pad(-0.08).contains(place))
        .sort((a, b) => b[1] - a[1]),
    });
    const room = epicentre ? [{ text: "", places: [placeOn(map, epicentre)] }] : [];
    canvas.label("hazard", [...room, ...contours.map(label)]);
  }

  /** Lines of text about a place. */
  describe(map, place) {
    const isNear = ({ lon, lat }) => pixelsBetween(map, placeOn(map, [lon, lat]), place) < NEAR_PIXELS;
    const station = this.#shown("stations", "stations").find(isNear);
    const reading = ([measure, value]) =>
      `${measure} ${number(value)}${unitOf(measure)}${station.outlier.includes(measure) ? " (left out)" : ""}`;
    const contours = this.#shown("shaking", "contours");
    const at = { lng: wrapped(place.lng), lat: place.lat };
    const rank = contours.findLastIndex(({ area }) => ringsHold(area, at));
    const levels = contours.slice(rank, rank + 2).map(({ level }) => number(level));
    const measure = this.#layers?.measure;
    return [
      station &&
        h(
          "p",
          h("strong", `Station ${station.name}`),
          ": ",
          Object.entries(station.recorded).map(reading).join(", "),
        ),
      rank >= 0 &&
        h(
          "p",
          `${measure} ${levels.length > 1 ? "about" : "above"} ${levels.join(" to ")}${unitOf(measure)}`,
        ),
    ].filter(Boolean);
  }
}
