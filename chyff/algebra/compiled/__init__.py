"""The quotient algebra for nine legs and more, in numba kernels. Importing any module here loads numba."""
