// A key presses or focuses the element that names it in data-shortcut. "g" starts a pair, as in "g e".
// A page takes a key for itself by cancelling the "shortcut" event.

const OFF = "faultspan.shortcuts-off";
const PAIR_MS = 1500;
const TYPED_IN = "input:not([type=checkbox], [type=radio]), textarea, select, [contenteditable]";

const list = document.getElementById("shortcuts");
const toggle = document.getElementById("shortcuts-on");
let pairStartedAt = -Infinity;

function run(key) {
  if (!document.dispatchEvent(new CustomEvent("shortcut", { detail: key, cancelable: true }))) return true;
  const element = document.querySelector(`[data-shortcut="${CSS.escape(key)}"]`);
  // On a narrow screen the search box is in the closed menu.
  if (element?.closest("#menu") && !element.checkVisibility()) document.querySelector("[data-menu]").click();
  if (element?.matches(TYPED_IN)) element.focus();
  else element?.click();
  return Boolean(element);
}

addEventListener("keydown", (event) => {
  const { key, target, timeStamp } = event;
  if (!toggle.checked || list.open || event.defaultPrevented || key?.length !== 1) return;
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches?.(TYPED_IN)) return;
  const endsPair = timeStamp - pairStartedAt < PAIR_MS;
  pairStartedAt = key === "g" ? timeStamp : -Infinity;
  if (run(endsPair ? `g ${key}` : key)) event.preventDefault();
});

toggle.checked = !localStorage.getItem(OFF);
toggle.addEventListener("change", () => (toggle.checked ? localStorage.removeItem(OFF) : localStorage.setItem(OFF, "1")));
document.querySelector("[data-shortcut='?']").addEventListener("click", () => list.showModal());
