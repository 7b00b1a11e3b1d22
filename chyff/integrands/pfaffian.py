"""Pfaffians: of any antisymmetric matrix over the algebra, and CHY's Pf′Ψ, Pf Ψ and Pf′A."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import TypeAlias

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures
from chyff.kinematics.invariants import Pair

Upper: TypeAlias = dict[Pair, Element]
"""An antisymmetric matrix, as its entries above the diagonal."""

# Expansion needs no inverse, and up to this size no more products than elimination and its inversion.
_EXPANDED_SIZE = 6


def reduced_pfaffian(punctures: Punctures) -> Element:
    """Pf′Ψ, with the paper's signs, without rows 1 and n of the momenta."""
    legs = punctures.legs
    value = _psi(punctures, range(2, legs), range(1, legs + 1))
    return value if legs * (legs - 1) // 2 % 2 else -value


def reduced_pfaffian_a(punctures: Punctures) -> Element:
    """Pf′A, the Pfaffian of the k_2..k_{n-1} block. It is zero for an odd number of legs."""
    return _psi(punctures, range(2, punctures.legs), ())


def partial_pfaffian(punctures: Punctures, legs: Sequence[int]) -> Element:
    """Pf Ψ of some of the legs, with the sign that makes it start with Π C_i."""
    value = _psi(punctures, legs, legs)
    return -value if len(legs) * (len(legs) + 1) // 2 % 2 else value


def diagonal(punctures: Punctures, leg: int) -> Element:
    """C_i = Σ_{j≠i} ε_i·k_j/σ_ji. For the last leg, with 1/σ_n² stripped, it is -Σ_j σ_j ε_n·k_j."""
    ek, last = punctures.kinematics.ek, punctures.legs
    if leg == last:
        return -punctures.sum(punctures.sigma(j) * ek(leg, j) for j in range(2, last))
    return punctures.sum(
        punctures.inverse_difference(j, leg) * ek(leg, j) for j in range(1, last) if j != leg
    )


def _psi(punctures: Punctures, momenta: Sequence[int], polarizations: Sequence[int]) -> Element:
    kinematics = punctures.kinematics
    rows = [("k", leg) for leg in momenta] + [("e", leg) for leg in polarizations]

    def entry(row: tuple[str, int], column: tuple[str, int]) -> Element:
        (first, i), (second, j) = row, column
        if i == j:
            return -diagonal(punctures, i)
        if first != second:
            return punctures.inverse_difference(i, j) * kinematics.ek(j, i)
        return punctures.inverse_difference(i, j) * (kinematics.kk if first == "k" else kinematics.ee)(i, j)

    matrix = {(a, b): entry(rows[a], rows[b]) for a, b in combinations(range(len(rows)), 2)}
    return pfaffian(punctures, matrix, list(range(len(rows))))


def pfaffian(punctures: Punctures, matrix: Upper, rows: list[int]) -> Element:
    """The Pfaffian of the given rows, in rising order. It is right even where pivots are zero divisors."""
    if len(rows) % 2:
        return punctures.zero
    if len(rows) <= _EXPANDED_SIZE:
        return _expanded(punctures, matrix, rows)
    if not punctures.pivots:
        return _without_division(punctures, matrix, rows)
    a, b, *rest = rows
    try:
        inverse = punctures.algebra.inverse(matrix[a, b])
    except ZeroDivisionError:
        return _without_division(punctures, matrix, rows)
    from_a = {i: matrix[a, i] * inverse for i in rest}
    schur = {
        (i, j): matrix[i, j] + matrix[b, i] * from_a[j] - from_a[i] * matrix[b, j]
        for i, j in combinations(rest, 2)
    }
    return matrix[a, b] * pfaffian(punctures, schur, rest)


def _expanded(punctures: Punctures, matrix: Upper, rows: list[int]) -> Element:
    @cache
    def minor(remaining: tuple[int, ...]) -> Element:
        if len(remaining) <= 2:
            return matrix[remaining[0], remaining[1]] if remaining else punctures.one
        first, *rest = remaining
        terms = [matrix[first, j] * minor((*rest[:k], *rest[k + 1 :])) for k, j in enumerate(rest)]
        return punctures.sum(terms[::2]) - punctures.sum(terms[1::2])

    return minor(tuple(rows))


def _without_division(punctures: Punctures, matrix: Upper, rows: list[int]) -> Element:
    """Berkowitz's method, for where pivots vanish on some solutions, as with four-dimensional helicities.

    Let J pair neighbouring rows, and M be the matrix without its first two rows a and b. Then Pf(matrix + tJ)
    is Pf(M + tJ) times t + m_ab - Σ_k m_a·(JM)^k·J·m_b/t^(k+1), and it is a polynomial in t.
    """

    def paired(vector: dict[int, Element]) -> dict[int, Element]:
        pairs = zip(list(vector)[::2], list(vector)[1::2], strict=True)
        return {row: value for i, j in pairs for row, value in ((i, vector[j]), (j, -vector[i]))}

    def row_times(i: int, vector: dict[int, Element]) -> Element:
        after = punctures.sum(matrix[i, j] * value for j, value in vector.items() if i < j)
        return after - punctures.sum(matrix[j, i] * value for j, value in vector.items() if j < i)

    # The coefficients of Pf(M + tJ) in falling powers of t, without the leading 1.
    polynomial: list[Element] = []
    for start in reversed(range(0, len(rows), 2)):
        a, b, *rest = rows[start:]
        series = [matrix[a, b]]
        vector = paired({i: matrix[b, i] for i in rest})
        for k in range(len(polynomial)):
            if k:
                vector = paired({i: row_times(i, vector) for i in rest})
            series.append(-row_times(a, vector))
        polynomial = [
            punctures.sum(
                [term, *polynomial[k : k + 1], *(polynomial[j] * series[k - 1 - j] for j in range(k))]
            )
            for k, term in enumerate(series)
        ]
    return polynomial[-1]
