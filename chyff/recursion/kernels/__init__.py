"""The recursion's kernels: a tape on each kind of number, and the orders. Importing one loads numba."""
