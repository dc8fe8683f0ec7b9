// Two ways for Plotly to draw the same paths and dots: Scattermap, or SVG where WebGL is missing.

import { toDegrees, toWorld } from "./geometry.js";

const TILE_PIXELS = 512;
// Plotly's axes lose precision on very small ranges, so the SVG world is this wide.
const SVG_WORLD = 1e6;

// Nothing of its own, so that the background shows through.
function mapStyle() {
  // Plotly drops an empty `sources` when it redraws, and MapLibre then refuses the style.
  const unused = { type: "geojson", data: { type: "Point", coordinates: [0, 0] } };
  return { version: 8, sources: { unused }, layers: [{ id: "clear", type: "background", paint: { "background-opacity": 0 } }] };
}

const webgl = {
  name: "webgl",
  coordinates: (points) => ({
    type: "scattermap",
    lat: points.map((point) => point?.[0] ?? null),
    lon: points.map((point) => point?.[1] ?? null),
  }),
  layout(view) {
    const [lat, lon] = toDegrees([view.x, view.y]);
    const zoom = Math.log2(view.scale / TILE_PIXELS);
    return { map: { style: mapStyle(), center: { lat, lon }, zoom, bearing: 0, pitch: 0 } };
  },
  viewAfter(change, view) {
    const centre = change["map.center"];
    if (!centre) return view;
    const [x, y] = toWorld([centre.lat, centre.lon]);
    return { x, y, scale: TILE_PIXELS * 2 ** change["map.zoom"] };
  },
  // Pins and labels are placed for a flat map with north up.
  ready(plot) {
    const map = plot._fullLayout.map?._subplot?.map;
    map?.dragRotate.disable();
    map?.touchZoomRotate.disableRotation();
    map?.touchPitch.disable();
    map?.keyboard.disable();
    map?.getCanvas().setAttribute("tabindex", "-1");
  },
};

const svg = {
  name: "svg",
  coordinates(points) {
    const world = points.map((point) => point && toWorld(point));
    const along = (axis) => world.map((point) => point && point[axis] * SVG_WORLD);
    return { type: "scatter", x: along(0), y: along(1) };
  },
  layout({ x, y, scale }, { width, height }) {
    const range = (middle, pixels) => [-1, 1].map((side) => (middle + (side * pixels) / 2 / scale) * SVG_WORLD);
    return {
      xaxis: { visible: false, range: range(x, width) },
      yaxis: { visible: false, range: range(y, -height) },
    };
  },
  viewAfter(change, view, { width }) {
    const ends = (axis) => [0, 1].map((end) => change[`${axis}.range[${end}]`] / SVG_WORLD);
    const [[left, right], [bottom, top]] = [ends("xaxis"), ends("yaxis")];
    if ([left, right, bottom, top].some(Number.isNaN)) return view;
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale: width / (right - left) };
  },
  ready() {},
};

export function chooseRenderer() {
  // A WebGL canvas can print blank.
  if (document.documentElement.hasAttribute("data-paper")) return svg;
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return context ? webgl : svg;
}

function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// One trace for each style, however many lines there are: Plotly's cost is per trace.
function merged(parts, style) {
  const groups = new Map();
  for (const part of parts) {
    const key = JSON.stringify(style(part));
    if (!groups.has(key)) groups.set(key, { points: [], hovertext: [], customdata: [], ...style(part) });
    const group = groups.get(key);
    [...part.points, null].forEach((point, index) => {
      group.points.push(point);
      group.hovertext.push(plain(part.labels?.[index] ?? part.hover ?? ""));
      group.customdata.push({ key: part.key, url: part.url });
    });
  }
  return [...groups.values()];
}

export function traces(renderer, { paths, dots }) {
  const widestFirst = paths.toSorted((a, b) => b.width - a.width);
  return [
    ...merged(widestFirst, (path) => ({
      mode: "lines",
      line: { color: path.colour, width: path.width },
      hoverinfo: path.hover ? "text" : "skip",
    })),
    ...merged(dots, (dot) => ({
      mode: "markers",
      marker: { color: dot.colour, size: dot.size },
      hoverinfo: "text",
    })),
  ].map(({ points, ...trace }) => ({ ...trace, ...renderer.coordinates(points) }));
}
