// Pins, labels, legend and scale, as HTML over the plot: a map without tiles has no fonts,
// and real elements can be reached by keyboard and screen reader.

import { kmPerPixel, toPixels, toWorld } from "./geometry.js";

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

// Hands out room for labels, first come first served.
class Room {
  taken = [];

  constructor(size) {
    this.size = size;
  }

  take(left, top, width, height) {
    this.taken.push({ left, top, right: left + width, bottom: top + height });
  }

  claim(left, top, width, height) {
    const [right, bottom] = [left + width, top + height];
    if (left < 0 || top < 0 || right > this.size.width || bottom > this.size.height) return false;
    if (this.taken.some((b) => left < b.right && right > b.left && top < b.bottom && bottom > b.top)) return false;
    this.take(left, top, width, height);
    return true;
  }
}

export class Overlay {
  pins = [];
  dots = [];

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
    this.part("pins").replaceChildren(...this.pins.map((pin) => pin.element));
    this.part("legend").replaceChildren(...legendItems(scene));
    if (focused) this.pins.find((pin) => pin.key === focused)?.element.focus({ preventScroll: true });
  }

  place(view, size) {
    const room = new Room(size);
    room.take(0, size.height - 30, size.width, 30);
    room.take(size.width - 48, 0, 48, 140);
    this.placePins(view, size, room);
    this.placeDotLabels(view, size, room);
    this.placeScale(view);
  }

  placePins(view, size, room) {
    const placed = this.pins.map((pin) => [pin, ...toPixels(pin.world, view, size)]);
    for (const [, x, y] of placed) room.take(x - 8, y - 8, 16, 16);
    for (const [{ element, label }, x, y] of placed) {
      const width = label.length * CHARACTER_PIXELS + 12;
      const corners = {
        above: [x - width / 2, y - 36],
        right: [x + 14, y - 10],
        left: [x - 14 - width, y - 10],
        below: [x - width / 2, y + 16],
      };
      const side = label && Object.keys(corners).find((name) => room.claim(...corners[name], width, 20));
      element.dataset.side = side || "none";
      element.style.translate = `${x}px ${y}px`;
      element.hidden = x < 0 || y < 0 || x > size.width || y > size.height;
    }
  }

  placeDotLabels(view, size, room) {
    const inView = this.dots
      .map(({ world, label }) => [label, ...toPixels(world, view, size)])
      .filter(([label, x, y]) => label && x > 0 && y > 0 && x < size.width && y < size.height);
    const labels = [];
    for (const [label, x, y] of inView.length > MOST_DOT_LABELS ? [] : inView) {
      const width = label.length * CHARACTER_PIXELS;
      const spots = [[x + 11, y - 7], [x - width / 2, y + 10], [x - 11 - width, y - 7], [x - width / 2, y - 24]];
      const clear = ([left, top]) =>
        inView.every(([, u, v]) => u < left - 6 || u > left + width + 6 || v < top - 6 || v > top + 20);
      const spot = spots.find((corner) => clear(corner) && room.claim(...corner, width + 2, 14));
      if (!spot) continue;
      labels.push(create("span", "", label));
      labels.at(-1).style.translate = `${spot[0]}px ${spot[1]}px`;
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
