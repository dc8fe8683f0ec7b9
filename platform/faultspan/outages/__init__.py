"""Each line's state over time: what was observed, how the line stands, and its outages."""
