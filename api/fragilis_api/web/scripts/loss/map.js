// The loss map, or the two maps of a comparison, which move together and share one legend.

import { debounce, fill, h } from "../dom.js";
import { KEYS, MapCanvas } from "../map/canvas.js";
import { HazardOverlay } from "../map/hazard.js";
import { Legend } from "../map/legend.js";
import { outlines } from "../map/regions.js";
import { L, boxInView, cellsInView, toBounds } from "../map/view.js";
import { button } from "../ui/actions.js";
import { field, select, setOptions } from "../ui/fields.js";
import { hint } from "../ui/layout.js";
import { failure, loading } from "../ui/states.js";
import { shapesOf } from "./areas.js";
import { describe } from "./quantities.js";

/** How many steps of zoom, from the whole, bring single buildings in place of regions. */
const CLOSE = 1;
const HELP = `Point at the map for figures. ${KEYS} The middle is then read out.`;

export class LossMap {
  #quantity = select([]);
  #areas = select([]);
  #status = h("div.map-status");
  #frames = h("div.maps");
  #overlay = new HazardOverlay(() => this.#drawContext());
  #sides = [];
  #turn = 0;
  #asking = Promise.resolve();
  #loaded = { areas: [], per: "" };
  #loadSoon = debounce(() => this.#load(), 200);
  #isFollowing = false;
  #shown;
  #legend;
  #wanted;
  #onchange;

