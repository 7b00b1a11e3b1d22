"""Which of many linear factors may be proportional on a plane, from their coefficients modulo a prime."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import fmpq_mpoly

from reconstruct.field import vector
from reconstruct.field.primes import generator
from reconstruct.field.vector import ResidueArray

# The product of two residues fits in 64 bits.
_PRIME = 2**31 - 1
# The planes are visited one inside the other, so only the latest are worth their memory.
_KEPT = 32


class ParallelFactors:
    """It may name too many factors, but never too few. The linear ones must come first, and be integral."""

    def __init__(self, factors: Sequence[fmpq_mpoly]) -> None:
        linear = [factor for factor in factors if factor.total_degree() == 1]
        self._columns = np.zeros((linear[0].context().nvars() + 1 if linear else 0, len(linear)), np.uint64)
        for place, factor in enumerate(linear):
            for monomial, coefficient in factor.terms():
                row = monomial.index(1) if any(monomial) else -1
                self._columns[row, place] = int(coefficient.p) % _PRIME
        self._modulo = lru_cache(_KEPT)(self._reduced)
        # Two sums of the rows tell most columns apart, however many variables there are.
        weights = vector.random_residues(generator(0, "parallel"), 65521, 2, len(self._columns))
        self._two_rows = lru_cache(_KEPT)(lambda vanishing: weights @ self._modulo(vanishing) % _PRIME)

    def after(self, place: int, vanishing: tuple[int, ...]) -> list[int]:
        """The later factors that may be multiples of this one where some others vanish, from the last on."""
        columns = self._two_rows(vanishing)
        rests = _eliminated(columns[:, place + 1 :], columns[:, place])
        return (place + 1 + np.flatnonzero(~rests.any(axis=0)))[::-1].tolist()

    def _reduced(self, vanishing: tuple[int, ...]) -> ResidueArray:
        """A column of coefficients for each factor, modulo those that vanish."""
        if not vanishing:
            return self._columns
        columns = self._modulo(vanishing[:-1])
        return _eliminated(columns, columns[:, vanishing[-1]])


def _eliminated(columns: ResidueArray, by: ResidueArray) -> ResidueArray:
    """The columns modulo one of them, up to a common scale. If that one is zero, so are they all."""
    pivot = int(by.argmax())
    return (columns * by[pivot] + np.outer(_PRIME - by, columns[pivot])) % _PRIME
