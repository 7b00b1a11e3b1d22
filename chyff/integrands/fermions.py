"""The half of an integrand that stands for Pf′Ψ where legs 1 and n are fermions.

    Σ_ρ (-1)^|ρ| (ū·F_ρ·ξ) PT(1,ρ,n) Pf Ψ(the other legs)

Pf Ψ is the sum over the ways to cut its legs into cycles: C_i for one leg, and else ±½ tr(F_c) PT(c). Paths
through the same set of legs are summed as they grow, so it takes about n² 2^n products.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import TypeAlias

from chyff.algebra.protocol import Element
from chyff.algebra.punctures import Punctures
from chyff.integrands.blocks import Block
from chyff.integrands.expression import Weights
from chyff.integrands.pfaffian import diagonal
from chyff.kinematics.invariants import Scalar, Word

Row: TypeAlias = list[Element]


class FermionPfaffian(Block):
    """It has the weights and the poles of Pf′Ψ."""

    name = "PfFermions"

    def element(self, punctures: Punctures) -> Element:
        return punctures.remembered(self, lambda: _half(punctures))

    def weights(self, legs: int) -> Weights:
        return dict.fromkeys(range(1, legs + 1), 2)

    def divergence(self, cluster: frozenset[int], legs: int) -> int:
        return len(cluster) - 1


def _half(punctures: Punctures) -> Element:
    legs, dirac = punctures.legs, punctures.kinematics.dirac
    gluons, pfaffian = tuple(range(2, legs)), _pfaffians(punctures)
    # The ξ of a helicity state lies in one block, and then the other is not needed.
    blocks = [k for k in (0, 1) if not (dirac(legs, 2 * k) == 0 and dirac(legs, 2 * k + 1) == 0)] or [0]
    ubar, xi = ([dirac(leg, 2 * k + place) for k in blocks for place in (0, 1)] for leg in (1, legs))

    def times_field(row: Row, j: int) -> Row:
        """With the sign of each leg of ρ."""
        found = Row()
        for x, y, k in zip(row[::2], row[1::2], blocks, strict=True):
            a, b, c = (dirac(j, 3 * k + place) for place in range(3))
            found += -(x * a + y * c), y * a - x * b
        return found

    paths = _paths(punctures, 1, [punctures.one * x for x in ubar], lambda row, i, j: row, times_field)
    terms = [pfaffian(gluons) * _contracted(ubar, xi)]
    for size in range(1, len(gluons) + 1):
        for rho in combinations(gluons, size):
            line = punctures.sum(_contracted(paths(rho, last), xi) for last in rho)
            terms.append(line * pfaffian(_without(gluons, rho)))
    return -punctures.sum(terms)  # the two links at leg n give -1


def _pfaffians(punctures: Punctures) -> Callable[[Word], Element]:
    """Pf Ψ of each rising list of legs. The cycles through a leg a add up to ± Σ_c ε_a·F_c·k_a PT(a,c)."""
    kk, ek, ee = punctures.kinematics.kk, punctures.kinematics.ek, punctures.kinematics.ee

    def products(row: Row, i: int, j: int) -> Row:
        """The row (x, y) is the vector x ε_i + y k_i. These are its products with k_j and ε_j."""
        return [_contracted(row, (ek(i, j), kk(i, j))), _contracted(row, (ee(i, j), ek(j, i)))]

    @cache
    def paths(first: int) -> Callable[[Word, int], Row]:
        return _paths(punctures, first, [punctures.one, punctures.zero], products, lambda x, _: [-x[0], x[1]])

    @cache
    def cycles(first: int, others: Word) -> Element:
        if not others:
            return diagonal(punctures, first)
        return punctures.sum(
            _contracted(paths(first)(others, j), (ek(j, first), kk(j, first)))
            * punctures.inverse_difference(j, first)
            for j in others
        )

    @cache
    def pfaffian(word: Word) -> Element:
        if not word:
            return punctures.one
        first, rest = word[0], word[1:]
        parts = (c for size in range(len(rest) + 1) for c in combinations(rest, size))
        return punctures.sum(cycles(first, c) * pfaffian(_without(rest, c)) for c in parts)

    return pfaffian


def _paths(
    punctures: Punctures,
    first: int,
    start: Row,
    step: Callable[[Row, int, int], Row],
    arrive: Callable[[Row, int], Row],
) -> Callable[[Word, int], Row]:
    """The sum over the paths from `first` through a set of legs that end at one of them.

    A link from i to j takes the row through `step` and divides it by σ_ij. Then `arrive` acts at j.
    """

    @cache
    def paths(legs: Word, j: int) -> Row:
        before = _without(legs, (j,))
        rows = {i: paths(before, i) for i in before} or {first: start}
        links = ([x * punctures.inverse_difference(i, j) for x in step(row, i, j)] for i, row in rows.items())
        return arrive(list(map(punctures.sum, zip(*links, strict=True))), j)

    return paths


def _contracted(row: Sequence[Element | Scalar], column: Sequence[Scalar]) -> Element:
    first, *others = (x * y for x, y in zip(row, column, strict=True))
    return sum(others, first)


def _without(word: Word, part: Word) -> Word:
    return tuple(leg for leg in word if leg not in part)
