"""The control room's board: a row for each line that needs attention, and who has seen what."""
