"""A line of scalars or of fermions from leg 1 to leg n, with gluons on both sides of it.

The fermions are in the second-order form: a scalar that carries a row spinor, which starts as ū and
ends on ξ, and which is multiplied by the field strength. That obeys the equation of a scalar
too, as in covariant colour-kinematics duality. With D the couplings of a scalar to the gluon currents,

    s_P F_P = D F + Σ_{P=XY} [F_X, F_Y]            F_i = ½ k̸_i ε̸_i
    s_P ψ_P = D ψ + Σ_{P=XY} ψ_X F_Y - ψ_Y F_X     ψ_1 = ū

The mass enters only through s_P. For any matrices F_i this is the CHY integral of `integrands.fermions`, so
the two methods agree on a line through a special point too, which leaves four dimensions.
"""

from __future__ import annotations

from typing import NamedTuple

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.gluons import Gluons
from chyff.recursion.source import NumberSource

Terms = list[tuple[Scalar, Scalar]]
"""The factors of a sum of products."""


class ScalarPair(Gluons):
    """Legs 1 and n are scalars. The gluon currents are those of words without them."""

    name, line_ends, cost = "scalar pair", True, 2.5

    def __init__(self, source: NumberSource, last: int | None = None) -> None:
        """`last` is n, for a source that has more labels than legs."""
        self._last = last or source.legs
        super().__init__(source, bare=(1, self._last))
        self._lines: dict[Word, list[Scalar]] = {}
        self._amputated: dict[Word, list[Scalar]] = {}
        self._kept: dict[tuple[Word, int | None], list[tuple[Scalar, slice]]] = {}

    @classmethod
    def require(cls, source: NumberSource) -> None:
        for leg in range(2, source.legs):
            source.ek(leg, 1)

    def amplitude(self, order: Word, varied: range = range(0)) -> Scalar:
        source, root = self.source, order.index(self._last)
        value = source.dot(self._vertices(order[root + 1 :] + order[:root]), self._state(order[root]))
        return source.dot((value,), (source.minus_one,)) if len(order) % 2 else value

    def _state(self, leg: int) -> list[Scalar]:
        return [self.source.one]

    def _couplings(self, word: Word, place: int | None = None) -> list[tuple[Scalar, slice]]:
        """A gluon current and its field strength have the same ones."""
        if (word, place) not in self._kept:
            self._kept[word, place] = super()._couplings(word, place)
        return self._kept[word, place]

    def _line(self, word: Word) -> list[Scalar]:
        """ψ of a word that holds the start of the line."""
        if len(word) == 1:
            return self._state(word[0])
        if word not in self._lines:
            propagator = (self.source.propagator(word),)
            self._lines[word] = [self.source.dot((x,), propagator) for x in self._vertices(word)]
        return self._lines[word]

    def _vertices(self, word: Word) -> list[Scalar]:
        if word not in self._amputated:
            place = word.index(1)
            self._amputated[word] = [self.source.dot(*zip(*x, strict=True)) for x in self._terms(word, place)]
        return self._amputated[word]

    def _terms(self, word: Word, place: int) -> list[Terms]:
        """Those of each component of s_P ψ_P, where the line starts at this place."""
        weights, parts = zip(*self._couplings(word, place), strict=True)
        return [
            list(zip(weights, x, strict=True))
            for x in zip(*(self._line(word[p]) for p in parts), strict=True)
        ]


class _Block(NamedTuple):
    """The matrix [[a, b], [c, -a]], with the negatives of its entries, since a source cannot subtract."""

    a: Scalar
    b: Scalar
    c: Scalar
    minus_a: Scalar
    minus_b: Scalar
    minus_c: Scalar


class FermionPair(ScalarPair):
    """Leg 1 is a quark, and leg n an antiquark."""

    name, cost = "fermion", 4.0

    def __init__(self, source: NumberSource, last: int | None = None) -> None:
        super().__init__(source, last)
        self._fields: dict[Word, list[_Block]] = {}

    @classmethod
    def require(cls, source: NumberSource) -> None:
        source.dirac(1, 0)

    def _state(self, leg: int) -> list[Scalar]:
        return [self.source.dirac(leg, place) for place in range(4)]

    def _terms(self, word: Word, place: int) -> list[Terms]:
        terms = super()._terms(word, place)
        for cut in range(1, len(word)):
            on_the_right = cut > place
            line, gluons = (word[:cut], word[cut:]) if on_the_right else (word[cut:], word[:cut])
            row = self._line(line)
            for k, f in zip((0, 2), self._field(gluons), strict=True):
                a, b, c, d = (
                    (f.a, f.b, f.c, f.minus_a) if on_the_right else (f.minus_a, f.minus_b, f.minus_c, f.a)
                )
                terms[k] += (row[k], a), (row[k + 1], c)
                terms[k + 1] += (row[k], b), (row[k + 1], d)
        return terms

    def _field(self, word: Word) -> list[_Block]:
        """The two blocks of F_word."""
        if word not in self._fields:
            source = self.source
            if len(word) == 1:
                entries = [[source.dirac(word[0], 3 * block + k) for k in range(3)] for block in (0, 1)]
            else:
                entries = [self._field_block(word, block) for block in (0, 1)]
            self._fields[word] = [
                _Block(*row, *(source.dot((x,), (source.minus_one,)) for x in row)) for row in entries
            ]
        return self._fields[word]

    def _field_block(self, word: Word, block: int) -> list[Scalar]:
        source = self.source
        coupled = [(weight, self._field(word[part])[block]) for weight, part in self._couplings(word)]
        a, b, c = ([(weight, f[k]) for weight, f in coupled] for k in range(3))
        half_b, half_c = Terms(), Terms()
        for cut in range(1, len(word)):
            x, y = self._field(word[:cut])[block], self._field(word[cut:])[block]
            a += (x.b, y.c), (x.c, y.minus_b)
            half_b += (x.a, y.b), (x.b, y.minus_a)
            half_c += (x.c, y.a), (x.minus_a, y.c)
        for terms, half in (b, half_b), (c, half_c):
            terms += [(source.dot(*zip(*half, strict=True)), source.one)] * 2
        propagator = (source.propagator(word),)
        return [source.dot((source.dot(*zip(*terms, strict=True)),), propagator) for terms in (a, b, c)]
