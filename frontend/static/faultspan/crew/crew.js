// For a weak signal: nothing here ever replaces the page with an error, or loses what was typed.
// The pages also work without it.

const POLL_MS = 20_000;
const SEND_MS = 180_000;
const PHOTO_PIXELS = 1600;

const live = () => document.getElementById("live");
const parse = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");
const showContact = (lost) => document.getElementById("no-signal")?.toggleAttribute("hidden", !lost);

// After a move the report offers the new towers, and whichever was already chosen.
function renewPlaces(page) {
  const [shown, fresh] = [document, page].map((each) => each.querySelector("[name=place]"));
  if (!shown || !fresh) return;
  const chosen = shown.selectedOptions[0];
  shown.replaceChildren(...fresh.children);
  if (!chosen) return;
  if (![...shown.options].some(({ value }) => value === chosen.value)) shown.append(chosen);
  shown.value = chosen.value;
}

async function poll() {
  const before = live();
  if (!before?.dataset.version || document.hidden) return;
  try {
    const response = await fetch(`?seen=${before.dataset.version}`, { signal: AbortSignal.timeout(POLL_MS) });
    if (response.redirected) return location.reload(); // The login has run out.
    const page = response.status === 204 ? null : await parse(response);
    const fresh = page ? page.getElementById("live") : before;
    showContact(!fresh);
    if (!fresh || fresh === before || !before.isConnected) return;
    const news = (part) => part.querySelector("[data-news]")?.dataset.news;
    before.replaceWith(fresh);
    renewPlaces(page);
    if (news(fresh) && news(fresh) !== news(before)) {
      scrollTo(0, 0);
      if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([300, 150, 300]);
    }
  } catch {
    showContact(true);
  }
}

// A camera's 5 MB becomes about 300 kB. What cannot be shrunk goes as it is, for the server to judge.
async function shrunk(file) {
  try {
    const picture = await createImageBitmap(file);
    const scale = Math.min(1, PHOTO_PIXELS / Math.max(picture.width, picture.height));
    const canvas = new OffscreenCanvas(Math.ceil(picture.width * scale), Math.ceil(picture.height * scale));
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    picture.close();
    return await canvas.convertToBlob({ type: "image/jpeg", quality: 0.8 });
  } catch {
    return file;
  }
}

function tell(form, text, tone = "danger") {
  form.querySelector("[data-problem]")?.remove();
  const notice = Object.assign(document.createElement("p"), { className: `alert alert-${tone}`, textContent: text });
  notice.role = "alert";
  notice.dataset.problem = "";
  (form.querySelector(".buttons") ?? form).prepend(notice);
}

async function send(form, body) {
  const photos = body.getAll("photos").filter((file) => file.name);
  body.delete("photos");
  for (const file of photos) body.append("photos", await shrunk(file), file.name);
  const response = await fetch(location.pathname, { method: "POST", body, signal: AbortSignal.timeout(SEND_MS) });
  const page = await parse(response);
  const problem = page.querySelector("[data-problem]")?.textContent;
  if (problem || !page.querySelector("#live[data-version]")) {
    tell(form, problem ?? `Not saved. ${page.querySelector("h1")?.textContent ?? "Try again"}.`);
    return poll();
  }
  if (form.dataset.draft) storage()?.removeItem(form.dataset.draft);
  // Pressing "on site" must not drop the photos that were chosen for the report.
  const report = form.closest("#report") ? null : document.querySelector("[data-draft]");
  if (report) {
    renewPlaces(page);
    page.querySelector("[data-draft]")?.replaceWith(report);
  }
  document.querySelector("main").replaceWith(page.querySelector("main"));
  if (!report) scrollTo(0, 0);
}

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (!("send" in form.dataset)) return;
  event.preventDefault();
  const body = new FormData(form);
  if (submitter.name) body.set(submitter.name, submitter.value);
  submitter.disabled = true;
  tell(form, "Sending…", "info");
  await send(form, body).catch(() => tell(form, "Not sent: no signal. Nothing is lost; try again."));
  submitter.disabled = false;
});

function storage() {
  try {
    return localStorage;
  } catch {
    return null;
  }
}

const draftFields = (form) => form.querySelectorAll("select, textarea, [type=text], [type=number]");

document.addEventListener("input", ({ target: { form } }) => {
  if (!form?.dataset.draft) return;
  const values = [...draftFields(form)].map((field) => [field.name, field.value]);
  storage()?.setItem(form.dataset.draft, JSON.stringify(Object.fromEntries(values)));
});

for (const form of document.querySelectorAll("[data-draft]")) {
  const draft = JSON.parse(storage()?.getItem(form.dataset.draft) ?? "{}");
  for (const field of draftFields(form)) {
    field.value = draft[field.name] ?? field.value;
    if (field.value) field.closest("details")?.setAttribute("open", "");
  }
}

document.querySelector("[data-print]")?.addEventListener("click", () => print());
document.addEventListener("visibilitychange", poll);
addEventListener("online", poll);
setInterval(poll, POLL_MS);
