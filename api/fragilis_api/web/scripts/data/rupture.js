// A rupture that is drawn on a map or typed: a fault's top edge, or an epicentre. The map and the fields follow each other.

import { fill, h } from "../dom.js";
import { number } from "../format.js";
import { boxOf, buildingPoints, dots } from "../map/buildings.js";
import { KEYS, MapCanvas, marker } from "../map/canvas.js";
import { epicentreAt, rupturePlanes } from "../map/hazard.js";
import { KM_PER_DEGREE, placeOn, wrapped } from "../map/view.js";
import { button } from "../ui/actions.js";
import { field, numberInput, read, select, when } from "../ui/fields.js";
import { hint } from "../ui/layout.js";
import { MECHANISMS } from "./ground-motion.js";

/** By rake, as the server assumes them for an epicentre. */
const USUAL_DIPS = { "": 90, 0: 90, 90: 40, "-90": 50 };
const SHAPES = [
  ["line", "A fault's top edge"],
  ["point", "An epicentre"],
  ["file", "A rupture file"],
];
const LEAST_MARGIN = 0.15;

const radians = (degrees) => (degrees * Math.PI) / 180;

/** The plane below a top edge. It dips to the right of the way from the first end to the second. */
export function planeOf([[lon0, lat0], [lon1, lat1]], dip, top, bottom) {
  const squeeze = Math.cos(radians((lat0 + lat1) / 2));
  const [east, north] = [wrapped(lon1 - lon0) * squeeze * KM_PER_DEGREE, (lat1 - lat0) * KM_PER_DEGREE];
  const length = Math.hypot(east, north);
  const width = (bottom - top) / Math.sin(radians(dip));
  const across = (width * Math.cos(radians(dip))) / length / KM_PER_DEGREE;
  const below = (lon, lat) => [wrapped(lon + (across * north) / squeeze), lat - across * east, 1000 * bottom];
  return {
    length,
    width,
    corners: [[lon0, lat0, 1000 * top], [lon1, lat1, 1000 * top], below(lon1, lat1), below(lon0, lat0)],
  };
}

/** Wells and Coppersmith (1994), for all mechanisms, from the area in km². */
const usualMagnitude = (area) => 4.07 + 0.98 * Math.log10(area);

function placeFields(name) {
  const controls = [180, 90].map((most) => numberInput(null, { min: -most, max: most, required: true }));
  return {
    elements: ["longitude", "latitude"].map((word, axis) => field(`${name} ${word}`, controls[axis])),
    get: () => (controls.every((one) => one.validity.valid && one.value) ? controls.map(read) : null),
    set: (point) =>
      controls.forEach((one, axis) => (one.value = point ? Number(point[axis].toFixed(4)) : "")),
  };
}

