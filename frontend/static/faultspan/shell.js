// Behaviour that any page asks for with a data- attribute.

import { drawFigures } from "./figures.js";
import { drawMaps } from "./map/map.js";
import "./refreshing.js";

const root = document.documentElement;

function draw() {
  drawFigures();
  drawMaps();
}

function switchTheme() {
  root.dataset.bsTheme = root.dataset.bsTheme === "dark" ? "light" : "dark";
  localStorage.setItem("faultspan.theme", root.dataset.bsTheme);
  draw();
}

async function copy(button) {
  // The clipboard is closed to pages served over plain HTTP, as many are inside a utility.
  if (!navigator.clipboard) return prompt("Copy this:", button.dataset.copy);
  await navigator.clipboard.writeText(button.dataset.copy);
  if (button.dataset.copied) return;
  const label = [...button.childNodes];
  button.dataset.copied = button.textContent = "Copied";
  setTimeout(() => {
    button.replaceChildren(...label);
    delete button.dataset.copied;
  }, 1500);
}

const CLICKS = {
  "[data-theme-switch]": switchTheme,
  "[data-menu]": (button) => (button.ariaExpanded = String(button.ariaExpanded !== "true")),
  "[data-copy]": copy,
  "[data-tick-all]": ({ form, checked }) =>
    form.querySelectorAll("[type=checkbox]").forEach((box) => (box.checked = checked)),
  "[data-print]": () => print(),
};

document.addEventListener("click", ({ target }) => {
  for (const [selector, act] of Object.entries(CLICKS)) {
    const element = target.closest(selector);
    if (element) act(element);
  }
});

document.addEventListener("change", ({ target }) => {
  target.closest("form[data-autosubmit]")?.requestSubmit();
});

document.addEventListener(
  "submit",
  (event) => {
    const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
    if (question && !confirm(question)) {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  { capture: true },
);

// A page that updates itself must never look current when it is not.
function showOffline(offline) {
  document.getElementById("offline")?.toggleAttribute("hidden", !offline);
}
document.addEventListener("htmx:sendError", () => showOffline(true));
document.addEventListener("htmx:timeout", () => showOffline(true));
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => showOffline(detail.xhr.status >= 500));

document.addEventListener("htmx:afterSettle", draw);
document.addEventListener("toggle", draw, { capture: true });
draw();
