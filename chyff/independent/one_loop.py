"""The numerators and integrands of one loop, term by term from their definitions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations, product
from math import prod
from typing import Any

from chyff.independent.berends_giele import ScalarCurrents
from chyff.independent.half_ladders import commutator
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar, Word

# A vector, as a list of (coefficient, "k" or "e", leg).
_Vector = list[tuple[Scalar, str, int]]


def content(particle: str, dimension: int) -> tuple[int, int, int]:
    """How many gluons, further scalars and states of a fermion run in the loop. A gluon has two states."""
    return {"scalar": (0, 1, 0), "gluon": (1, dimension - 4, 0), "fermion": (0, 0, 1), "maximal": (1, 6, 8)}[
        particle
    ]


def polygons(kinematics: Kinematics, particle: str, dimension: int) -> Callable[[Word], Scalar]:
    """N as a function of the order."""
    gluons, scalars, fermions = content(particle, dimension)

    def dot(a: str, i: int, b: str, j: int) -> Scalar:
        if i == j:
            return kinematics.zero
        return kinematics.ek(j, i) if a + b == "ke" else getattr(kinematics, a + b)(i, j)

    def chain(vector: _Vector, fields: Word, kind: str, end: int) -> Scalar:
        for leg in fields:
            with_k, with_e = (sum(x * dot(a, i, b, leg) for x, a, i in vector) for b in "ke")
            vector = [(with_k, "e", leg), (-with_e, "k", leg)]
        return sum(x * dot(a, i, kind, end) for x, a, i in vector)

    @cache
    def pfaffian(vectors: tuple[tuple[str, int], ...]) -> Scalar:
        first, rest = vectors[:1], vectors[1:]
        terms = (
            dot(*first[0], *v) * pfaffian(rest[:a] + rest[a + 1 :]) * (-1) ** a for a, v in enumerate(rest)
        )
        return sum(terms) if vectors else kinematics.one

    @cache
    def weight(rho: Word) -> Scalar:
        if not rho:
            return kinematics.one * (2 * gluons + scalars - fermions)
        k, e = ([(kinematics.one, kind, rho[0])] for kind in "ke")
        total = (chain(e, rho[1:], "k", rho[0]) - chain(k, rho[1:], "e", rho[0])) * gluons
        if fermions:
            total = total - pfaffian(
                tuple((kind, leg) for leg in rho for kind in "ke")
            ) * fermions / 2 ** len(rho)
        return total

    @cache
    def polygon(alpha: Word) -> Scalar:
        @cache
        def g(rest: Word) -> Scalar:
            total = kinematics.zero
            for c, others in list(_splits(rest))[1:]:
                before = [leg for leg in alpha[: alpha.index(c[0])] if leg not in rest]
                y = [(kinematics.one, "k", leg) for leg in (LOOP, *before)]
                total = total - chain(y, c[:-1], "e", c[-1]) * g(others) / len(rest)
            return total if rest else kinematics.one

        return sum(weight(rho) * g(rest) for rho, rest in _splits(alpha)) * (-1) ** len(alpha)

    return polygon


def graph_numerator(polygon: Callable[[Word], Scalar], trees: Sequence[Any]) -> Scalar:
    choices = product(*map(commutator, trees))
    return sum(polygon(sum((w for _, w in choice), ())) * prod(s for s, _ in choice) for choice in choices)


def planar(kinematics: Kinematics, order: Word, polygon: Callable[[Word], Scalar]) -> Scalar:
    times = _propagators(kinematics)
    return sum(times(order[k:] + order[:k], polygon) for k in range(len(order)))


def gravity(
    kinematics: Kinematics, left: Callable[[Word], Scalar], right: Callable[[Word], Scalar]
) -> Scalar:
    times = _propagators(kinematics)
    return sum(left(alpha) * times(alpha, right) for alpha in permutations(range(1, kinematics.legs + 1)))


def _propagators(kinematics: Kinematics) -> Callable[[Word, Callable[[Word], Scalar]], Scalar]:
    """Σ_α m′(γ|α) N(α), from γ and N."""
    legs, currents = kinematics.legs, ScalarCurrents(kinematics)

    def rest(gamma: Word, polygon: Callable[[Word], Scalar], start: Word = ()) -> Scalar:
        done = len(start)
        if done == legs:
            return polygon(start)
        total = kinematics.zero
        for end in range(done + 1, min(legs, done + legs - 2) + 1):
            for word in permutations(gamma[done:end]):
                total = total + currents.current(gamma[done:end], word) * rest(gamma, polygon, start + word)
        return total / kinematics.s((LOOP, *start)) if start else total

    return rest


def _splits(word: Word) -> Iterator[tuple[Word, Word]]:
    for size in range(len(word) + 1):
        for part in combinations(word, size):
            yield part, tuple(leg for leg in word if leg not in part)
