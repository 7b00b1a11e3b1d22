"""Colour-ordered Yang-Mills amplitudes, in any dimension.

Berends and Giele, Nucl. Phys. B 306 (1988) 759. With J_i = ε_i, the current of a word P is

    s_P J_P = Σ_{P=XY} (J_X·k_Y) J_Y - (J_Y·k_X) J_X + ½ (J_X·J_Y)(k_X - k_Y)
            + Σ_{P=XYZ} (J_X·J_Z) J_Y - ½ (J_X·J_Y) J_Z - ½ (J_Y·J_Z) J_X

A current is held as its coefficients of the ε_i and k_i of its own legs, so it needs invariants alone.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import accumulate, combinations, pairwise
from operator import itemgetter
from typing import Any

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.currents import Currents
from chyff.recursion.source import NumberSource


class Gluons(Currents):
    """It remembers all that it has computed, so amplitudes share what they have in common."""

    name = "gluon"

    def __init__(self, source: NumberSource, bare: Word = ()) -> None:
        """The `bare` legs have no polarisation vector, and are in no current."""
        super().__init__(source)
        self._rows = _gram(source, bare)
        self._currents: dict[Word, tuple[list[Scalar], Callable[[list[Scalar]], Any]]] = {}
        self._contractions: dict[tuple[Word, int], tuple[Scalar, Scalar]] = {}
        self._products: dict[tuple[Word, Word], Scalar] = {}
        self._half_traces: dict[Word, Scalar] = {}
        self._projections: dict[tuple[Word, frozenset[int]], Scalar] = {}

    def amplitude(self, order: Word, varied: range = range(0)) -> Scalar:
        """A(order). `varied` are the places at which the orders of other calls differ from this one.

        Each graph is closed at the vertex that splits those places most evenly. No current then holds more
        than half of them, so every current serves many orders.
        """
        source, product, along = self.source, self._product, self._projection
        twice = order * 2
        lefts, rights, half_lefts, half_rights = (list[Scalar]() for _ in range(4))
        for spans in _central_vertices(len(order), varied):
            if len(spans) == 3:
                x, y, z = (twice[span] for span in spans)
                lefts += along(x, y), along(y, z), along(z, x)
                rights += product(y, z), product(z, x), product(x, y)
            else:
                x, y, z, w = (twice[span] for span in spans)
                lefts.append(product(x, z))
                rights.append(product(y, w))
                half_lefts += product(x, y), product(y, z)
                half_rights += product(z, w), product(w, x)
        signs = (source.minus_one, source.half) if len(order) % 2 else (source.one, source.minus_half)
        return source.dot((source.dot(lefts, rights), source.dot(half_lefts, half_rights)), signs)

    def _current(self, word: Word) -> tuple[list[Scalar], Callable[[list[Scalar]], Any]]:
        """The coefficients of ε and k for each of two or more legs, and what picks their Gram entries."""
        if word in self._currents:
            return self._currents[word]
        source, size = self.source, len(word)
        dot, one = source.dot, source.one
        weights: list[list[Scalar]] = [[] for _ in range(2 * size)]
        parts: list[list[Scalar]] = [[] for _ in range(2 * size)]

        for weight, part in self._couplings(word):
            coefficients = self._current(word[part])[0] if part.stop - part.start > 1 else (one,)
            for place, coefficient in enumerate(coefficients, 2 * part.start):
                weights[place].append(weight)
                parts[place].append(coefficient)
        # k_i has +½ J_X·J_Y from each cut after leg i, and -½ J_X·J_Y from each before it.
        momentum = self._half_trace(word)
        for place in range(size):
            if place:
                momentum = dot((momentum, self._product(word[:place], word[place:])), (one, source.minus_one))
            weights[2 * place + 1].append(momentum)
            parts[2 * place + 1].append(one)
        propagator = (source.propagator(word),)
        current = [dot((dot(*terms),), propagator) for terms in zip(weights, parts, strict=True)]
        self._currents[word] = current, itemgetter(*(2 * leg + kind for leg in word for kind in (0, 1)))
        return self._currents[word]

    def _couplings(self, word: Word, place: int | None = None) -> list[tuple[Scalar, slice]]:
        """Each part of a word, with the weight that the gluons around it give to its current.

        With a place, only the parts that hold it.
        """
        source, size, found = self.source, len(word), []
        for cut in range(1, size):
            x, y = word[:cut], word[cut:]
            if place is None or place < cut:
                found.append((self._weight(y, x, source.minus_one), slice(0, cut)))
            if place is None or place >= cut:
                found.append((self._weight(x, y, source.one), slice(cut, size)))
                for stop in range((cut if place is None else place) + 1, size):
                    found.append((self._product(x, word[stop:]), slice(cut, stop)))
        return found

    def _weight(self, rest: Word, end: Word, sign: Scalar) -> Scalar:
        """The coefficient of the current of one end of a word: ± J_rest·k_end - ½ Σ_{rest=XY} J_X·J_Y."""
        values, signs = [self._contraction(rest, leg)[1] for leg in end], [sign] * len(end)
        if len(rest) > 1:
            values.append(self._half_trace(rest))
            signs.append(self.source.minus_one)
        return self.source.dot(values, signs)

    def _half_trace(self, word: Word) -> Scalar:
        """½ Σ_{word=XY} J_X·J_Y."""
        if word not in self._half_traces:
            products = [self._product(word[:cut], word[cut:]) for cut in range(1, len(word))]
            self._half_traces[word] = self.source.dot(products, [self.source.half] * len(products))
        return self._half_traces[word]

    def _projection(self, word: Word, others: Word) -> Scalar:
        """J_word·k_others."""
        if (key := (word, frozenset(others))) not in self._projections:
            values = [self._contraction(word, leg)[1] for leg in others]
            self._projections[key] = self.source.dot(values, [self.source.one] * len(values))
        return self._projections[key]

    def _contraction(self, word: Word, leg: int) -> tuple[Scalar, Scalar]:
        """J_word·ε_leg and J_word·k_leg, for a leg outside the word."""
        with_e, with_k = self._rows[leg]
        if len(word) == 1:
            return with_e[2 * word[0]], with_k[2 * word[0]]
        if (key := (word, leg)) not in self._contractions:
            (current, pick), dot = self._current(word), self.source.dot
            self._contractions[key] = dot(current, pick(with_e)), dot(current, pick(with_k))
        return self._contractions[key]

    def _product(self, x: Word, y: Word) -> Scalar:
        """J_x·J_y, for words with no leg in common."""
        if (len(x), x) < (len(y), y):
            x, y = y, x
        if len(y) == 1:
            return self._contraction(x, y[0])[0]
        if (key := (x, y)) not in self._products:
            contractions = [value for leg in y for value in self._contraction(x, leg)]
            self._products[key] = self.source.dot(self._current(y)[0], contractions)
        return self._products[key]


def _gram(source: NumberSource, bare: Word) -> dict[int, tuple[list[Scalar], list[Scalar]]]:
    """For each leg, its ε and its k times every other leg's: ε_i is at place 2i, and k_i at 2i+1."""
    size = 2 * source.legs + 2
    rows = {leg: ([source.zero] * size, [source.zero] * size) for leg in range(1, source.legs + 1)}
    for i, j in combinations(rows, 2):
        (e_i, k_i), (e_j, k_j) = rows[i], rows[j]
        if i not in bare and j not in bare:
            e_i[2 * j] = e_j[2 * i] = source.ee(i, j)
        if i not in bare:
            e_i[2 * j + 1] = k_j[2 * i] = source.ek(i, j)
        if j not in bare:
            k_i[2 * j] = e_j[2 * i + 1] = source.ek(j, i)
        k_i[2 * j + 1] = k_j[2 * i + 1] = source.kk(i, j)
    return rows


@cache
def _central_vertices(legs: int, varied: range) -> list[list[slice]]:
    """The branches of each vertex at which none holds over half of the marked places, but for a lone leg.

    An odd number of places is marked, so every graph has exactly one such vertex.
    """
    marked = range(varied.start, varied.start + (len(varied) | 1))
    before = [0, *accumulate(place % legs in marked for place in range(2 * legs))]
    vertices = (
        list(pairwise((*cuts, cuts[0] + legs)))
        for count in (3, 4)
        for cuts in combinations(range(legs), count)
    )
    return [
        [slice(a, b) for a, b in spans]
        for spans in vertices
        if all(b - a == 1 or 2 * (before[b] - before[a]) < len(marked) for a, b in spans)
    ]
