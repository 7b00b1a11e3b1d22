"""The commands `verify`, `check` and `compare`, and the plain routes that they check against."""
