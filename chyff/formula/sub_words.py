"""The master and the local numerator written out in chains, as the sums over sub-words that define them."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from itertools import combinations

from chyff.formula.nodes import Chain, Formula, Momentum, Polarization, Product, dot, product_of, sum_of
from chyff.kinematics.invariants import Word


def splits(word: Word, shortest: int) -> list[tuple[Word, Word]]:
    """Each sub-word of at least this length, the longest first, with the rest of the word."""
    parts = (c for size in range(len(word), shortest - 1, -1) for c in combinations(word, size))
    return [(c, tuple(leg for leg in word if leg not in c)) for c in parts]


def written_out(order: Word, *, local: bool, scalars: bool = False) -> Formula:
    """L(order), or n(α) for the order (1,α,n). If its ends are `scalars`, only ε_1·ε_n = 1 opens it."""
    start = Momentum(order[:1])

    @cache
    def g(rest: Word) -> Formula:
        if not rest:
            return Product(Fraction(1))
        terms = []
        for c, others in splits(rest, 1):
            y = Momentum(tuple(sorted(leg for leg in order[: order.index(c[0])] if leg not in rest)))
            if local:
                terms.append(product_of([(Chain(y, c[:-1], Polarization(c[-1])), 1), (g(others), 1)]))
            elif len(c) > 1 or y != start:  # k_1·F·k_1 is zero
                terms.append(product_of([(Chain(y, c, start), 1), (g(others), 1)]))
        if local:
            return product_of([(sum_of(terms), 1)], Fraction(-1, len(rest)))
        return product_of([(dot(start, Momentum(tuple(sorted(rest)))), -1), (sum_of(terms), 1)])

    first, last, sign = Polarization(order[0]), Polarization(order[-1]), (-1) ** len(order)
    if scalars:
        return product_of([(g(order[1:-1]), 1)], sign)
    return sum_of(
        product_of([(Chain(first, rho, last), 1), (g(rest), 1)], sign) for rho, rest in splits(order[1:-1], 0)
    )
