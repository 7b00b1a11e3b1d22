"""The recursion of the local numerators, and the weights W(ρ) by which a line enters it."""
