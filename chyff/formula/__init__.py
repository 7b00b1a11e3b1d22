"""Analytic expressions in the invariants: their tree, their values and their spelling."""
