"""Arithmetic modulo a prime below 2^63. Only `modular` and `compiled` import numba."""

from .array import FieldArray
from .primes import random_prime

__all__ = ["FieldArray", "random_prime"]
