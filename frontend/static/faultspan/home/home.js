// Selects a fault from the list, the map or the address, and says whether the page is still live.

const SILENCE_MS = 20_000;

const room = document.querySelector(".room");
const map = document.getElementById("grid-map");
const panel = document.getElementById("selected");
const title = document.title;
// A note that was typed for one fault waits while another is looked at.
const notes = new Map();
let selected = null;
let heardAt = Date.now();

const row = (id) => document.getElementById(`fault-${id}`);
const noteBox = () => panel.querySelector("textarea[name=note]");
const zoom = (key) => map.dispatchEvent(new CustomEvent("map:focus", { detail: { key } }));

async function select(id) {
  if (noteBox()) notes.set(selected, noteBox().value);
  selected = id;
  history.replaceState(null, "", id ? `?fault=${id}` : location.pathname);
  htmx.trigger(panel, "htmx:abort");
  // Emptied at once, so that no crew is sent to the fault that was selected before.
  htmx.swap(panel, "", { swapStyle: "innerHTML", settleDelay: 0 });
  markList();
  if (!id) return zoom(null);
  await htmx.ajax("GET", `${room.dataset.faultUrl}${id}/`, { source: panel, swap: "innerHTML settle:0ms" });
  if (selected !== id) return;
  zoom(`fault-${id}`);
  document.getElementById("selected-title")?.focus();
}

function markList() {
  for (const button of room.querySelectorAll("[data-fault]")) {
    button.ariaCurrent = button.dataset.fault === selected ? "true" : null;
  }
  const out = Number(document.getElementById("faults").dataset.out);
  document.title = out ? `(${out} out) ${title}` : title;
}

function deselect() {
  const button = row(selected);
  select(null);
  button?.focus();
}

function choose(id) {
  if (id === selected && panel.hasChildNodes()) zoom(`fault-${id}`);
  else select(id);
}

room.addEventListener("click", ({ target }) => {
  const id = target.closest("[data-fault]")?.dataset.fault;
  if (id) choose(id);
  if (target.closest("[data-deselect]")) deselect();
});

room.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && selected && !event.target.matches("[type=search]")) deselect();
  const item = event.target.closest(".room-list li");
  const next = { ArrowDown: item?.nextElementSibling, ArrowUp: item?.previousElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  next.querySelector("button").focus();
});

map.addEventListener("map:select", ({ detail }) => {
  const [kind, id] = detail.key.split("-");
  if (kind === "fault") choose(id);
});

room.addEventListener("htmx:afterSettle", ({ target }) => {
  markList();
  if (!target.matches(".dispatch-panel") || !noteBox() || !notes.has(selected)) return;
  noteBox().value = notes.get(selected);
  notes.delete(selected);
  row(selected)?.scrollIntoView({ block: "nearest" });
});

// Silence counts as well as errors: a computer that slept has seen neither.
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
  if (detail.elt.id !== "faults" || detail.xhr.status >= 400) return;
  heardAt = Date.now();
  room.classList.remove("lost");
});
for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(failure, () => room.classList.add("lost"));
}
setInterval(() => Date.now() - heardAt > SILENCE_MS && room.classList.add("lost"), 1000);

const wanted = new URLSearchParams(location.search).get("fault");
if (/^\d+$/.test(wanted)) select(wanted);
else markList();
