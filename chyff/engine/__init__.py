"""Exact values: at one point, in the limit along a line, and at many points at once."""
