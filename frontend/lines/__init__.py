"""Pages that list, show and edit lines."""
