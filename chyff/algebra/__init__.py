"""The algebra of functions on the solutions: one protocol and its representations."""
