// Pins, labels, legend and scale, as HTML over the plot: a map without tiles has no fonts,
// and real elements can be reached by keyboard and screen reader.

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
  element.title = element.ariaLabel = pin.hover || pin.label;
  element.append(create("i", ""), create("span", "", pin.label));
  return element;
}

function legendItems({ paths, dots }) {
  const parts = new Map([...paths, ...dots].filter((part) => part.legend).map((part) => [part.legend, part]));
  const names = [...parts.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return names.map((name) => {
    const { colour, width, size } = parts.get(name);
    const [item, swatch] = [create("li", "", name), create("i", "")];
    swatch.style.cssText = `background: ${colour}; width: ${size ?? 16}px; height: ${size ?? Math.min(width, 8)}px`;
    item.prepend(swatch);
    return item;
  });
}

export class Overlay {
  pins = [];
  dots = [];
  paths = [];

  constructor(element, select) {
    this.element = element;
    this.select = select;
  }

  part(name) {
    return this.element.querySelector(`.map-${name}`);
  }

  show(scene) {
    const focused = this.part("pins").querySelector(":focus")?.dataset.key;
    const distinct = new Map(scene.pins.map((pin) => [pin.kind === "terminal" ? pin.label + pin.point : pin, pin]));
    this.pins = [...distinct.values()]
      .sort((a, b) => PIN_ORDER.indexOf(a.kind) - PIN_ORDER.indexOf(b.kind))
      .map((pin) => ({ ...pin, world: toWorld(pin.point), element: pinElement(pin, this.select) }));
    this.dots = scene.dots.flatMap(({ points, labels }) =>
      points.map((point, index) => ({ world: toWorld(point), label: labels[index] })),
    );
    this.paths = scene.paths.map(({ points }) => points.map(toWorld));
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
    const dots = inView(this.dots);
    this.placePins(inView(this.pins), room);
    this.placeDotLabels(dots.length > MOST_DOT_LABELS ? [] : dots, room);
    this.placeScale(view);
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
