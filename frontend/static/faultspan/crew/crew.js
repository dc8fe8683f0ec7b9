// For a weak signal: nothing here replaces the page with an error, or loses what was entered.
// Whatever is pressed is queued first and sent from the queue. The pages also work without this.

import { itemFrom, showOutbox, tell } from "./outbox.js";
import { carryOver, showPatrol } from "./patrol.js";
import * as report from "./report.js";

const POLL_MS = 20_000;

const path = location.pathname;
const byId = (id) => document.getElementById(id);
const showContact = (lost) => byId("no-signal").toggleAttribute("hidden", !lost);
let worker = null;
let isKept = false;

async function showQueue() {
  const items = await kept.waiting(path);
  showOutbox(items, actionsFor);
  showPatrol(items);
  byId("kept")?.toggleAttribute("hidden", !(worker && isKept));
  byId("not-kept")?.toggleAttribute("hidden", Boolean(worker && isKept));
}

function actionsFor(item) {
  const then = (act) => () => act().then(showQueue).then(sync);
  const discard = () => kept.remove("outbox", item.id);
  const again = { "Try again": then(() => kept.put("outbox", { ...item, problem: "" })) };
  const editable = item.kind === "Report" && report.form?.checkVisibility();
  const first = editable ? { "Correct it": then(() => report.reopen(item).then(discard)) } : again;
  return { ...first, Discard: then(discard) };
}

function showPage(html) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const [before, fresh] = [byId("live"), page.getElementById("live")];
  const news = (part) => part.querySelector("[data-news]")?.dataset.news ?? part.querySelector(".hazard")?.tagName;
  const focused = before.contains(document.activeElement) && document.activeElement.id;
  before.replaceWith(fresh);
  carryOver(before);
  report.renew(page);
  if (focused) byId(focused)?.focus({ preventScroll: true });
  if (news(fresh) && news(fresh) !== news(before)) {
    scrollTo(0, 0);
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([300, 150, 300]);
  }
}

async function poll() {
  const response = await fetch(`?seen=${byId("live").dataset.version}`, { signal: AbortSignal.timeout(POLL_MS) });
  if (response.status === 204) return;
  if (response.headers.has("Order-Gone")) return leave(kept.forget(path));
  if (response.redirected) return leave(kept.remove("pages", path)); // The login has ended.
  const html = await response.text();
  if (!response.ok || !html.includes('id="live"')) throw new TypeError("This is not the order.");
  isKept = await kept.keepPage(path, html);
  showPage(html);
}

async function leave(clearing) {
  document.querySelector("main").replaceChildren();
  await clearing;
  location.reload();
}

async function exchange() {
  const arrived = (html) => {
    if (html) showPage(html);
    return showQueue();
  };
  if (!byId("live")) return;
  const stuck = await kept.flush(path, arrived).then(() => false, () => true);
  const lost = await poll().then(() => false, () => true);
  if (!byId("live")) return;
  // Only without contact, or a phone with the wrong date would clear a live order.
  if (lost && Date.parse(byId("live").dataset.keepUntil) < Date.now()) return leave(kept.forget(path));
  showContact(lost);
  if (stuck) worker?.sync?.register(path).catch(() => {});
  await showQueue();
}

// One exchange at a time, and one more at most behind it, so that no old page replaces a newer.
let running = Promise.resolve();
let next = null;
function sync() {
  next ??= running.then(() => {
    next = null;
    return (running = exchange().catch(reportError));
  });
  return next;
}

// For a browser that will keep nothing, as when the phone is full.
async function sendAtOnce(form, item) {
  const { gone, problem, page } = await kept.send(item).catch(() => ({ problem: "There is no signal, and the phone cannot keep it." }));
  if (gone) return location.reload();
  tell(form, problem && `Not saved. ${problem}`);
  if (!problem) showPage(page);
}

async function submit(form, submitter) {
  const isReport = form === report.form;
  if (isReport && !report.hasPlace()) return tell(form, "Say where the fault was: a tower, a span or a distance.");
  const item = await itemFrom(form, submitter);
  if (!(await kept.put("outbox", item).catch(() => false))) return sendAtOnce(form, item);
  if (isReport) await report.clearDraft();
  await showQueue();
  if (form.closest("#report")) byId("outbox").scrollIntoView({ block: "nearest" });
  tell(form, "");
  sync();
}

let submitting = false;
document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (!("send" in form.dataset)) return;
  event.preventDefault();
  // Photos take a moment to shrink, in which a second tap must not make a second report.
  if (submitting && form === report.form) return;
  submitting = true;
  await submit(form, submitter).finally(() => (submitting = false));
});

async function startWorker() {
  const { content, dataset } = document.querySelector("meta[name=worker]");
  await navigator.serviceWorker.register(content, { scope: dataset.scope }).catch(() => {});
  worker = await navigator.serviceWorker.ready;
  await showQueue();
}

async function start() {
  const copy = document.documentElement.cloneNode(true);
  for (const passing of copy.querySelectorAll(".messages, [data-problem]")) passing.remove();
  isKept = await kept.keepPage(path, `<!doctype html>${copy.outerHTML}`);
  await kept.remove("lost", path);
  if (navigator.serviceWorker) startWorker();
  await kept.forgetExpired(path);
  await showQueue();
  const whenSeen = () => document.hidden || sync();
  document.addEventListener("visibilitychange", whenSeen);
  addEventListener("online", sync);
  addEventListener("offline", () => showContact(true));
  setInterval(whenSeen, POLL_MS);
  sync();
}

async function sayFarewell() {
  await kept.forget(path);
  const lost = await kept.get("lost", path);
  await kept.remove("lost", path);
  byId("lost").hidden = !lost?.kinds.length;
  byId("lost").querySelector("span").textContent = lost?.kinds.join(", ").toLowerCase() ?? "";
  byId("gone").dataset.cleared = "";
}

// The next person to log in on this phone must not find these orders.
byId("log-out")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const own = (row) => !row.path.includes("/link/");
  const unsent = (await kept.all("outbox")).filter(own).length;
  if (unsent && !confirm(`${unsent} unsent will be lost. Open the order to send them, or log out anyway?`)) return;
  for (const page of (await kept.all("pages")).filter(own)) await kept.forget(page.path);
  event.target.submit();
});

document.querySelector("[data-print]")?.addEventListener("click", () => print());
if (byId("live")) start();
if (byId("gone")) sayFarewell();
