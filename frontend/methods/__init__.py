"""The published methods beside the fit, on the event page."""
