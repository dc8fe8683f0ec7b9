"""Pages that show a line's faults and what they teach about its data."""
