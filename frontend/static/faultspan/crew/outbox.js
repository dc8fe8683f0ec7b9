// From a form to an item in the queue, and the queue on the page.

const PHOTO_PIXELS = 1600;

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

// As bytes, since a file that is only referred to may be gone by the time there is a signal.
async function asPhoto(file) {
  const blob = await shrunk(file);
  return { name: file.name, type: blob.type, bytes: await blob.arrayBuffer() };
}

export async function itemFrom(form, submitter) {
  const madeAt = Date.now();
  const body = new FormData(form);
  if (submitter.name) body.set(submitter.name, submitter.value);
  const photos = [];
  for (const file of body.getAll("photos")) if (file.name) photos.push(await asPhoto(file));
  body.delete("photos");
  const tower = submitter.closest("[data-tower]")?.dataset.tower;
  return {
    path: location.pathname,
    key: crypto.getRandomValues(new Uint32Array(4)).join("-"),
    kind: tower ? "Towers checked" : (submitter.dataset.label ?? "Report"),
    fields: [...body],
    madeAt,
    photos,
    tower,
  };
}

export const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

export function tell(form, text, tone = "danger") {
  form.querySelector("[data-problem]")?.remove();
  if (!text) return;
  const notice = create("p", { className: `alert alert-${tone}`, textContent: text, role: "alert" });
  notice.dataset.problem = "";
  (form.querySelector(".buttons") ?? form).prepend(notice);
}

function describe({ kind, tower, fields, photos, madeAt }) {
  const undone = fields.some(([name]) => name === "uncheck");
  const what = tower ? `${JSON.parse(tower)[1]} ${undone ? "not checked after all" : "checked"}` : kind;
  const count = photos.length ? ` with ${photos.length} photo${photos.length > 1 ? "s" : ""}` : "";
  return `${what}${count}, ${new Date(madeAt).toLocaleTimeString([], { timeStyle: "short" })}`;
}

function row(item, actions) {
  const element = create("li", { textContent: `${describe(item)} ` });
  element.append(create("span", { className: "unsent", textContent: item.problem ? "Not saved" : "Unsent" }));
  if (!item.problem) return element;
  const buttons = create("div", { className: "buttons" });
  for (const [textContent, act] of Object.entries(actions(item))) {
    buttons.append(create("button", { type: "button", className: "btn", textContent, onclick: act }));
  }
  element.append(create("div", { className: "field-error", textContent: item.problem }), buttons);
  return element;
}

// `actions(item)` gives the buttons of one that was refused, by their labels.
export function showOutbox(items, actions) {
  const [list, count] = ["outbox", "unsent-count"].map((id) => document.getElementById(id));
  const shown = JSON.stringify(items.map(({ key, problem }) => [key, problem]));
  for (const button of document.querySelectorAll("button[data-label]")) {
    button.disabled = items.findLast((item) => !item.tower && !item.problem)?.kind === button.dataset.label;
  }
  if (list.dataset.shown === shown) return;
  list.dataset.shown = shown;
  list.replaceChildren(...items.map((item) => row(item, actions)));
  list.hidden = count.hidden = !items.length;
  const refused = items.filter((item) => item.problem).length;
  count.className = `alert alert-${refused ? "danger" : "info"}`;
  count.textContent = refused ? `${refused} not saved. See why.` : `${items.length} unsent, kept until there is a signal.`;
}
