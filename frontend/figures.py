"""What every Plotly figure shares. ``static/faultspan/figures.js`` draws and themes them."""

from html import escape

ACCENT = "var(--fs-accent)"
FAULT = "var(--fs-fault)"
SEARCH = "var(--fs-search)"
GOOD = "var(--fs-good)"
MUTED = "var(--fs-muted)"
INK = "var(--fs-ink)"
SERIES = tuple(f"var(--fs-series-{index})" for index in range(8))
PHASE_COLOURS = {"A": SERIES[1], "B": SERIES[0], "C": SERIES[2], "N": MUTED}


def plain(text: object) -> str:
    """Return a user's text such that Plotly shows it as typed: not as tags or a template."""
    return escape(str(text), quote=False).replace("%{", "%&#123;")
