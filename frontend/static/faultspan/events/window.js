// Fills a record's window with the times that its plot is zoomed to.
document.addEventListener("click", ({ target }) => {
  const record = target.closest("[data-window-from-zoom]")?.closest("[data-record]");
  const range = record?.querySelector(".js-plotly-plot")?.layout.xaxis.range;
  if (!range) return;
  record.querySelectorAll(".window-edges input").forEach((input, edge) => (input.value = range[edge].toFixed(1)));
});
