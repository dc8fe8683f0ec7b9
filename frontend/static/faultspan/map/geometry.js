// Web Mercator. The world is a unit square with y downwards, and a view is
// {x, y, scale}: its centre, and how many pixels wide the whole world would be.

const RADIANS = Math.PI / 180;
const EQUATOR_KM = 40075;
const CLOSEST_FIT_KM = 3;

export function toWorld([latitude, longitude]) {
  const bounded = Math.max(-85, Math.min(85, latitude));
  return [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan(bounded * RADIANS)) / (2 * Math.PI)];
}

export function toDegrees([x, y]) {
  return [Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS, (x - 0.5) * 360];
}

function worldKm(y) {
  return EQUATOR_KM * Math.cos(toDegrees([0, y])[0] * RADIANS);
}

export function kmPerPixel(view) {
  return worldKm(view.y) / view.scale;
}

export function toPixels([x, y], view, { width, height }) {
  return [(x - view.x) * view.scale + width / 2, (y - view.y) * view.scale + height / 2];
}

// Returns the view's south, west, north and east, in degrees.
export function edges({ x, y, scale }, { width, height }) {
  const [right, down] = [width / 2 / scale, height / 2 / scale];
  return [...toDegrees([x - right, y + down]), ...toDegrees([x + right, y - down])];
}

// Returns the view in which the points take up `share` of the width or the height.
export function fit(points, { width, height }, share) {
  if (!points.length) return { x: 0.5, y: 0.4, scale: 2 * width };
  const [x, y] = [0, 1].map((axis) => {
    const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
    return { middle: (low + high) / 2, extent: high - low };
  });
  const closest = (Math.min(width, height) * worldKm(y.middle)) / CLOSEST_FIT_KM;
  const scale = Math.min((share * width) / x.extent, (share * height) / y.extent, closest);
  return { x: x.middle, y: y.middle, scale };
}
