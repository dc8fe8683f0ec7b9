"""The control room's page: the board of lines beside the grid map."""
