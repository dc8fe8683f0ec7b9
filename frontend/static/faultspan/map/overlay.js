// Pins, labels, legend and scale, as HTML over the plot: a map without tiles has no fonts,
// and real elements can be reached by keyboard and screen reader.

import { kmPerPixel, toPixels, toWorld } from "./geometry.js";

const PIN_ORDER = ["fault", "problem", "found", "candidate", "crew", "terminal"];
const CHARACTER_PIXELS = 7;
const DOT_CLEARANCE = 7;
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

  constructor(size, dots) {
    this.size = size;
    this.dots = dots;
  }

  dotsUnder(left, top, width, height) {
    const near = (value, from, length) => value > from - DOT_CLEARANCE && value < from + length + DOT_CLEARANCE;
    return this.dots.filter(([x, y]) => near(x, left, width) && near(y, top, height)).length;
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
    const inView = this.dots
      .map(({ world, label }) => [...toPixels(world, view, size), label])
      .filter(([x, y]) => x > 0 && y > 0 && x < size.width && y < size.height);
    const dots = inView.length > MOST_DOT_LABELS ? [] : inView;
    const room = new Room(size, dots);
    room.take(0, size.height - 30, size.width, 30);
    room.take(size.width - 48, 0, 48, 140);
    this.placePins(view, size, room);
    this.placeDotLabels(dots, room);
    this.placeScale(view);
  }

  placePins(view, size, room) {
    const placed = this.pins.map((pin) => [pin, ...toPixels(pin.world, view, size)]);
    for (const [, x, y] of placed) room.take(x - 11, y - 11, 22, 22);
    for (const [{ element, label }, x, y] of placed) {
      const width = label.length * CHARACTER_PIXELS + 12;
      const corners = {
        above: [x - width / 2, y - 36],
        right: [x + 14, y - 10],
        left: [x - 14 - width, y - 10],
        below: [x - width / 2, y + 16],
      };
      const covered = (side) => room.dotsUnder(...corners[side], width, 20);
      const sides = Object.keys(corners).sort((a, b) => covered(a) - covered(b));
      element.dataset.side = (label && sides.find((side) => room.claim(...corners[side], width, 20))) || "none";
      element.style.translate = `${x}px ${y}px`;
      element.hidden = x < 0 || y < 0 || x > size.width || y > size.height;
    }
  }

  placeDotLabels(dots, room) {
    const labels = [];
    for (const [x, y, label] of dots) {
      const width = label.length * CHARACTER_PIXELS;
      const corners = [[x + 11, y - 7], [x - 11 - width, y - 7], [x - width / 2, y + 10], [x - width / 2, y - 24]];
      const corner = corners.find((c) => label && !room.dotsUnder(...c, width, 14) && room.claim(...c, width + 2, 14));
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
