"""Tower lists: rows or map points to sites, sites to ordered routes, routes onto a line."""
