// Pins, labels, legend and scale, as HTML over the plot: a map without tiles has no fonts,
// and real elements can be reached by keyboard and screen reader.

import { cluster } from "./clusters.js";
import { kmPerPixel, toPixels, toWorld } from "./geometry.js";
import { Room } from "./room.js";

const PIN_ORDER = ["fault", "problem", "found", "candidate", "crew", "terminal"];
const CHARACTER_PIXELS = 7;
const MOST_DOT_LABELS = 60;

function create(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function pinElement(pin, select) {
  const element = create(pin.key || pin.url ? "button" : "span", "map-pin");
  element.dataset.kind = pin.kind;
  if (pin.key) element.dataset.key = pin.key;
  if (pin.key || pin.url) Object.assign(element, { type: "button", onclick: () => select(pin) });
  else element.role = "img";
  element.title = element.ariaLabel = pin.hover || pin.label;
  element.append(create("i", ""), create("span", "", pin.label));
  return element;
}

function clusterElement(group, open) {
  const pins = group.map(([, , pin]) => pin);
  const element = Object.assign(create("button", "map-cluster", pins.length), { type: "button", onclick: () => open(pins) });
  Object.assign(element.dataset, { kind: pins[0].kind, key: `cluster-${pins[0].key}` });
  element.title = element.ariaLabel = `${pins.length} faults: ${[...new Set(pins.map((pin) => pin.label))].slice(0, 5).join(", ")}`;
  element.style.translate = `${group[0][0]}px ${group[0][1]}px`;
  return element;
}

// Returns SVG for the stretches of a path that may be in view: dashing the rest would be slow.
function visibleStretches(points, { width, height }) {
  const beyond = ([x, y], [u, v]) => Math.max(x, u) < 0 || Math.min(x, u) > width || Math.max(y, v) < 0 || Math.min(y, v) > height;
  let joined = false;
  const steps = points.slice(1).map((to, index) => {
    const start = joined ? "" : `M${points[index]}`;
    joined = !beyond(points[index], to);
    return joined ? `${start}L${to}` : "";
  });
  return steps.join("");
}

function legendItems({ paths, dots }) {
  const parts = new Map([...paths, ...dots].filter((part) => part.legend).map((part) => [part.legend, part]));
  const names = [...parts.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const items = names.map((name) => {
    const { colour, width, size } = parts.get(name);
    const [item, swatch] = [create("li", "", name), create("i", "")];
    swatch.style.cssText = `background: ${colour}; width: ${size ?? 16}px; height: ${size ?? Math.min(width, 8)}px`;
    item.prepend(swatch);
    return item;
  });
  return paths.some((path) => path.dead) ? [...items, create("li", "map-legend-dead", "Out")] : items;
}

export class Overlay {
  pins = [];
  dots = [];
  paths = [];
  dead = [];

  constructor(element, select, open) {
    this.element = element;
    this.select = select;
    this.open = open;
  }

  part(name) {
    return this.element.querySelector(`.map-${name}`);
  }

  show(scene) {
    const focused = this.part("pins").querySelector(":focus")?.dataset.key;
    this.focus = scene.focus;
    const distinct = new Map(scene.pins.map((pin) => [pin.kind === "terminal" ? pin.label + pin.point : pin, pin]));
    this.pins = [...distinct.values()]
      .sort((a, b) => PIN_ORDER.indexOf(a.kind) - PIN_ORDER.indexOf(b.kind))
      .map((pin) => ({ ...pin, world: toWorld(pin.point), element: pinElement(pin, this.select) }));
    this.dots = scene.dots.flatMap(({ points, labels }) =>
      points.map((point, index) => ({ world: toWorld(point), label: labels[index] })),
    );
    this.paths = scene.paths.map(({ points }) => points.map(toWorld));
    this.dead = this.paths.filter((_, index) => scene.paths[index].dead);
    this.part("pins").replaceChildren(...this.pins.map((pin) => pin.element));
    this.part("legend").replaceChildren(...legendItems(scene));
    if (focused) this.pins.find((pin) => pin.key === focused)?.element.focus({ preventScroll: true });
  }

  place(view, size) {
    const room = new Room(size);
    room.avoid(this.paths, (point) => toPixels(point, view, size));
    // The legend and the buttons.
    room.take(0, size.height - 30, size.width, 30);
    room.take(size.width - 48, 0, 48, 140);
    const inView = (items) =>
      items.map((item) => [...toPixels(item.world, view, size), item]).filter(([x, y]) => room.holds(x, y));
    const dots = inView(this.dots.filter((dot) => dot.label));
    const [alone, groups] = cluster(inView(this.pins), this.focus);
    this.placeDead(view, size);
    this.placeClusters(groups, room);
    this.placePins(alone, room);
    this.placeDotLabels(dots.length > MOST_DOT_LABELS ? [] : dots, room);
    this.placeScale(view);
  }

  placeDead(view, size) {
    const outline = this.dead.map((path) => visibleStretches(path.map((point) => toPixels(point, view, size)), size)).join("");
    for (const path of this.part("dead").children) path.setAttribute("d", outline);
  }

  placeClusters(groups, room) {
    const holder = this.part("clusters");
    const focused = holder.querySelector(":focus")?.dataset.key;
    for (const [[x, y]] of groups) room.take(x - 14, y - 14, 28, 28);
    holder.replaceChildren(...groups.map((group) => clusterElement(group, this.open)));
    if (focused) holder.querySelector(`[data-key="${focused}"]`)?.focus({ preventScroll: true });
  }

  placePins(pins, room) {
    const shown = new Set(pins.map(([, , pin]) => pin));
    for (const pin of this.pins) pin.element.hidden = !shown.has(pin);
    for (const [x, y] of pins) room.take(x - 11, y - 11, 22, 22);
    for (const [x, y, { element, label }] of pins) {
      const width = label.length * CHARACTER_PIXELS + 12;
      const corners = {
        above: [x - width / 2, y - 36],
        right: [x + 14, y - 10],
        left: [x - 14 - width, y - 10],
        below: [x - width / 2, y + 16],
      };
      const sides = Object.entries(corners)
        .map(([name, corner]) => ({ name, corner, covered: room.linesUnder(...corner, width, 20) }))
        .sort((a, b) => a.covered - b.covered);
      const side = label && sides.find(({ corner }) => room.claim(...corner, width, 20));
      element.dataset.side = side?.name ?? "none";
      element.style.translate = `${x}px ${y}px`;
    }
  }

  placeDotLabels(dots, room) {
    const labels = [];
    for (const [x, y, { label }] of dots) {
      const width = label.length * CHARACTER_PIXELS;
      const offsets = [[11, -7], [-11 - width, -7], [-width / 2, 10], [-width / 2, -24], [7, 5], [7, -19]];
      const corners = offsets.map(([right, down]) => [x + right, y + down]);
      const corner = corners.find((c) => label && !room.linesUnder(...c, width, 14) && room.claim(...c, width + 2, 14));
      if (!corner) continue;
      labels.push(create("span", "", label));
      labels.at(-1).style.translate = `${corner[0]}px ${corner[1]}px`;
    }
    this.part("labels").replaceChildren(...labels);
  }

  placeScale(view) {
    const { unit, unitKm } = this.element.dataset;
    const perPixel = kmPerPixel(view) / unitKm;
    const decade = 10 ** Math.floor(Math.log10(110 * perPixel));
    const length = [5, 2, 1].map((step) => step * decade).find((value) => value <= 110 * perPixel);
    this.part("scale").textContent = `${Number(length.toPrecision(1))} ${unit}`;
    this.part("scale").style.width = `${length / perPixel}px`;
  }
}
