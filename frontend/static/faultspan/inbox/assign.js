// The form that puts a record at a terminal: a search among the terminals, and whole channel names.

const picker = document.getElementById("id_terminal");
const search = document.getElementById("terminal-search");
const everything = [...picker.options];
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// Safari ignores `hidden` on an option, so those that do not match are taken out.
function narrow() {
  const words = plain(search.value).split(/\s+/);
  const chosen = picker.value;
  const matching = everything.filter((option) => words.every((word) => plain(option.text).includes(word)));
  picker.replaceChildren(...matching);
  picker.value = matching.length === 1 ? matching[0].value : chosen;
  document.getElementById("terminal-count").textContent = search.value ? `${matching.length} of ${everything.length} terminals` : "";
}

if (search.value) narrow();
search.addEventListener("input", narrow);
search.addEventListener("keydown", (event) => {
  if (!["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  picker.focus();
});

for (const button of document.querySelectorAll("[data-terminal]")) {
  button.addEventListener("click", () => {
    search.value = "";
    narrow();
    picker.value = button.dataset.terminal;
    picker.focus();
  });
}

// A closed list cannot wrap, so a name that it cuts short is spelt out under it.
const ruler = document.createElement("canvas").getContext("2d");
for (const select of document.querySelectorAll(".channel-choices select")) {
  const whole = Object.assign(document.createElement("div"), { className: "channel-name", ariaHidden: "true" });
  const show = () => {
    const { font, paddingLeft, paddingRight } = getComputedStyle(select);
    const name = select.selectedOptions[0]?.text ?? "";
    ruler.font = font;
    const fits = ruler.measureText(name).width <= select.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    whole.textContent = fits ? "" : name;
  };
  select.after(whole);
  select.addEventListener("change", show);
  new ResizeObserver(() => requestAnimationFrame(show)).observe(select);
}
