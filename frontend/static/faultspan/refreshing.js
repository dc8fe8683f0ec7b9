// A list that refreshes itself waits for a moving pointer, and keeps ticks, open rows and the focus.

const STILL_MS = 1500;
let pointedAt = -Infinity;
let before;

const all = (selector) => [...document.querySelectorAll(`#refreshing :is(${selector})`)];
const keyOf = (element) => element.id || element.getAttribute("href") || element.value || element.ariaLabel;
const keysOf = (selector) => new Set(all(selector).map(keyOf));

for (const kind of ["pointermove", "pointerdown"]) {
  document.addEventListener(kind, ({ target }) => {
    if (target.closest?.("#refreshing")) pointedAt = performance.now();
  });
}

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "refreshing") return;
  if (performance.now() - pointedAt < STILL_MS) detail.shouldSwap = false;
  else before = { ticked: keysOf(":checked"), open: keysOf("[open]"), focused: keysOf(":focus"), page: detail.serverResponse };
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id !== "refreshing" || !before) return;
  for (const box of all("[type=checkbox]:not([data-tick-all])")) box.checked = before.ticked.has(keyOf(box));
  for (const details of all("details")) details.open = before.open.has(keyOf(details));
  all("a, input, button, summary").find((each) => before.focused.has(keyOf(each)))?.focus({ preventScroll: true });
  // The menu counts what waits on this page.
  const entry = ".sidebar-link[aria-current]";
  const fresh = new DOMParser().parseFromString(before.page, "text/html").querySelector(entry);
  if (fresh) document.querySelector(entry).replaceChildren(...fresh.childNodes);
});
