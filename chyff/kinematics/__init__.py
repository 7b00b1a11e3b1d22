"""Kinematic points, their invariants, and reading them from files."""
