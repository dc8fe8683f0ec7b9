// Keeps the board's parts in step with the server, and says whether the page is still live.

import { drawMaps } from "../map/map.js";

const POLL_MS = 4000;
const TIMEOUT_MS = 10_000;
const SILENCE_MS = 20_000;
// A pointer that has rested this long has been left there, and must not keep an urgent row down.
const RESTING_MS = 60_000;

const room = document.querySelector(".room");
const rows = document.getElementById("in-rows");
const held = document.getElementById("held");
const filter = document.getElementById("filter");
let { version, grid } = room.dataset;
let heardAt = Date.now();
let pointedAt = -Infinity;
let order = null;
let request;

export function filters() {
  return new URLSearchParams([...new FormData(filter)].filter(([, value]) => value));
}

// With `filtered`, the user has asked for other rows, so they may move.
export async function poll({ filtered = false } = {}) {
  request?.abort();
  const own = (request = new AbortController());
  if (filtered) [version, pointedAt] = ["", -Infinity];
  const have = [...room.querySelectorAll("[data-digest]")].map((part) => part.dataset.digest).join(".");
  const query = new URLSearchParams([...filters(), ["seen", version], ["grid", grid], ["have", have]]);
  const timeout = setTimeout(() => own.abort("timeout"), TIMEOUT_MS);
  try {
    const response = await fetch(`${room.dataset.poll}?${query}`, { signal: own.signal, headers: { "HX-Request": "true" } });
    if (response.headers.has("HX-Redirect")) return location.reload();
    if (!response.ok) throw new Error(response.statusText);
    if (response.status !== 204) show(await response.json());
    heardAt = Date.now();
    room.classList.remove("lost");
  } catch {
    if (request === own) room.classList.add("lost");
  } finally {
    clearTimeout(timeout);
    if (request === own) request = null;
  }
}

function show(news) {
  keepingFocus(() => {
    for (const [holder, keys] of Object.entries(news.order)) {
      const element = document.getElementById(`in-${holder}`);
      for (const key of keys.filter((key) => key in news.html)) renew(element, key, news.html[key]);
      if (element === rows) order = keys;
      else arrange(element, keys);
    }
    arrangeRows();
  });
  if (news.grid !== null) document.getElementById("grid").innerHTML = news.grid;
  [version, grid] = [news.version, news.gridVersion];
  drawMaps();
  room.dispatchEvent(new CustomEvent("board:renewed"));
}

function renew(holder, key, html) {
  const fresh = Object.assign(document.createElement("template"), { innerHTML: html }).content.firstElementChild;
  const old = document.getElementById(key);
  // A tick stands for the faults that were shown when it was made, and for no others.
  const [was, box] = [old?.querySelector(":checked"), fresh.querySelector("[type=checkbox]")];
  if (was && box?.value === was.value) box.checked = true;
  if (old) old.replaceWith(fresh);
  else holder.append(fresh);
}

function arrange(holder, keys) {
  for (const part of [...holder.children]) if (!keys.includes(part.id)) part.remove();
  keys.forEach((key, index) => {
    if (holder.children[index]?.id !== key) holder.insertBefore(document.getElementById(key), holder.children[index]);
  });
}

// Under the pointer, rows keep their places: new ones wait at the end, and those that have left fade.
function arrangeRows() {
  if (!order) return;
  if (Date.now() - pointedAt > RESTING_MS) arrange(rows, order);
  for (const row of rows.children) row.classList.toggle("gone", !order.includes(row.id));
  held.hidden = [...rows.children].map((row) => row.id).join() === order.join();
}

function keepingFocus(change) {
  const focused = document.activeElement;
  const row = focused.closest("#in-rows tr");
  const index = row?.sectionRowIndex;
  change();
  if (!row || document.activeElement === focused) return;
  const nearest = document.getElementById(row.id) ?? rows.children[index] ?? rows.lastElementChild;
  (document.getElementById(focused.id) ?? nearest?.querySelector("th button"))?.focus({ preventScroll: true });
}

function release() {
  pointedAt = -Infinity;
  keepingFocus(arrangeRows);
}

rows.addEventListener("pointermove", () => (pointedAt = Date.now()));
rows.addEventListener("pointerleave", release);
held.addEventListener("click", release);
document.body.addEventListener("dispatch:changed", () => poll());
setInterval(() => request || poll(), POLL_MS);
setInterval(() => {
  // Silence counts as well as errors: a computer that slept has seen neither.
  if (Date.now() - heardAt > SILENCE_MS) room.classList.add("lost");
  if (!held.hidden) keepingFocus(arrangeRows);
}, 1000);
