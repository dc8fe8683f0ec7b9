// A click on a wave record's curve becomes that record's arrival.
document.addEventListener("pointerover", ({ target }) => {
  const plot = target.closest?.("[data-picks] #fronts .js-plotly-plot");
  if (!plot?.on || plot.dataset.picking) return;
  plot.dataset.picking = "on";
  plot.on("plotly_click", ({ points: [point] }) => {
    const input = plot.closest("form").elements[`wave-${point.data.meta}-pick_us`];
    if (!input) return;
    input.value = point.x;
    input.focus({ preventScroll: true });
  });
});
