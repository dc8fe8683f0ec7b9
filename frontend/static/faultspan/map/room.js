// Hands out room for labels, first come first served. Everything is in pixels.

const CLEARANCE = 4;
const STEP = 6;
const MOST_SAMPLES = 2000;

export class Room {
  taken = [];
  samples = [];

  constructor(size) {
    this.size = size;
  }

  holds(x, y) {
    return x >= 0 && y >= 0 && x <= this.size.width && y <= this.size.height;
  }

  // Notes where the paths run, unless there are too many in view to keep clear of.
  avoid(paths, toPixels) {
    const samples = [];
    for (const points of paths.map((path) => path.map(toPixels))) {
      for (let index = 1; index < points.length; index++) {
        const [[x, y], [u, v]] = [points[index - 1], points[index]];
        if (!this.holds(x, y) && !this.holds(u, v)) continue;
        const steps = Math.ceil(Math.hypot(u - x, v - y) / STEP);
        if (samples.length + steps > MOST_SAMPLES) return;
        for (let n = 0; n < steps; n++) samples.push([x + ((u - x) * n) / steps, y + ((v - y) * n) / steps]);
      }
    }
    this.samples = samples;
  }

  linesUnder(left, top, width, height) {
    const near = (value, from, length) => value > from - CLEARANCE && value < from + length + CLEARANCE;
    return this.samples.filter(([x, y]) => near(x, left, width) && near(y, top, height)).length;
  }

  take(left, top, width, height) {
    this.taken.push({ left, top, right: left + width, bottom: top + height });
  }

  claim(left, top, width, height) {
    const [right, bottom] = [left + width, top + height];
    const overlaps = (box) => left < box.right && right > box.left && top < box.bottom && bottom > box.top;
    if (!this.holds(left, top) || !this.holds(right, bottom) || this.taken.some(overlaps)) return false;
    this.take(left, top, width, height);
    return true;
  }
}
