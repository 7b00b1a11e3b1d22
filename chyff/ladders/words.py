"""The local numerator L(a, α, z) of a half ladder, for any line and any order of the legs.

With ρ and c running over sub-words of α:

    L(a,α,z) = (-1)^n Σ_ρ W(ρ) g(α without ρ),        g(∅) = 1
    g(H) = -(1/|H|) Σ_{∅≠c⊆H} (Y·F_{c without its last leg}·ε_{last leg of c}) g(H without c)

Y is the sum of the momenta that are not in H and stand before the first leg of c in (a, α). It is related to
the spanning-tree numerators of Du and Teng, and of Edison and Teng.

g depends on all of α. But the sum f(w) of the ways to use up the legs of a sub-word w depends on w alone, so
orders share it, and L = (-1)^n f(α). Let P(w, j) sum the ways in which the last chain is still open and about
to meet leg j of w. It is a vector, of which only the products with k_j and ε_j are needed:

    P(w, j) = Y f(w without j)/(n - 1 - |w|) + Σ_{i before j} P(w without j, i)·F_i
    f(w) = W(w) - Σ_j P(w, j)·ε_j

That takes n² 2^n products for one order, where the definition takes 3^n.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TypeAlias

from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.ladders.weights import PlainSource, Source, Weights, product

OpenChain: TypeAlias = tuple[Scalar, Scalar]
"""P(w, j)·k_j and P(w, j)·ε_j."""
Dots: TypeAlias = tuple[Scalar, Scalar, Scalar, Scalar]
"""k_i·k_j, ε_i·k_j, k_i·ε_j and ε_i·ε_j."""


def open_chain(
    start: OpenChain, weight: Scalar, earlier: Iterable[tuple[Dots, OpenChain]], goes_on: bool
) -> OpenChain:
    """The one step of the recursion: P(w, j), from the word without j.

    `start` is k_a·k_j and k_a·ε_j, and `weight` is f(w without j)/(n - 1 - |w|). `earlier` has the products
    and the chain of each leg i before j. No chain goes on from a whole order, so that needs no P·k_j.
    """
    with_k, with_e = start[0] * weight if goes_on else None, start[1] * weight
    for (kk, ek, ke, ee), (x, y) in earlier:
        along_k = weight - y
        with_e = with_e + x * ee + along_k * ke
        if goes_on:
            with_k = with_k + x * ek + along_k * kk
    return with_k, with_e


def start_of(source: Source, first: int, j: int) -> OpenChain:
    return source.input("kk", first, j), source.input("ek", j, first)


def dots_of(source: Source, i: int, j: int) -> Dots:
    kk, ek, ke, ee = (product(source, a, i, b, j) for a, b in ("kk", "ek", "ke", "ee"))
    return kk, ek, ke, ee


class LocalNumerators:
    """L at one point, one number at a time. Orders with the same two ends share their sub-words."""

    def __init__(self, kinematics: Kinematics, weights: Weights) -> None:
        self._legs, self._weights = kinematics.legs, weights
        self._source = source = PlainSource(weights.tables(kinematics))
        self._dots = cache(lambda i, j: dots_of(source, i, j))
        self._between: dict[tuple[int, int], Callable[[Word], tuple[Scalar, Sequence[OpenChain]]]] = {}

    def __call__(self, order: Word) -> Scalar:
        ends = order[0], order[-1]
        if ends not in self._between:
            self._between[ends] = self._words(*ends)
        value = self._between[ends](order[1:-1])[0]
        return -value if self._legs % 2 else value

    def _words(self, first: int, last: int) -> Callable[[Word], tuple[Scalar, Sequence[OpenChain]]]:
        source, dots, legs = self._source, self._dots, self._legs
        line = self._weights.function(source, first, last)

        @cache
        def words(word: Word) -> tuple[Scalar, Sequence[OpenChain]]:
            """f(w), divided as the words of one more leg need it, and the chain of each leg of w."""
            value, chains, unused = line(word), [], legs - 2 - len(word)
            for place, j in enumerate(word):
                weight, shorter = words(word[:place] + word[place + 1 :])
                earlier = zip([dots(i, j) for i in word[:place]], shorter, strict=False)
                chains.append(open_chain(start_of(source, first, j), weight, earlier, unused > 0))
                value = value - chains[-1][1]
            return value / unused if unused > 1 else value, chains

        return words
