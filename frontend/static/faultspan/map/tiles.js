// The background, as pictures under the plot: that way it needs neither WebGL nor the server's CORS.

const TILE_PIXELS = 256;
// More would be needed only when zoomed out beyond what the tiles were made for.
const MOST_TILES = 200;

export class Tiles {
  images = new Map();

  constructor(element) {
    this.element = element;
    this.url = element.dataset.url;
    [this.minZoom, this.maxZoom] = element.dataset.zooms.split(" ").map(Number);
  }

  place(view, { width, height }) {
    const zoom = Math.min(Math.max(Math.round(Math.log2(view.scale / TILE_PIXELS)), this.minZoom), this.maxZoom);
    const count = 2 ** zoom;
    const pixels = view.scale / count;
    const [left, top] = [width / 2 - view.x * view.scale, height / 2 - view.y * view.scale];
    const span = (start, length) => [Math.max(Math.floor(-start / pixels), 0), Math.min(Math.ceil((length - start) / pixels), count)];
    const [[firstX, endX], [firstY, endY]] = [span(left, width), span(top, height)];
    const wanted = new Map();
    for (let x = firstX; x < endX && (endX - firstX) * (endY - firstY) <= MOST_TILES; x++) {
      for (let y = firstY; y < endY; y++) {
        const parts = { "{z}": zoom, "{x}": x, "{y}": y, "{-y}": count - 1 - y };
        const url = this.url.replace(/\{(z|x|-?y)\}/g, (part) => parts[part]);
        const image = this.images.get(url) ?? this.fetch(url);
        // Whole pixels, or seams show.
        const [u, v, right, bottom] = [left + x * pixels, top + y * pixels, left + (x + 1) * pixels, top + (y + 1) * pixels].map(Math.round);
        Object.assign(image.style, { translate: `${u}px ${v}px`, width: `${right - u}px`, height: `${bottom - v}px` });
        wanted.set(url, image);
      }
    }
    for (const [url, image] of this.images) if (!wanted.has(url)) image.remove();
    this.images = wanted;
  }

  fetch(url) {
    const image = Object.assign(new Image(), { alt: "", hidden: true, referrerPolicy: "strict-origin" });
    image.onload = () => (image.hidden = false);
    image.src = url;
    return this.element.appendChild(image);
  }
}
