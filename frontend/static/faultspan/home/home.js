// Selects a fault or a line from the board, the map or the address, and acts on the rows.

import "./attention.js";
import { filters, poll } from "./parts.js";

const TYPING_MS = 250;

const room = document.querySelector(".room");
const map = document.getElementById("grid-map");
const panel = document.getElementById("selected");
const rows = document.getElementById("in-rows");
const filter = document.getElementById("filter");
const notice = document.getElementById("notice");
// A note that was typed for one fault waits while another is looked at.
const notes = new Map();
// "fault-12" or "line-3", as the map has them.
let selected = null;
let typing;

const noteBox = () => panel.querySelector("textarea[name=note]");
const selectedRow = () => document.getElementById(`row-${panel.querySelector("[data-line]")?.dataset.line}`);
const currentRow = () => document.activeElement.closest("#in-rows tr") ?? selectedRow();
const zoom = (key) => map.dispatchEvent(new CustomEvent("map:focus", { detail: { key } }));

function keepInAddress() {
  const query = filters();
  query.delete("area");
  if (selected) query.set(...selected.split("-"));
  history.replaceState(null, "", query.size ? `?${query}` : location.pathname);
}

async function select(key) {
  if (noteBox()) notes.set(selected, noteBox().value);
  selected = key;
  keepInAddress();
  htmx.trigger(panel, "htmx:abort");
  // Emptied at once, so that no crew is sent to the fault that was selected before.
  htmx.swap(panel, "", { swapStyle: "innerHTML", settleDelay: 0 });
  markRow();
  if (!key) return zoom(null);
  const [kind, id] = key.split("-");
  await htmx.ajax("GET", room.dataset[`${kind}Url`].replace("/0/", `/${id}/`), { source: panel, swap: "innerHTML settle:0ms" });
  if (selected !== key) return;
  // A line with no coordinates must not seem to be where the last one was.
  zoom(null);
  zoom(key);
  document.getElementById("selected-title")?.focus();
}

function choose(key) {
  if (key === selected && panel.hasChildNodes()) zoom(key);
  else select(key);
}

function deselect() {
  const button = selectedRow()?.querySelector("th button");
  select(null);
  button?.focus();
}

function markRow() {
  const current = selectedRow();
  for (const row of rows.children) row.ariaCurrent = row === current ? "true" : null;
}

function post(url, faults) {
  return htmx.ajax("POST", url, { source: notice, values: { faults } });
}

async function actOnTicked({ dataset: { ticked: url, question } }) {
  const boxes = [...rows.querySelectorAll(":checked")];
  const faults = boxes.flatMap((box) => box.value.split(" "));
  if (!boxes.length || (question && !confirm(question.replace("#", faults.length)))) return;
  for (const box of room.querySelectorAll(".board table :checked")) box.checked = false;
  boxes[0].focus({ preventScroll: true });
  await post(url, faults.join(" "));
}

function step(by) {
  const row = currentRow();
  const next = row ? rows.children[row.sectionRowIndex + by] : rows.firstElementChild;
  next?.querySelector("th button").focus();
}

function pickCrew() {
  const form = panel.querySelector(".send");
  if (!form) return panel.querySelector("#patrol")?.focus();
  form.open = true;
  (form.querySelector("[name=crew]:checked") ?? form.querySelector("[name=crew]"))?.focus();
}

const CLICKS = {
  "[data-acknowledge]": ({ dataset }) => post(room.dataset.acknowledgeUrl, dataset.acknowledge),
  "[data-ticked]": actOnTicked,
  "[data-deselect]": deselect,
  "[data-dismiss]": () => notice.replaceChildren(),
  ".row-tick": () => {},
  "[data-select]": ({ dataset }) => choose(dataset.select),
};
const KEYS = {
  j: () => step(1),
  k: () => step(-1),
  a: () => (document.activeElement.closest("#in-rows tr") ?? panel).querySelector("[data-acknowledge]")?.click(),
  x: () => currentRow()?.querySelector("[type=checkbox]")?.click(),
  s: pickCrew,
};

room.addEventListener("click", ({ target }) => {
  const selector = Object.keys(CLICKS).find((each) => target.closest(each));
  if (selector) CLICKS[selector](target.closest(selector));
});

document.addEventListener("shortcut", (event) => {
  if (!(event.detail in KEYS)) return;
  event.preventDefault();
  KEYS[event.detail]();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && selected && !event.target.closest("[type=search], dialog")) deselect();
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by || !rows.contains(event.target)) return;
  event.preventDefault();
  step(by);
});

function refilter() {
  clearTimeout(typing);
  typing = setTimeout(() => {
    keepInAddress();
    poll({ filtered: true });
  }, TYPING_MS);
}
filter.addEventListener("input", refilter);
filter.addEventListener("submit", (event) => event.preventDefault());
map.addEventListener("map:moved", ({ detail }) => {
  if (selected) return; // Zooming to a fault must not empty the board.
  const area = filter.elements.area;
  const edges = detail.edges.map((degrees) => degrees.toFixed(4)).join();
  if (area.checked && area.value !== edges) refilter();
  area.value = edges;
});

map.addEventListener("map:select", ({ detail: { key } }) => choose(document.getElementById(key.replace("line", "row"))?.dataset.select ?? key));
room.addEventListener("board:select", ({ detail }) => select(detail.key));
room.addEventListener("board:renewed", markRow);

room.addEventListener("htmx:afterSettle", ({ target }) => {
  markRow();
  if (!target.matches(".dispatch-panel")) return;
  // Sending replaces the button that had the focus.
  if (document.activeElement === document.body) document.getElementById("selected-title")?.focus();
  if (!noteBox() || !notes.has(selected)) return;
  noteBox().value = notes.get(selected);
  notes.delete(selected);
});

const wanted = new URLSearchParams(location.search);
const kind = ["fault", "line"].find((name) => /^\d+$/.test(wanted.get(name)));
if (kind) select(`${kind}-${wanted.get(kind)}`);
