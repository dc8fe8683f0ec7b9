// The report's form: its draft, its list of places, and "Use my position".

const EARTH_RADIUS_M = 6_371_000;
// Further than this from every tower, or less sure than this, the nearest means nothing.
const FURTHEST_M = 1000;
const FIX = { enableHighAccuracy: true, timeout: 45_000, maximumAge: 10_000 };

export const form = document.querySelector("[data-report]");
const typed = () => [...form.querySelectorAll("select, textarea, [type=text], [type=number]")];

export const hasPlace = () => ["place", "structure", "distance"].some((name) => form.elements[name]?.value);

function choosePlace(value) {
  const { place } = form.elements;
  if (value && ![...place.options].some((option) => option.value === value)) {
    const [, first, second] = JSON.parse(value);
    place.append(new Option(second ? `Span ${first} – ${second}` : `Tower ${first}`, value));
  }
  place.value = value;
}

function fill(values) {
  for (const field of typed()) {
    if (field.name === "place") choosePlace(values.place ?? field.value);
    else field.value = values[field.name] ?? field.value;
    if (field.value) field.closest("details")?.setAttribute("open", "");
  }
}

function saveDraft() {
  const values = Object.fromEntries(typed().map((field) => [field.name, field.value]));
  return kept.put("drafts", { path: location.pathname, values }).catch(() => {});
}

export async function clearDraft() {
  form.elements.photos.value = "";
  await kept.remove("drafts", location.pathname);
}

// After a move the report offers the new towers, and whichever was already chosen.
export function renew(page) {
  if (!form || !page.querySelector("[data-report]")) return;
  document.querySelector("#report h2").textContent = page.querySelector("#report h2").textContent;
  const [shown, fresh] = [document, page].map((each) => each.querySelector("[name=place]"));
  if (!shown || !fresh || shown.textContent === fresh.textContent) return;
  const chosen = shown.value;
  shown.replaceChildren(...fresh.children);
  choosePlace(chosen);
}

// A report that was refused goes back into the form, photos and all.
export function reopen({ fields, photos }) {
  fill(Object.fromEntries(fields));
  const files = new DataTransfer();
  for (const { name, type, bytes } of photos) files.items.add(new File([bytes], name, { type }));
  form.elements.photos.files = files.files;
  form.scrollIntoView();
  return saveDraft();
}

function metresTo([, , latitude, longitude], here) {
  const radians = Math.PI / 180;
  const east = (((longitude - here.longitude + 540) % 360) - 180) * Math.cos(latitude * radians);
  return EARTH_RADIUS_M * radians * Math.hypot(latitude - here.latitude, east);
}

function pickNearest(here, unit) {
  const length = (metres) => (unit === "mi" ? `${Math.round(metres / 0.3048).toLocaleString()} ft` : `${Math.round(metres).toLocaleString()} m`);
  if (here.accuracy > FURTHEST_M) return `The phone knows its position only to ${length(here.accuracy)}. Try again in the open.`;
  const towers = JSON.parse(document.getElementById("towers").textContent);
  const tower = towers.reduce((best, each) => (metresTo(each, here) < metresTo(best, here) ? each : best));
  const [section, structure] = tower;
  const away = `${structure}, ${length(metresTo(tower, here))} away`;
  if (metresTo(tower, here) > FURTHEST_M) return `No tower was chosen: the nearest is ${away}.`;
  const blank = { structure: "", next_structure: "", distance: "" };
  fill({ ...blank, ...(form.elements.place ? { place: JSON.stringify([section, structure, ""]) } : { section, structure }) });
  saveDraft();
  return `The nearest is ${away}, give or take ${length(here.accuracy)}. Check its number plate.`;
}

function usePosition({ currentTarget: { dataset } }) {
  const say = (text) => (document.getElementById("position").textContent = text);
  const fail = ({ code, PERMISSION_DENIED }) =>
    say(code === PERMISSION_DENIED ? "This page is not allowed your position. Choose the tower yourself." : "The phone could not find its position.");
  say("Finding your position…");
  navigator.geolocation.getCurrentPosition(({ coords }) => say(pickNearest(coords, dataset.unit)), fail, FIX);
}

if (form) {
  form.addEventListener("input", saveDraft);
  document.getElementById("use-position")?.addEventListener("click", usePosition);
  kept.get("drafts", location.pathname).then((draft) => draft && fill(draft.values));
}
