"""The local numerators, term by term from their definition, and the pions' amplitudes from Feynman rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise
from math import prod
from typing import Any

from chyff.independent.berends_giele import checked_order
from chyff.kinematics.invariants import Kinematics, Scalar, Word

# A vector, as a list of (coefficient, "k" or "e", leg).
_Vector = list[tuple[Scalar, str, int]]


def gluons(
    kinematics: Kinematics, order: Sequence[int], line: Callable[[Word], Scalar] | None = None
) -> Scalar:
    """L(order) of Yang-Mills. `line` is W(ρ), by default that of vectors."""
    first, *alpha, last = checked_order(order, range(1, kinematics.legs + 1))

    def dot(vector: _Vector, kind: str, j: int) -> Scalar:
        products = {"kk": kinematics.kk, "ek": kinematics.ek, "ee": kinematics.ee}
        return sum(
            x * (kinematics.ek(j, i) if own + kind == "ke" else products[own + kind](i, j))
            for x, own, i in vector
        )

    @cache
    def times_fields(kind: str, start: Word, fields: Word) -> _Vector:
        if not fields:
            return [(kinematics.one, kind, leg) for leg in start]
        vector, leg = times_fields(kind, start, fields[:-1]), fields[-1]
        return [(dot(vector, "k", leg), "e", leg), (-dot(vector, "e", leg), "k", leg)]

    @cache
    def g(rest: Word) -> Scalar:
        if not rest:
            return kinematics.one
        total = kinematics.zero
        for c, others in _splits(rest):
            if c:
                y = (first, *(leg for leg in alpha[: alpha.index(c[0])] if leg not in rest))
                total = total - dot(times_fields("k", y, c[:-1]), "e", c[-1]) * g(others)
        return total / len(rest)

    def vectors(rho: Word) -> Scalar:
        return dot(times_fields("e", (first,), rho), "e", last)

    terms = ((line or vectors)(rho) * g(rest) for rho, rest in _splits(tuple(alpha)))
    return sum(terms) * (-1) ** kinematics.legs


def pions(kinematics: Kinematics, order: Sequence[int]) -> Scalar:
    """L(order) of the non-linear sigma model."""
    word = checked_order(order, range(1, kinematics.legs + 1))
    growth = (kinematics.s(word[: k + 1]) - kinematics.s(word[:k]) for k in range(1, len(word) - 1))
    return kinematics.zero if len(word) % 2 else -prod(growth)


def commutator(graph: Any) -> list[tuple[int, Word]]:
    """The signs and words of nested pairs of legs."""
    if isinstance(graph, int):
        return [(1, (graph,))]
    pairs = [(s * t, a, b) for s, a in commutator(graph[0]) for t, b in commutator(graph[1])]
    return [(sign, a + b) for sign, a, b in pairs] + [(-sign, b + a) for sign, a, b in pairs]


def graph_numerator(
    kinematics: Kinematics, graph: Any, *, symmetric: bool, ladder: Callable[[Kinematics, Word], Scalar]
) -> Scalar:
    """The numerator of a graph that is rooted at leg n, from the half ladders `gluons` or `pions`."""
    n = kinematics.legs
    cycles = [(sign, (*word, n)) for sign, word in commutator(graph)]
    if not symmetric:
        return sum(ladder(kinematics, cycle) * sign for sign, cycle in cycles if cycle[0] == 1)
    turned = (ladder(kinematics, cycle[k:] + cycle[:k]) * sign for sign, cycle in cycles for k in range(n))
    return sum(turned) / (n * (n - 1))


def pion_amplitude(kinematics: Kinematics, order: Sequence[int]) -> Scalar:
    """The sum of the planar graphs with propagators -1/s_I and even vertices s_{1,3,5,…}."""

    @cache
    def current(word: Word) -> Scalar:
        return kinematics.one if len(word) == 1 else -vertices(word) / kinematics.s(word)

    def vertices(word: Word) -> Scalar:
        total = kinematics.zero
        for count in range(2, len(word), 2):
            for cuts in combinations(range(1, len(word)), count):
                lines = [word[a:b] for a, b in pairwise((0, *cuts, len(word)))]
                if all(len(line) % 2 for line in lines):
                    total = total + prod(map(current, lines)) * kinematics.s(sum(lines[::2], ()))
        return total

    return vertices(checked_order(order, range(1, kinematics.legs + 1))[:-1])


def _splits(word: Word) -> Iterator[tuple[Word, Word]]:
    for size in range(len(word) + 1):
        for part in combinations(word, size):
            yield part, tuple(leg for leg in word if leg not in part)
