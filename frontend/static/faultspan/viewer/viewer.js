// The form holds all that is being looked at. Each change fetches the plot again, in as much
// detail as the times in view can show, and goes into the page's address.

import { template } from "../figures.js";
import { CONFIG, loadPlotly, parseThemed } from "../plotly.js";
import { field, fitMarkers, placeMarkers, setTime, timeIn } from "./markers.js";
import { savePicture } from "./picture.js";

const form = document.getElementById("view");
const plot = document.getElementById("plot");
const NEEDS_NEW_PLOT = ["channel", "values", "panels", "align"];
const KEYS = { "+": "in", "=": "in", "-": "out", ArrowLeft: "earlier", ArrowRight: "later", Home: "whole" };
const SHORTEST_MS = 0.001;

let fetching = false;
let remembering;

const query = () => new URLSearchParams(new FormData(form)).toString();
const range = () => [timeIn("from_ms"), timeIn("to_ms")];

function changed() {
  document.body.dispatchEvent(new Event("viewchange"));
  // Browsers limit how often the address may change.
  clearTimeout(remembering);
  remembering = setTimeout(() => history.replaceState(null, "", `?${query()}`), 200);
}

// One request at a time; if the view has moved on meanwhile, another follows.
async function redraw() {
  if (fetching) return;
  fetching = true;
  plot.ariaBusy = "true";
  try {
    for (let asked; asked !== query(); ) {
      asked = query();
      const response = await fetch(`${form.dataset.plotUrl}?${asked}`);
      if (response.redirected) return location.reload();
      if (!response.ok) throw new Error(response.statusText);
      await draw(parseThemed(await response.text()));
    }
    document.getElementById("offline").hidden = true;
  } catch {
    document.getElementById("offline").hidden = false;
  } finally {
    fetching = false;
    plot.ariaBusy = "false";
  }
}

async function draw({ data, layout }) {
  const Plotly = await loadPlotly();
  layout.xaxis.range = range();
  const config = { ...CONFIG, displayModeBar: false, doubleClick: false, showAxisRangeEntryBoxes: false };
  await Plotly.react(plot, data, { ...layout, template: template() }, config);
  document.getElementById("too-many").hidden = !layout.meta.too_many;
  fitMarkers(range(), layout.margin);
  if (plot.dataset.drawn) return;
  plot.dataset.drawn = "svg";
  plot.on("plotly_relayout", (change) => "xaxis.range[0]" in change && show(plot.layout.xaxis.range));
  plot.on("plotly_doubleclick", () => zoom("whole"));
  new ResizeObserver(() => Plotly.Plots.resize(plot)).observe(plot);
}

function show([from, to]) {
  if (!(to - from >= SHORTEST_MS)) return;
  [field("from_ms").value, field("to_ms").value] = [from, to].map((ms) => Number(ms.toFixed(6)));
  // What is already here is stretched at once, and the detail follows.
  window.Plotly.relayout(plot, { "xaxis.range": range() });
  fitMarkers(range(), plot.layout.margin);
  changed();
  redraw();
}

function scale(factor, aboutMs) {
  const [first, last] = plot.layout.meta.whole_ms;
  const [from, to] = range().map((ms) => aboutMs + factor * (ms - aboutMs));
  show(to - from > last - first ? [first, last] : [from, to]);
}

function zoom(way) {
  if (!plot.dataset.drawn) return;
  const [from, to] = range();
  const step = { earlier: -1, later: 1 }[way] * (to - from) * 0.25;
  if (step) show([from + step, to + step]);
  else if (way === "in" || way === "out") scale(way === "in" ? 0.5 : 2, (from + to) / 2);
  else show(plot.layout.meta[`${way}_ms`]);
}

function findChannels(text) {
  for (const label of form.querySelectorAll(".viewer-channels label")) {
    label.hidden = !label.textContent.toLowerCase().includes(text.trim().toLowerCase());
  }
  for (const details of form.querySelectorAll(".viewer-channels details")) details.open = Boolean(text.trim());
}

document.addEventListener("change", ({ target }) => {
  placeMarkers();
  if (target.form !== form || !target.name) return;
  changed();
  if (NEEDS_NEW_PLOT.includes(target.name)) redraw();
});

document.addEventListener("click", ({ target }) => {
  const { dataset } = target.closest("button") ?? { dataset: {} };
  if (dataset.zoom) zoom(dataset.zoom);
  if (dataset.savePicture && plot.dataset.drawn) savePicture(plot, dataset.savePicture);
  if ("windowFromCursors" in dataset) {
    const times = [timeIn("cursor_1_ms"), timeIn("cursor_2_ms")];
    setTime("window_from_ms", Math.min(...times));
    setTime("window_to_ms", Math.max(...times));
    placeMarkers();
  }
});

plot.parentElement.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  zoom(KEYS[event.key]);
});

plot.parentElement.addEventListener("wheel", (event) => {
  if (!plot.dataset.drawn || !event.deltaY) return;
  event.preventDefault();
  const { left, width } = document.querySelector(".markers").getBoundingClientRect();
  const [from, to] = range();
  scale(event.deltaY < 0 ? 0.8 : 1.25, from + ((event.clientX - left) / width) * (to - from));
});

// Enter in a field would press the form's only submit button, which downloads the data.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.form !== form || !event.target.matches("input")) return;
  event.preventDefault();
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});

document.getElementById("window").addEventListener("submit", ({ target }) => {
  target.action = `${new URL(target.action).pathname}?${query()}`;
});
document.getElementById("find-channel").addEventListener("input", ({ target }) => findChannels(target.value));
new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
redraw();
