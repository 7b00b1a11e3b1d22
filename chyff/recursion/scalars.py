"""Ordered amplitudes of pions, and doubly ordered ones of bi-adjoint scalars."""

from __future__ import annotations

from functools import cache

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.currents import Currents
from chyff.recursion.source import NumberSource


class Pions(Currents):
    """The planar graphs with propagators -1/s_I and even vertices s_{1,3,5,…}, of every other line.

    That vertex is Σ ±s_B over the runs B of neighbouring lines, with + for an odd run. So with M(P) the
    sum of Π J over all ways to cut P into odd words, the graphs of P add up to Σ_{P=ABC} ±s_B M(A) M(B) M(C),
    and no sum over partitions is left. That sum vanishes for an odd P, which gives M(P).
    """

    name, polarized, even, cost = "pion", False, True, 0.08

    def __init__(self, source: NumberSource) -> None:
        super().__init__(source)
        self._chains: dict[Word, Scalar] = {}
        self._currents: dict[Word, Scalar] = {}
        self._runs: dict[Word, Scalar] = {}
        self._tails: dict[Word, Scalar] = {}

    def amplitude(self, order: Word, varied: range = range(0)) -> Scalar:
        """A(order), for an even number of legs. It is rooted amid the places where other calls differ."""
        root = (varied.start + varied.stop) // 2
        return self._vertices(order[root + 1 :] + order[:root])

    def _vertices(self, word: Word) -> Scalar:
        """Σ_{word=ABC} ±s_B M(A) M(B) M(C), but for B = word."""
        cuts = range(1, len(word) - 1)
        lefts = [self._chain(word[:cut]) for cut in cuts] + [self._run(word[: cut + 1]) for cut in cuts]
        rights = [self._tail(word[cut:]) for cut in cuts] + [self._chain(word[cut + 1 :]) for cut in cuts]
        return self.source.dot(lefts, rights)

    def _tail(self, word: Word) -> Scalar:
        """Σ_{word=BC} ±s_B M(B) M(C)."""
        if word not in self._tails:
            cuts = range(2, len(word) + 1)
            runs = [self._run(word[:cut]) for cut in cuts]
            self._tails[word] = self.source.dot(runs, [self._chain(word[cut:]) for cut in cuts])
        return self._tails[word]

    def _run(self, word: Word) -> Scalar:
        """±s_word M(word)."""
        if word not in self._runs:
            source = self.source
            odd = len(word) % 2
            value = self._vertices(word) if odd else source.dot((source.s(word),), (self._chain(word),))
            self._runs[word] = source.dot((value,), (source.minus_one,))
        return self._runs[word]

    def _chain(self, word: Word) -> Scalar:
        """M(word)."""
        source = self.source
        if len(word) < 3:
            return source.one
        if word not in self._chains:
            odd = len(word) % 2
            self._chains[word] = (
                source.dot((self._run(word),), (source.propagator(word),)) if odd else self._cut(word)
            )
        return self._chains[word]

    def _cut(self, word: Word) -> Scalar:
        """The part of M(word) with two or more currents."""
        cuts = range(1, len(word), 2)
        currents = [self._current(word[:cut]) for cut in cuts]
        return self.source.dot(currents, [self._chain(word[cut:]) for cut in cuts])

    def _current(self, word: Word) -> Scalar:
        source = self.source
        if len(word) == 1:
            return source.one
        if word not in self._currents:
            self._currents[word] = source.dot(
                (self._chain(word), self._cut(word)), (source.one, source.minus_one)
            )
        return self._currents[word]


class BiadjointScalars(Currents):
    """Their amplitudes take two orders."""

    name, polarized = "scalar", False

    def ordered(self, orders: tuple[Word, ...]) -> Scalar:
        return biadjoint(self.source, *orders)


def biadjoint(source: NumberSource, alpha: Word, beta: Word) -> Scalar:
    """m(α|β): the cubic graphs that are planar in both orders, with a sign for each vertex that β flips."""
    root = beta.index(alpha[-1])
    place = {leg: k for k, leg in enumerate(beta[root + 1 :] + beta[:root])}

    @cache
    def splits(word: Word) -> list[tuple[Word, Word]]:
        """Those with a graph on both sides. Only they may divide: the other s_I are no poles."""
        places = [place[leg] for leg in word]
        if max(places) - min(places) >= len(word):
            return []
        halves = ((word[:cut], word[cut:]) for cut in range(1, len(word)))
        return [(x, y) for x, y in halves if all(len(half) == 1 or splits(half) for half in (x, y))]

    @cache
    def current(word: Word) -> Scalar:
        return source.dot((vertices(word),), (source.propagator(word),)) if len(word) > 1 else source.one

    def vertices(word: Word) -> Scalar:
        lefts, rights = ([current(half) for half in halves] for halves in zip(*splits(word), strict=True))
        # If β has the halves of one split in α's order, it has those of every split so.
        sign = source.one if place[word[0]] < place[word[-1]] else source.minus_one
        return source.dot((source.dot(lefts, rights),), (sign,))

    return vertices(alpha[:-1]) if splits(alpha[:-1]) else source.zero
