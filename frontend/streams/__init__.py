"""Pages for the live PMU streams."""
