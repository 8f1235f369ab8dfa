// One map that can be panned and zoomed, over the base map. It lives while its element is on the page.

import { fill, h } from "../dom.js";
import { baseMap, landAndBorders, tileLayer, towns } from "./base.js";
import { L, graticule, toBounds } from "./view.js";

/** Leaflet's own lie among these: tiles at 200, shapes at 400 and labels at 600. */
const PANES = { base: 150, shaking: 300, lines: 450 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 1, "=": 1, "-": -1, _: -1 };
const [STEP, LONG_STEP] = [24, 120];
const [LETTER_WIDTH, LABEL_HEIGHT] = [6.4, 17];
const ZOOM_BUTTONS = [46, 76];
const LAST_LABELS = ["degrees", "towns"];

export const KEYS = "With the keyboard, the arrows move the map (further with Shift), and + and − zoom.";

/** Text or a sign at a place. Leaflet would read a string as markup, so it is given an element. */
export function marker(place, element, options = {}) {
  const icon = L.divIcon({ html: element, className: "map-mark", iconSize: null });
  return L.marker(place, { icon, interactive: false, keyboard: false, ...options });
}

export class MapCanvas {
  /** Leaflet's map, or null while the element is not on the page. */
  map = null;
  /** Whether a move comes from the window, and not from the reader. */
  isResizing = false;
  #credit = h("p.map-credit");
  #groups = new Map();
  #labels = new Map();
  #base = { world: null, tiles: null };
  #bounds;

  /** `onstart(map)` is called each time that the map comes onto the page. */
  constructor(name, onstart) {
    const onkeydown = (event) => this.#obey(event);
    this.surface = h("div.map", { role: "application", "aria-label": name, tabindex: 0, onkeydown });
    this.element = h("div.map-frame", this.surface, this.#credit);
    new ResizeObserver(() => {
      if (!this.surface.isConnected) this.#stop();
      else if (!this.surface.clientWidth) return;
      else if (this.map) this.#resize();
      else onstart(this.#start());
    }).observe(this.surface);
  }

  get hasTiles() {
    return Boolean(this.#base.tiles);
  }

  /** Show a box of the API, or else the last one. */
  fit(box = this.#bounds) {
    this.#bounds = box;
    this.map?.fitBounds(toBounds(box), { padding: [26, 26], maxZoom: 15, animate: false });
    this.fitted = this.map && { zoom: this.map.getZoom(), middle: this.map.getCenter() };
  }

  /** Replace what was last drawn under this name. */
  draw(name, layers) {
    if (!this.map) return;
    this.#groups.get(name)?.remove();
    this.#groups.set(name, L.layerGroup(layers).addTo(this.map));
  }

  /** A label is {text, look, places}. It stands at the first of its places that is in view and free.
   * One with no text only keeps its place free. */
  label(name, labels) {
    this.#labels.set(name, labels);
    if (!this.map) return;
    const whole = L.bounds([0, 0], this.map.getSize());
    const taken = [L.bounds([whole.max.x - ZOOM_BUTTONS[0], 0], [whole.max.x, ZOOM_BUTTONS[1]])];
    const mark = ({ text, look, places }) => {
      const half = L.point((LETTER_WIDTH * (text.length || 2)) / 2 + 3, LABEL_HEIGHT / 2);
      for (const place of places) {
        const middle = this.map.latLngToContainerPoint(place).add([look === "town" ? half.x : 0, 0]);
        const room = L.bounds(middle.subtract(half), middle.add(half));
        if (!whole.contains(room) || taken.some((other) => other.intersects(room))) continue;
        taken.push(room);
        return text ? marker(place, h(`span.map-label.${look}`, text)) : [];
      }
      return [];
    };
    const inOrder = [...this.#labels].sort(([a], [b]) => LAST_LABELS.includes(a) - LAST_LABELS.includes(b));
    this.draw(
      "labels",
      inOrder.flatMap(([, each]) => each.flatMap(mark)),
    );
  }

  #start() {
    // Leaflet's animations can outlive a map that is removed, so they are off.
    const still = { zoomAnimation: false, fadeAnimation: false, inertia: false };
    const bare = { attributionControl: false, zoomControl: false, keyboard: false, scrollWheelZoom: false };
    const options = { ...still, ...bare, preferCanvas: true, zoomSnap: 0.25, minZoom: 1, maxZoom: 19 };
    const map = (this.map = L.map(this.surface, { ...options, trackResize: false }));
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    L.control.zoom({ position: "topright" }).addTo(map);
    L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
    // The wheel scrolls the page until the map is clicked.
    this.surface.onfocus = () => this.map?.scrollWheelZoom.enable();
    this.surface.onblur = () => this.map?.scrollWheelZoom.disable();
    this.fit();
    map.on("moveend", () => this.#drawBase());
    baseMap().then((base) => {
      if (this.map !== map) return;
      this.#base = base;
      if (base.tiles) tileLayer(base.tiles).addTo(map);
      fill(this.#credit, base.tiles?.attribution ?? (base.world && "Made with Natural Earth"));
      this.#drawBase();
    });
    return map;
  }

  #stop() {
    this.map?.remove();
    this.map = null;
    this.#groups.clear();
  }

  /** A view that the reader has not moved still shows everything afterwards. */
  #resize() {
    const { map, fitted } = this;
    const isUnmoved = fitted.zoom === map.getZoom() && fitted.middle.equals(map.getCenter(), 1e-4);
    this.isResizing = true;
    map.invalidateSize();
    if (isUnmoved) this.fit();
    this.isResizing = false;
  }

  #drawBase() {
    const { world, tiles } = this.#base;
    const { lines, labels } = graticule(this.map);
    this.draw("base", [...landAndBorders(this.map, world), ...lines]);
    this.#labels.set("towns", world && !tiles ? towns(this.map, world) : []);
    this.label("degrees", labels);
  }

  #obey(event) {
    const { key, shiftKey, ctrlKey, altKey, metaKey, target } = event;
    if (target !== this.surface || ctrlKey || altKey || metaKey || !(key in ARROWS || key in ZOOMS)) return;
    event.preventDefault();
    if (key in ZOOMS) this.map.setZoom(this.map.getZoom() + ZOOMS[key], { animate: false });
    else this.map.panBy(L.point(ARROWS[key]).multiplyBy(shiftKey ? LONG_STEP : STEP), { animate: false });
  }
}
