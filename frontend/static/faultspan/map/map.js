// Draws each {% map %} from its layers, and keeps the view when they change.

import { CONFIG, baseLayout, loadPlotly, parseThemed, themeName } from "../plotly.js";
import { edges, fit, toWorld } from "./geometry.js";
import { Overlay } from "./overlay.js";
import { chooseRenderer, traces } from "./renderers.js";
import { Tiles } from "./tiles.js";

const PAN_PIXELS = 80;
const KEYS = {
  ArrowLeft: [-1, 0, 1],
  ArrowRight: [1, 0, 1],
  ArrowUp: [0, -1, 1],
  ArrowDown: [0, 1, 1],
  "+": [0, 0, 2],
  "=": [0, 0, 2],
  "-": [0, 0, 0.5],
};

class MapView {
  drawing = Promise.resolve();

  constructor(element) {
    this.element = element;
    this.plot = element.querySelector(".map-plot");
    this.renderer = chooseRenderer();
    this.overlay = new Overlay(element, (part) => this.select(part), (pins) => this.open(pins));
    const tiles = element.querySelector(".map-tiles");
    this.tiles = tiles && new Tiles(tiles);
    this.resizing = new ResizeObserver(() => this.redraw());
    this.resizing.observe(element);
    element.addEventListener("map:focus", ({ detail }) => this.zoomTo(detail.key));
    element.addEventListener("keydown", (event) => this.press(event));
    element.addEventListener("wheel", (event) => this.guardScrolling(event), { capture: true });
    element.querySelector(".map-buttons").addEventListener("click", ({ target }) => {
      const { zoom, fit: what } = target.closest("button")?.dataset ?? {};
      if (zoom) this.move(0, 0, Number(zoom));
      if (what) this.zoomTo(what === "focus" ? this.scene.focus : null);
    });
  }

  get size() {
    return { width: this.element.clientWidth, height: this.element.clientHeight };
  }

  load() {
    const scripts = document.querySelectorAll(`[data-map-layer="${CSS.escape(this.element.id)}"]`);
    const sources = [...scripts].map((script) => script.textContent);
    const version = themeName() + sources.join();
    if (version === this.version) return;
    this.version = version;
    const layers = sources.map(parseThemed);
    const hidden = (key, layer) => layers.some((other) => other !== layer && other.hides.includes(key));
    const all = (name) => layers.flatMap((layer) => layer[name].filter(({ key }) => !hidden(key, layer)));
    const wasEmpty = !this.scene || !this.points().length;
    const focus = layers.findLast((layer) => layer.focus)?.focus;
    const dead = new Set(layers.flatMap((layer) => layer.dead));
    const paths = all("paths").map((path) => ({ dead: dead.has(path.key), ...path }));
    this.scene = { paths, dots: all("dots"), pins: all("pins"), focus };
    this.traces = traces(this.renderer, this.scene);
    this.overlay.show(this.scene);
    this.element.querySelector("[data-fit=focus]").hidden = !this.scene.focus;
    if (wasEmpty) this.zoomTo(this.scene.focus);
    else this.redraw();
  }

  points(key) {
    const { paths, dots, pins } = this.scene;
    const parts = [...paths, ...dots, ...pins].filter((part) => !key || part.key === key);
    return parts.flatMap((part) => part.points ?? [part.point]).map(toWorld);
  }

  zoomTo(key) {
    const points = this.points(key);
    if (key && !points.length) return this.view ? undefined : this.zoomTo(null);
    this.view = fit(points, this.size, key ? 0.5 : 0.8);
    this.redraw();
  }

  move(right, down, zoom) {
    const { x, y, scale } = this.view;
    const step = PAN_PIXELS / scale;
    this.view = { x: x + right * step, y: y + down * step, scale: Math.min(Math.max(scale * zoom, 1024), 2 ** 28) };
    this.redraw();
  }

  press(event) {
    if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.move(...KEYS[event.key]);
  }

  // On a long page the wheel scrolls past the map, until the map is clicked.
  guardScrolling(event) {
    const pageScrolls = document.documentElement.scrollHeight > innerHeight + 1;
    if (pageScrolls && !event.ctrlKey && !this.element.matches(":focus-within")) event.stopPropagation();
  }

  select({ key, url }) {
    if (url) return location.assign(url);
    if (!key) return;
    this.zoomTo(key);
    this.element.dispatchEvent(new CustomEvent("map:select", { bubbles: true, detail: { key } }));
  }

  // Zooms to a cluster's pins. If they are at one tower, no zoom parts them, so one is selected.
  open(pins) {
    const view = fit(pins.map((pin) => pin.world), this.size, 0.5);
    if (view.scale < 1.5 * this.view.scale) return this.select(pins[0]);
    this.view = view;
    this.element.focus({ preventScroll: true });
    this.redraw();
  }

  redraw() {
    if (this.waiting) return;
    this.waiting = true;
    this.drawing = this.drawing.then(() => this.draw()).catch(reportError);
  }

  async draw() {
    const Plotly = await loadPlotly();
    this.waiting = false;
    const { size, view, renderer, element } = this;
    if (!size.width || !size.height) return;
    const layout = {
      ...baseLayout(),
      ...size,
      ...renderer.layout(view, size),
      margin: { l: 0, r: 0, t: 0, b: 0 },
      showlegend: false,
      dragmode: "pan",
      hovermode: "closest",
    };
    const config = { ...CONFIG, displayModeBar: false, scrollZoom: true, doubleClick: false };
    const data = this.traces.length ? this.traces : [renderer.coordinates([])];
    await Plotly.react(this.plot, data, layout, config);
    renderer.ready(this.plot);
    this.place(view, size);
    if (!element.dataset.drawn) this.listen();
    element.dataset.drawn = renderer.name;
  }

  place(view, size) {
    this.tiles?.place(view, size);
    this.overlay.place(view, size);
    this.element.dispatchEvent(new CustomEvent("map:moved", { detail: { edges: edges(view, size) } }));
  }

  listen() {
    const follow = (change) => {
      this.view = this.renderer.viewAfter(change, this.view, this.size);
      this.place(this.view, this.size);
    };
    this.plot.on("plotly_relayouting", follow);
    this.plot.on("plotly_relayout", follow);
    this.plot.on("plotly_click", ({ points }) => this.select(points[0]?.customdata ?? {}));
    this.plot.addEventListener("pointerdown", () => this.element.focus({ preventScroll: true }));
  }

  remove() {
    this.resizing.disconnect();
    this.drawing.then(() => window.Plotly?.purge(this.plot));
  }
}

const maps = new Map();

export function drawMaps() {
  for (const [element, map] of maps) {
    if (element.isConnected) continue;
    map.remove();
    maps.delete(element);
  }
  for (const element of document.querySelectorAll("[data-map-view]")) {
    if (!element.checkVisibility()) continue;
    if (!maps.has(element)) maps.set(element, new MapView(element));
    maps.get(element).load();
  }
}

document.addEventListener("click", ({ target }) => {
  const { map, mapFocus: key } = target.closest("[data-map-focus]")?.dataset ?? {};
  if (key) document.getElementById(map)?.dispatchEvent(new CustomEvent("map:focus", { detail: { key } }));
});