  /** `given` is an address's parameters, and `onchange` is called when `address()` may have changed. */
  constructor(given = new URLSearchParams(), onchange = () => {}) {
    [this.#wanted, this.#onchange] = [given.get("colour") ?? "loss_ratio", onchange];
    this.#legend = new Legend(() => this.#draw(), this.#wanted, given.get("breaks"));
    this.element = h(
      "div.stack",
      h(
        "div.tools",
        field("Colour by", this.#quantity),
        field("Show", this.#areas),
        button("Show all", () => this.#fit()),
      ),
      this.#frames,
      this.#legend.element,
      h("div.map-layers", this.#overlay.controls, this.#overlay.key),
      hint(HELP),
    );
    this.#quantity.addEventListener("input", () => {
      this.#wanted = this.#quantity.value;
      this.#draw();
    });
    this.#areas.addEventListener("input", () => this.#load());
  }

  /**
   * `bounds`, `quantities` and `currency` are always given, and then any of:
   *
   *   whole      {areas, per} for all the buildings, by region or by cell.
   *   views      From `viewsOf`: cells and buildings for the part in view.
   *   shapes     The regions' GeoJSON, to outline.
   *   boxes      [{box, text}] to mark.
   *   sideNames  The titles of a comparison's two maps.
   *   noun       What the figures' `loss` is called.
   */
  show(shown) {
    const isElsewhere = String(shown.bounds) !== String(this.#shown?.bounds);
    const { quantities, whole, views, sideNames } = (this.#shown = { sideNames: [null], ...shown });
    const titles = Object.entries(quantities).map(([name, { title }]) => [name, title]);
    setOptions(this.#quantity, titles, this.#wanted);
    const choices = whole
      ? [
          ["auto", "Regions, then buildings"],
          ["whole", "Regions"],
        ]
      : [["auto", "Buildings when close"]];
    setOptions(this.#areas, [...choices, ["cells", "Cells"]], this.#areas.value);
    this.#areas.parentElement.hidden = !views;
    this.#legend.forget();
    this.#loaded = { areas: [], per: "" };
    if (sideNames.length !== this.#sides.length) return this.#makeSides();
    this.#draw();
    if (isElsewhere) this.#fit();
    this.#load();
  }

  /** `layers` is from `hazardLayers`, or null. */
  showHazard(layers) {
    this.#overlay.set(layers);
    this.#drawContext();
  }

  /** The API's box of what is in view. */
  box = () => this.#first?.map && boxInView(this.#first.map, 1e-4);

  address() {
    const colour = this.#wanted;
    const breaks = this.#legend.address(colour);
    return breaks ? { colour, breaks } : colour === "loss_ratio" ? {} : { colour };
  }

  get #first() {
    return this.#sides[0]?.canvas;
  }

  get #live() {
    return this.#sides.filter(({ canvas }) => canvas.map);
  }

  #makeSides() {
    this.#sides = this.#shown.sideNames.map((name, index) => {
      const side = { index, readout: h("div.readout", { "aria-live": "polite" }), drawn: [] };
      side.canvas = new MapCanvas(name ? `Loss map: ${name}` : "Loss map", () => this.#start(side));
      side.canvas.fit(this.#shown.bounds);
      side.canvas.element.append(side.readout);
      side.element = h("div.stack", name && h("h3", name), side.canvas.element);
      return side;
    });
    this.#first.element.append(this.#status);
    fill(
      this.#frames,
      this.#sides.map(({ element }) => element),
    );
  }

  #start(side) {
    const { map, surface } = side.canvas;
    map.on("moveend", () => {
      if (this.#isFollowing) return;
      this.#isFollowing = true;
      for (const { canvas } of this.#live)
        if (canvas.map !== map && !side.canvas.isResizing)
          canvas.map.setView(map.getCenter(), map.getZoom(), { animate: false });
      this.#isFollowing = false;
      this.#frames.ariaBusy = "true";
      this.#loadSoon();
    });
    map.on("mousemove click", ({ latlng }) => this.#readAt(side, latlng));
    map.on("mouseout", () => fill(side.readout));
    surface.addEventListener("focus", () => this.#readMiddle(side));
    surface.addEventListener("blur", () => fill(side.readout));
    if (this.#live.length === this.#sides.length) this.#load();
  }

  #fit() {
    this.#legend.forget();
    for (const { canvas } of this.#sides) canvas.fit(this.#shown.bounds);
  }

  async #areasInView() {
    const [{ whole, views }, { map, fitted }, choice] = [this.#shown, this.#first, this.#areas.value];
    if (!views || choice === "whole") return whole;
    const view = cellsInView(map);
    if (choice === "cells") return views.cells(view);
    if (whole && map.getZoom() < fitted.zoom + CLOSE) return whole;
    return (await views.buildings(view)) ?? whole ?? views.cells(view);
  }

  /** One view is asked for at a time. Dropping a request would end the server's process, which is slow to replace. */
  async #load() {
    const turn = ++this.#turn;
    if (!this.#first.map) return;
    this.#frames.ariaBusy = "true";
    this.#drawContext();
    fill(this.#status, loading("Summing the buildings in view"));
    let fault = null;
    const isWanted = () => turn === this.#turn && this.#first.map;
    this.#asking = this.#asking
      .then(() => isWanted() && this.#areasInView())
      .catch((error) => void (fault = error));
    const found = await this.#asking;
    if (!isWanted()) return;
    this.#loaded = found ?? { areas: [], per: "" };
    this.#frames.ariaBusy = null;
    this.#draw();
    const isEmpty = !this.#sides[0].drawn.length;
    const retry = () => this.#load();
    fill(
      this.#status,
      fault ? failure(fault, retry) : isEmpty && h("p.loading", "No buildings in this view."),
    );
  }

  #draw() {
    const [name, { areas, per }] = [this.#quantity.value, this.#loaded];
    for (const side of this.#live) side.drawn = shapesOf(side.canvas.map, areas);
    const figures = this.#live.flatMap(({ drawn, index }) => drawn.map(({ area }) => area.sides[index]));
    const colour = this.#legend.show(name, this.#shown.quantities[name], figures, per);
    for (const side of this.#live) {
      const filled = ({ area, shape }) => {
        const seesThrough = side.canvas.hasTiles && !area.point;
        return shape.setStyle({
          fillColor: colour(area.sides[side.index]),
          fillOpacity: seesThrough ? 0.8 : 1,
        });
      };
      side.canvas.draw("loss", side.drawn.map(filled));
      this.#readMiddle(side);
    }
    this.#onchange();
  }

  #drawContext() {
    for (const { canvas } of this.#live) {
      const { shapes, boxes = [] } = this.#shown;
      const { lines, labels } = shapes ? outlines(canvas.map, shapes) : { lines: [], labels: [] };
      const style = { color: "#0b3a5d", weight: 2.5, fill: false, interactive: false, pane: "lines" };
      const marked = boxes.map(({ box, text }) => ({ text, bounds: toBounds(box) }));
      canvas.draw("outlines", [...lines, ...marked.map(({ bounds }) => L.rectangle(bounds, style))]);
      const numbers = marked.map(({ bounds, text }) => ({
        text,
        look: "numbered",
        places: [bounds.getNorthWest(), bounds.getSouthEast(), bounds.getCenter()],
      }));
      canvas.label("outlines", [...numbers, ...labels]);
      this.#overlay.drawOn(canvas);
    }
  }

  #readMiddle(side) {
    const { map, surface } = side.canvas;
    if (map && surface.matches(":focus-visible")) this.#readAt(side, map.getCenter(), "No buildings here.");
    else fill(side.readout);
  }

  #readAt({ drawn, readout, canvas }, place, otherwise) {
    const [found] = drawn
      .filter(({ holds }) => holds(place))
      .sort((a, b) => a.distance?.(place) - b.distance?.(place));
    const ofLoss = found ? describe(found.area, this.#shown) : otherwise && h("p", otherwise);
    fill(readout, ofLoss, this.#overlay.describe(canvas.map, place));
  }
}