/** Gives {shape, fields, map, value(), isFromFile(), showInventory(inventory)}. */
export function ruptureEditor() {
  const [shape, mechanism] = [select(SHAPES), select(MECHANISMS)];
  const magnitude = numberInput(null, { min: 3, max: 9.7 });
  const [ends, epicentre] = [[placeFields("Start"), placeFields("End")], placeFields("Epicentre")];
  const [dip, top, bottom] = [
    numberInput(90, { min: 1, max: 90 }),
    numberInput(2, { max: 700 }),
    numberInput(15, { min: 0.2, max: 700 }),
  ];
  const [depth, strike, pointDip] = [
    numberInput(10, { max: 700 }),
    numberInput(null, { max: 360 }),
    numberInput(null, { min: 1, max: 90 }),
  ];
  const [prompt, size] = [h("p.map-prompt", { role: "status" }), hint()];
  let [points, isDipOwn, asked] = [[], false, null];

  const places = () => ({ line: ends, point: [epicentre], file: [] })[shape.value];
  function plane() {
    const line = ends.map(({ get }) => get());
    const isSound = line.every(Boolean) && [dip, top, bottom].every(({ validity }) => validity.valid);
    return shape.value === "line" && isSound && String(line[0]) !== String(line[1])
      ? planeOf(line, read(dip), read(top), read(bottom))
      : null;
  }

  function place({ lng, lat }) {
    const free = places().find(({ get }) => !get());
    if (!free) for (const one of places()) one.set(null);
    (free ?? places()[0])?.set([wrapped(lng), Math.max(-90, Math.min(lat, 90))]);
    follow();
  }

  function handle(map, end, index) {
    const moved = ({ target }) => {
      end.set([wrapped(target.getLatLng().lng), target.getLatLng().lat]);
      follow();
    };
    const sign = h("span.map-sign.handle", { "aria-hidden": "true" }, index ? "E" : "S");
    return marker(placeOn(map, end.get()), sign, { interactive: true, draggable: true }).on("dragend", moved);
  }

  function follow() {
    magnitude.required = shape.value !== "file";
    bottom.setCustomValidity(read(bottom) <= read(top) ? "The bottom must lie below the top." : "");
    const [found, placed, { map }] = [plane(), places().filter(({ get }) => get()), canvas];
    const prompts = {
      line: [
        "Click where the fault starts, or press Enter to put it at the cross.",
        "Now click where it ends, or move the map and press Enter.",
      ],
      point: ["Click the epicentre, or press Enter to put it at the cross."],
      file: [],
    };
    const done = found
      ? `The fault is ${number(found.length)} km long. Drag its ends, or click to start again.`
      : "Click to place it anew.";
    fill(
      prompt,
      shape.value === "file"
        ? "The file gives the rupture's place."
        : (prompts[shape.value][placed.length] ?? done),
    );
    fill(
      size,
      found &&
        `A plane of ${number(found.length)} by ${number(found.width)} km usually has a magnitude near ` +
          `${usualMagnitude(found.length * found.width).toFixed(1)} (Wells and Coppersmith, 1994).`,
    );
    if (!map) return;
    const marks = placed.map((one, index) =>
      one === epicentre ? epicentreAt(map, one.get()) : handle(map, one, index),
    );
    canvas.draw("rupture", [...rupturePlanes(map, found ? [found.corners] : []), ...marks]);
  }

  const canvas = new MapCanvas("Map to draw the rupture on", (map) => {
    map.doubleClickZoom.disable();
    map.on("click", ({ latlng }) => place(latlng));
    canvas.draw("buildings", dots(map, points));
    follow();
  });
  canvas.surface.classList.add("drawing");
  canvas.surface.addEventListener("keydown", (event) => {
    if (event.target !== canvas.surface || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    place(canvas.map.getCenter());
  });
  shape.addEventListener("input", follow);
  dip.addEventListener("input", () => (isDipOwn = true));
  mechanism.addEventListener("input", () => isDipOwn || (dip.value = USUAL_DIPS[mechanism.value]));
  const swap = () => {
    const [first, second] = ends.map(({ get }) => get());
    ends[0].set(second);
    ends[1].set(first);
    follow();
  };
  const narrow = (...content) => h("div.fields.narrow", content);

  return {
    map: h("div.stack", prompt, canvas.element, hint(`The dots are your buildings. ${KEYS}`)),
    shape: field("Give the rupture as", shape),
    fields: h(
      "div.stack",
      { oninput: follow },
      narrow(field("Magnitude", magnitude), field("Mechanism", mechanism)),
      size,
      when(
        shape,
        ["line"],
        ends.map(({ elements }) => narrow(elements)),
        narrow(field("Dip (degrees)", dip), field("Top (km)", top), field("Bottom (km)", bottom)),
        h(
          "div.actions",
          button("Dip the other way", swap),
          hint("It dips to the right, looking from start to end."),
        ),
      ),
      when(
        shape,
        ["point"],
        narrow(epicentre.elements),
        narrow(
          field("Depth (km)", depth),
          field("Strike (degrees)", strike),
          field("Dip (degrees)", pointDip),
        ),
      ),
      when(
        shape,
        ["file"],
        hint("Choose the file below. A magnitude or a mechanism given here replaces its own."),
      ),
    ),
    isFromFile: () => shape.value === "file",

    value() {
      const common = {
        magnitude: read(magnitude),
        rake: mechanism.value ? Number(mechanism.value) : undefined,
      };
      if (shape.value === "file") return common;
      if (shape.value === "point")
        return {
          ...common,
          hypocentre: [...epicentre.get(), 1000 * read(depth)],
          strike: read(strike),
          dip: read(pointDip),
        };
      if (!plane()) throw new Error("The fault's two ends must lie apart.");
      return { ...common, corners: plane().corners };
    },

    /** The view leaves room around the buildings, since a fault is seldom right under them. */
    async showInventory(inventory) {
      asked = inventory;
      const [west, south, east, north] = await boxOf(inventory);
      const margin = Math.max((east - west) / 4, (north - south) / 4, LEAST_MARGIN);
      canvas.fit([west - margin, south - margin, east + margin, north + margin]);
      const found = await buildingPoints(inventory);
      if (asked !== inventory) return;
      points = found;
      if (canvas.map) canvas.draw("buildings", dots(canvas.map, points));
    },
  };
}
