// Saves the plot as a PNG, with a legend and with the markers that lie over it on the page.

import { colour } from "../plotly.js";
import { timeIn } from "./markers.js";

const SIZE = { width: 1400, height: 850, scale: 2 };

function markerShapes() {
  const upright = (from, to) => ({ x0: timeIn(from), x1: timeIn(to), yref: "paper", y0: 0, y1: 1 });
  const cursors = [1, 2].map((number) => ({
    ...upright(`cursor_${number}_ms`, `cursor_${number}_ms`),
    type: "line",
    line: { color: colour("ink"), width: 1 },
    label: { text: ` ${number}`, textposition: "middle", textangle: 0, xanchor: "left", font: { color: colour("ink") } },
  }));
  const band = { type: "rect", fillcolor: colour("accent"), opacity: 0.12, line: { width: 0 } };
  const shapes = [...cursors, { ...upright("window_from_ms", "window_to_ms"), ...band }];
  return shapes.filter(({ x0, x1 }) => x1 >= x0);
}

export async function savePicture(plot, name) {
  const layout = {
    ...plot.layout,
    paper_bgcolor: colour("surface"),
    showlegend: true,
    margin: { ...plot.layout.margin, t: 20, autoexpand: true },
    shapes: markerShapes(),
  };
  await window.Plotly.downloadImage({ data: plot.data, layout }, { ...SIZE, format: "png", filename: name });
}
