// Draws each {% figure %} in the current theme.

import { CONFIG, baseLayout, colour, loadPlotly, parseThemed, themeName } from "./plotly.js";

const figures = new Map();
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const figure = figures.get(target);
    if (target.dataset.drawn && target.offsetWidth) track(figure, window.Plotly.Plots.resize(figure.plot));
  }
});

// Plotly draws in steps, and a step that finds its plot purged throws. So purging waits for this.
function track(figure, work) {
  figure.busy = Promise.allSettled([figure.busy, work]).then(() => {});
  work.catch(reportError);
}

export function template() {
  const lines = { gridcolor: colour("rule"), linecolor: colour("rule") };
  const axis = { ...lines, zerolinecolor: colour("rule"), automargin: true, ticklabelstandoff: 4, title: { standoff: 8 } };
  return {
    layout: {
      ...baseLayout(),
      colorway: [0, 1, 2, 3, 4, 5, 6, 7].map((index) => colour(`series-${index}`)),
      // A finger on a figure should scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      margin: { l: 8, r: 12, t: 28, b: 8 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      modebar: { bgcolor: colour("surface"), color: colour("muted"), activecolor: colour("ink") },
      xaxis: axis,
      yaxis: axis,
      polar: { bgcolor: "rgba(0,0,0,0)", angularaxis: lines, radialaxis: lines },
    },
  };
}

// Passes a figure's x range on to the others of its group.
function followZoom(source, change) {
  if (!Object.keys(change).some((key) => /^xaxis\d*\.(auto)?range/.test(key))) return;
  if (!figures.has(source)) return;
  const range = figures.get(source).plot.layout.xaxis.range;
  for (const [element, figure] of figures) {
    if (!element.dataset.drawn || element.dataset.link !== source.dataset.link) continue;
    if (String(figure.plot.layout.xaxis.range) !== String(range)) {
      track(figure, window.Plotly.relayout(figure.plot, { "xaxis.range": [...range] }));
    }
  }
}

async function drawFigure(element, figure) {
  figure.theme = themeName();
  const Plotly = await loadPlotly();
  if (!figures.has(element)) return;
  const { data, layout } = parseThemed(element.querySelector("script").textContent);
  const config = { ...CONFIG, modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"] };
  const themed = { uirevision: "kept", ...layout, template: template() };
  await Plotly.react(figure.plot, data, themed, config);
  if (element.dataset.drawn || !figures.has(element)) return;
  if (element.dataset.link) figure.plot.on("plotly_relayout", (change) => followZoom(element, change));
  element.dataset.drawn = "svg";
  resizing.observe(element);
}

export function drawFigures() {
  for (const [element, { plot, busy }] of figures) {
    if (element.isConnected) continue;
    busy.then(() => window.Plotly?.purge(plot));
    resizing.unobserve(element);
    figures.delete(element);
  }
  for (const element of document.querySelectorAll("[data-figure]")) {
    if (!element.checkVisibility()) continue;
    if (!figures.has(element)) {
      const plot = element.appendChild(document.createElement("div"));
      plot.style.height = "100%";
      figures.set(element, { plot });
    }
    const figure = figures.get(element);
    if (figure.theme !== themeName()) track(figure, drawFigure(element, figure));
  }
}
