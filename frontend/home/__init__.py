"""The control room's page: the grid map beside the open faults."""
