// The cursors and the window: each stands at the time in a field of the page, and moves it.

const area = document.querySelector(".markers");
const cursors = [...area.querySelectorAll(".marker-cursor")];
const band = area.querySelector(".marker-window");
const ARROWS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10 };
const STEPS_ACROSS = 400;

let range = [0, 1];

export const field = (name) => document.querySelector(`[name=${name}]`);
export const timeIn = (name) => parseFloat(field(name)?.value);
const percent = (ms) => (100 * (ms - range[0])) / (range[1] - range[0]);

// Keeps one digit more than a pixel is worth.
export function setTime(name, ms) {
  const digits = Math.ceil(-Math.log10((range[1] - range[0]) / 2000));
  field(name).value = Number(ms.toFixed(Math.min(Math.max(digits, 1), 6)));
}

export function fitMarkers(newRange, margin) {
  range = newRange;
  Object.assign(area.style, { left: `${margin.l}px`, right: `${margin.r}px`, bottom: `${margin.b}px` });
  placeMarkers();
}

export function placeMarkers() {
  for (const cursor of cursors) {
    const ms = timeIn(cursor.dataset.moves);
    // One that is out of view waits at the edge, from where it can be dragged in.
    cursor.style.left = `${Math.min(Math.max(percent(ms), 0), 100)}%`;
    cursor.style.opacity = ms < range[0] || ms > range[1] ? 0.6 : 1;
    cursor.hidden = Number.isNaN(ms);
    if (cursor.hidden) continue;
    Object.assign(cursor, { ariaValueNow: ms, ariaValueText: `${ms} ms` });
    Object.assign(cursor, { ariaValueMin: Math.min(range[0], ms), ariaValueMax: Math.max(range[1], ms) });
  }
  const [from, to] = ["window_from_ms", "window_to_ms"].map((name) => percent(timeIn(name)));
  band.hidden = !(to > from && to > 0 && from < 100);
  const [left, right] = [Math.max(from, -5), Math.min(to, 105)];
  Object.assign(band.style, { left: `${left}%`, width: `${right - left}%` });
}

function move(names, times) {
  names.forEach((name, index) => setTime(name, times[index]));
  field(names[0]).dispatchEvent(new Event("change", { bubbles: true }));
}

area.addEventListener("pointerdown", (down) => {
  const grip = down.target.closest("[data-moves]");
  if (!grip) return;
  const names = grip.dataset.moves.split(" ");
  const inView = (ms) => Math.min(Math.max(ms, range[0]), range[1]);
  const began = names.map(timeIn).map((ms) => (names.length > 1 ? ms : inView(ms)));
  const follow = ({ clientX }) => {
    const movedMs = ((clientX - down.clientX) / area.clientWidth) * (range[1] - range[0]);
    move(names, began.map((ms) => ms + movedMs));
  };
  // On the document, since a window that is dragged shut is hidden until it opens again.
  const dragging = new AbortController();
  document.addEventListener("pointermove", follow, { signal: dragging.signal });
  for (const end of ["pointerup", "pointercancel"]) {
    document.addEventListener(end, () => dragging.abort(), { signal: dragging.signal });
  }
});

area.addEventListener("keydown", (event) => {
  const name = event.target.dataset.moves;
  if (!name || !(event.key in ARROWS)) return;
  event.preventDefault();
  event.stopPropagation();
  move([name], [timeIn(name) + (ARROWS[event.key] * (range[1] - range[0])) / STEPS_ACROSS]);
});
