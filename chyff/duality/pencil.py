"""The closed subset of the local-duality conditions: the pencil (A u + B) v = 0.

Put N = n-3 and u = σ_{n-2}. The entries of v are the N! *staircase* monomials in σ_2..σ_{n-3}, with
exponents at most (1, 2, …, N-1). The N! conditions h_t·q, for q with exponents at most (0, 1, …, N-2),
involve only those and u times them (Dolan and Goddard's elimination), so T = -A⁻¹B multiplies by u.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np
from flint import nmod, nmod_mat
from numpy.typing import NDArray

from chyff.duality.prepared import monomial_residue
from chyff.kinematics.invariants import Kinematics, Scalar


@dataclass(frozen=True, eq=False)
class Pencil:
    """Where each invariant stands in A and B. It depends on the number of legs alone.

    Rows and columns are sorted by degree: column 0 is the monomial 1, and the last column is the one
    monomial of degree m0, the only one with a non-zero residue.
    """

    legs: int
    monomials: tuple[tuple[int, ...], ...]
    subsets: tuple[tuple[int, ...], ...]
    """The sets I of the coefficients s_I of the scattering equations."""
    a: NDArray[np.int64]
    """The non-zero entries of A, one (row, column, index into `subsets`) each."""
    b: NDArray[np.int64]

    @property
    def size(self) -> int:
        return len(self.monomials)

    @property
    def sigma_columns(self) -> list[int]:
        """The columns of σ_2..σ_{n-3}."""
        count = self.legs - 4
        return [self.monomials.index(tuple(int(k == i) for k in range(count))) for i in range(count)]

    def coefficients(self, kinematics: Kinematics) -> list[Scalar]:
        return [kinematics.s(subset) for subset in self.subsets]

    def step(self, kinematics: Kinematics) -> nmod_mat:
        """T = -A⁻¹B as a dense matrix modulo a prime. ZeroDivisionError if A is singular."""
        coefficients = self.coefficients(kinematics)
        return -_matrix(self.a, coefficients, self.size).solve(_matrix(self.b, coefficients, self.size))

    def top_residue(self, kinematics: Kinematics) -> Scalar:
        """The residue of the last monomial."""
        return monomial_residue(kinematics, (*self.monomials[-1], 0))

    def triangular_order(self) -> NDArray[np.int64]:
        """The indices into `a` of one entry in each row and column: in this order A is lower triangular.

        So det A is a product of s_I, and solving with A is a sparse substitution. The order is found by
        taking, again and again, the rows that have one entry outside the columns already taken.
        """
        rows, columns = self.a[:, 0], self.a[:, 1]
        in_column = np.split(np.argsort(columns), np.cumsum(np.bincount(columns))[:-1])
        counts = np.bincount(rows)
        # Once a row has one entry left, the sum of its indices names that entry.
        index_sums = np.zeros(self.size, np.int64)
        np.add.at(index_sums, rows, np.arange(len(rows)))
        found = []
        while len(entries := index_sums[counts == 1]):
            found.append(entries)
            taken = np.concatenate([in_column[column] for column in columns[entries]])
            np.subtract.at(counts, rows[taken], 1)
            np.subtract.at(index_sums, rows[taken], taken)
        diagonal = np.concatenate(found)
        degrees = np.array([sum(monomial) for monomial in self.monomials])
        return diagonal[np.argsort(degrees[columns[diagonal]], kind="stable")]


@cache
def pencil(legs: int) -> Pencil:
    """The layout of the pencil for this many legs."""
    count = legs - 4
    monomials = sorted(product(*(range(k + 2) for k in range(count))), key=sum)
    multipliers = list(product(*(range(k + 1) for k in range(count))))
    # A monomial's code is linear in its exponents, so a product's code is a sum of codes.
    radix = np.cumprod([1, *range(2, count + 1)])[:count]
    column_of = np.argsort(_codes(monomials, radix))
    multiplier_codes = _codes(multipliers, radix)
    degrees = np.add.outer(np.arange(count + 1), [sum(q) for q in multipliers])
    row_of = np.argsort(np.argsort(degrees, axis=None, kind="stable")).reshape(degrees.shape)

    subsets: list[tuple[int, ...]] = []
    entries: dict[bool, list[NDArray[np.int64]]] = {True: [], False: []}
    for t in range(1, count + 2):
        for subset in combinations(range(2, legs), t):
            columns = column_of[multiplier_codes + sum(radix[i - 2] for i in subset if i < legs - 2)]
            block = np.column_stack([row_of[t - 1], columns, np.full(len(columns), len(subsets))])
            entries[legs - 2 in subset].append(block)
            subsets.append((*subset, legs))
    return Pencil(legs, tuple(monomials), tuple(subsets), np.vstack(entries[True]), np.vstack(entries[False]))


def _codes(exponents: list[tuple[int, ...]], radix: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.array(exponents, dtype=np.int64).reshape(len(exponents), len(radix)) @ radix


def _matrix(entries: NDArray[np.int64], coefficients: list[nmod], size: int) -> nmod_mat:
    matrix = nmod_mat(size, size, coefficients[0].modulus())
    for row, column, index in entries.tolist():
        matrix[row, column] = coefficients[index]
    return matrix
