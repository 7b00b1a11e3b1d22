"""The commands `verify`, `check` and `compare`."""
