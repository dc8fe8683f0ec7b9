// Runs before the first paint, so that a dark control room never gets a white flash.
if (!document.documentElement.hasAttribute("data-paper")) {
  document.documentElement.dataset.bsTheme =
    localStorage.getItem("faultspan.theme") ??
    (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
}
