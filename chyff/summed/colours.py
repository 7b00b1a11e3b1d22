"""The sum over colours, without approximation: Σ A(1,α,n) C(α,β) A*(1,β,n), over all orders α and β.

With tr(T^a T^b) = δ^ab, the colour factor of A(1,α,n) is (T_α)_1n for a quark line. For gluons it is the
trace of T_n with the commutator [[T_1, T_α2], …], after Del Duca, Dixon and Maltoni. C(α,β) depends on α⁻¹β
alone, so one row of it gives all the others.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from math import factorial
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from chyff.kinematics.invariants import Scalar
from chyff.theories.ladders import Rows, keys, orders

Integers: TypeAlias = NDArray[Any]
"""Python's, since they grow as a power of the number of colours."""

# C is kept whole for up to this many inner legs. For more, only the rows that permute one leg fewer are.
_MOST_LEGS_WHOLE = 6


@dataclass(frozen=True)
class ColourSum:
    """The orders α are in lexicographic order. `colour_sum` keeps these between calls."""

    inner: int
    """The number of legs in α."""
    colours: int
    quarks: bool

    @property
    def divisor(self) -> int:
        """What C was multiplied by, to make it whole."""
        return self.colours**self.inner if self.quarks else 1

    def exactly(self, lefts: NDArray[Any], rights: NDArray[Any], matrix: Callable[..., Any]) -> Scalar:
        """Σ left·C·right over the rows of two arrays. `matrix` makes FLINT's matrices of their numbers."""
        moved = rights[:, self._heads].reshape(-1, rights.shape[1])
        product = matrix(*moved.shape, moved.ravel().tolist()) * matrix(self._exact)
        total = matrix(1, lefts.size, lefts.ravel().tolist()) * matrix(lefts.size, 1, product.entries())
        return total[0, 0] / self.divisor

    def in_floats(self, amplitudes: NDArray[np.complex128]) -> NDArray[np.float64]:
        """A·C·A* for each row."""
        parts = np.concatenate([amplitudes.real, amplitudes.imag])
        moved = parts if len(self._heads) == 1 else parts[:, self._heads].reshape(-1, parts.shape[1])
        sums = np.einsum("ij,ij->i", parts, (moved @ self._floats).reshape(parts.shape))
        return sums[: len(amplitudes)] + sums[len(amplitudes) :]

    @cached_property
    def diagonal(self) -> float:
        return float(self._row[0] / self.divisor)

    @property
    def size(self) -> int:
        """How many numbers one row of amplitudes becomes."""
        return self._heads.size

    @cached_property
    def _row(self) -> Integers:
        return _quark_row(self.inner, self.colours) if self.quarks else _gluon_row(self.inner, self.colours)

    @cached_property
    def _block(self) -> int:
        """How many rows are kept."""
        return factorial(self.inner if self.inner <= _MOST_LEGS_WHOLE else _MOST_LEGS_WHOLE - 1)

    @cached_property
    def _heads(self) -> NDArray[np.intp]:
        """For the first order h of each block of rows, the place of hβ for each β: C(hα, hβ) = C(α, β)."""
        every = _orders(self.inner)
        return np.array([_places(head[every]) for head in every[:: self._block]])

    @cached_property
    def _places(self) -> NDArray[np.intp]:
        """Where C(α, β) is in the first row, by β and by α in the first block."""
        every = _orders(self.inner)
        return np.array([_places(_inverses(alpha)[every]) for alpha in every[: self._block]]).T

    @cached_property
    def _exact(self) -> fmpz_mat:
        return fmpz_mat(self._row[self._places].tolist())

    @cached_property
    def _floats(self) -> NDArray[np.float64]:
        return np.ascontiguousarray((self._row / self.divisor).astype(float)[self._places])


colour_sum = lru_cache(maxsize=8)(ColourSum)


def _quark_row(count: int, colours: int) -> Integers:
    """N^count tr(T_α T_reversed). By Fierz's identity each gluon is one of U(N), or is dropped with -1/N."""
    every, row = _orders(count), 0
    for size in range(count + 1):
        for kept in combinations(range(count), size):
            shorter = np.searchsorted(kept, every[np.isin(every, kept)]).reshape(len(every), size)
            row += (-1) ** (count - size) * colours**size * _unitary(shorter, colours)
    return row  # type: ignore[return-value]


def _gluon_row(count: int, colours: int) -> Integers:
    """The photon of U(N) decouples. Both commutators are expanded one bracket at a time: [u, j] = uj - ju."""
    every = _orders(count + 1)
    row = _unitary(every, colours)
    for _ in range(2):
        for place in range(count, 0, -1):
            row = row - row[_places(every[:, [place, *range(place), *range(place + 1, count + 1)]])]
        row = row[_places(_inverses(every))]
    return row[: factorial(count)]


def _unitary(words: NDArray[Any], colours: int) -> Integers:
    """tr(T_word T_reversed) in U(N), where the second word rises. It is N to the number of closed loops."""
    count, size = len(words), words.shape[1] + 1
    cycles = np.hstack([words, np.full((count, 1), size - 1)]).astype(np.intp)
    step = np.empty_like(cycles)
    np.put_along_axis(step, cycles, (np.roll(cycles, -1, axis=1) - 1) % size, axis=1)
    least = here = np.tile(np.arange(size), (count, 1))
    for _ in range(size):
        here = np.take_along_axis(step, here, axis=1)
        least = np.minimum(least, here)
    powers = np.array([colours**power for power in range(size + 1)], object)
    return powers[(least == np.arange(size)).sum(axis=1)]


@lru_cache(maxsize=4)
def _orders(count: int) -> Rows:
    """Of 0..count-1."""
    return orders(count, 0) - np.uint8(1)


@lru_cache(maxsize=4)
def _keys(count: int) -> NDArray[Any]:
    return keys(_orders(count))


def _places(rows: Rows) -> NDArray[np.intp]:
    return np.searchsorted(_keys(rows.shape[1]), keys(rows))


def _inverses(rows: Rows) -> Rows:
    return np.argsort(rows, axis=-1).astype(np.uint8)
