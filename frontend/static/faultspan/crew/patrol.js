// The towers, with the ticks that the server has yet to hear of.
// The odds move as in faultspan/dispatch/patrol.py, so that they are right without a signal too.

const byId = (id) => document.getElementById(id);
const chance = (probability) => (probability < 0.005 ? "<1 %" : `${Math.round(Math.min(probability * 100, 99))} %`);

function showNext(row, anyChecked) {
  document.querySelector(".likeliest").hidden = !row;
  byId("none-left").hidden = Boolean(row);
  byId("left").hidden = !anyChecked;
  for (const name of document.querySelectorAll("[data-next]")) name.textContent = row?.querySelector("strong").textContent;
  const notes = row?.querySelector(".note")?.textContent;
  byId("access").hidden = !notes;
  byId("access-notes").textContent = notes ?? "";
  const href = row?.querySelector("a")?.href;
  if (byId("navigate")) Object.assign(byId("navigate"), { hidden: !href }, href && { href });
  if (row?.closest("details")) row.closest("details").open = true;
}

export function showPatrol(items) {
  if (!byId("patrol")) return;
  const ticks = items.filter((item) => item.tower && !item.problem);
  const unsent = new Map(ticks.map(({ tower, fields }) => [tower, fields.some(([name]) => name === "check")]));
  const ranked = [...byId("likeliest-first").querySelectorAll(".stop")];
  for (const { dataset } of ranked) dataset.known ??= "checked" in dataset;
  const done = ranked.filter(({ dataset }) => unsent.get(dataset.tower) ?? dataset.known === "true");
  const checked = new Set(done.map((row) => row.dataset.tower));
  const miss = Number(byId("patrol").dataset.missChance);
  const left = 1 - (1 - miss) * done.reduce((sum, row) => sum + Number(row.dataset.probability), 0);
  for (const row of document.querySelectorAll(".stop")) {
    const is = row.toggleAttribute("data-checked", checked.has(row.dataset.tower));
    row.querySelector(".chance").textContent = chance((row.dataset.probability * (is ? miss : 1)) / left);
    row.querySelector(".unsent").hidden = !unsent.has(row.dataset.tower);
    const button = row.querySelector(".check");
    button?.setAttribute("name", is ? "uncheck" : "check");
    button?.setAttribute("aria-pressed", is);
  }
  for (const mark of document.querySelectorAll("[data-mark]")) mark.toggleAttribute("data-checked", checked.has(mark.dataset.mark));
  byId("checked-count").textContent = done.length;
  showNext(ranked.find((row) => !done.includes(row)), done.length > 0);
}

function turnRound() {
  const list = document.querySelector(".in-order");
  list.append(...[...list.children].reverse());
}

// A new copy of the page takes over how the crew had set the old one.
export function carryOver(before) {
  for (const { id } of before.querySelectorAll("#patrol input:checked")) if (byId(id)) byId(id).checked = true;
  if (before.querySelector("#less-likely[open]")) byId("less-likely")?.setAttribute("open", "");
  if (byId("turned")?.checked) turnRound();
}

document.addEventListener("change", ({ target }) => target.id === "turned" && turnRound());
// A browser may bring the tick back after a reload.
addEventListener("pageshow", ({ persisted }) => !persisted && byId("turned")?.checked && turnRound());
