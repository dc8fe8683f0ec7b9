// Fills a record's window with the times that its plot is zoomed to.
document.addEventListener("click", ({ target }) => {
  const record = target.closest("[data-window-from-zoom]")?.closest("[data-record]");
  const range = record?.querySelector(".js-plotly-plot")?.layout.xaxis.range;
  if (!range) return;
  record.querySelectorAll(".window-edges input").forEach((input, edge) => (input.value = range[edge].toFixed(1)));
});

// A new revision redraws the page, and may move the plots' zero. What was typed is carried over.
let typed = [];
const originMs = (input) => 1000 * input.closest(".window").querySelector("[name$=origin_s]").value;
const isRedraw = ({ detail }) => detail.target.id === "event";

document.addEventListener("htmx:beforeSwap", (event) => {
  if (!isRedraw(event)) return;
  typed = [...document.querySelectorAll("#records .window input:not([type=hidden])")]
    .filter((input) => input.checked !== input.defaultChecked || (input.type === "number" && input.value !== input.defaultValue))
    .map((input) => ({ before: input, wasMs: originMs(input), focused: input === document.activeElement }));
});

document.addEventListener("htmx:afterSwap", (event) => {
  if (!isRedraw(event)) return;
  for (const { before, wasMs, focused } of typed.splice(0)) {
    const input = document.getElementById(before.id);
    if (!input) continue;
    if (input.type === "checkbox") input.checked = before.checked;
    else input.value = before.value && Number((Number(before.value) + wasMs - originMs(input)).toFixed(1));
    if (focused) input.focus({ preventScroll: true });
  }
});
