// Plotly is large, so only a page that draws something loads it.

export const CONFIG = { displaylogo: false, showSendToCloud: false, showTips: false };

let loading;

export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = document.documentElement.dataset.plotly;
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => reject(new Error("Plotly could not be loaded"));
    document.head.append(script);
  });
  return loading;
}

export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--fs-${name}`).trim();
}

// Parses JSON, with each "var(--fs-name)" as the current theme's colour.
export function parseThemed(json) {
  return JSON.parse(json.replace(/"var\(--fs-([a-z0-9-]+)\)"/g, (_, name) => `"${colour(name)}"`));
}

export function themeName() {
  return document.documentElement.dataset.bsTheme;
}

export function baseLayout() {
  const family = getComputedStyle(document.body).fontFamily;
  return {
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family, size: 12, color: colour("muted") },
    hoverlabel: {
      bgcolor: colour("surface"),
      bordercolor: colour("rule"),
      font: { family, size: 12, color: colour("ink") },
    },
  };
}
