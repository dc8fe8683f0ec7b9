"""The maps' background: none, a tile server, or a file of tiles on this server."""
