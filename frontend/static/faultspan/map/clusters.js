// Gathers fault pins that would cover one another. Each pin is [x, y, pin], in pixels.

const APART_PIXELS = 26;
const GATHERED = new Set(["fault", "problem"]);

// Returns the pins that stand alone, and the groups. The selected fault is never gathered.
export function cluster(pins, focus) {
  const [alone, groups] = [[], []];
  for (const placed of pins) {
    const [x, y, { kind, key }] = placed;
    if (!GATHERED.has(kind) || !key || key === focus) {
      alone.push(placed);
      continue;
    }
    const group = groups.find(([[u, v]]) => Math.hypot(u - x, v - y) < APART_PIXELS);
    if (group) group.push(placed);
    else groups.push([placed]);
  }
  const single = groups.filter((group) => group.length === 1).flat();
  return [[...alone, ...single], groups.filter((group) => group.length > 1)];
}
