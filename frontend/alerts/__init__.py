"""Alert targets, and what was sent to them."""
