"""A quark line by the Feynman rules of the Dirac equation, with four-vectors and 4×4 matrices modulo a prime.

With J the gluon currents, q the momentum that the line has gathered, and v = (p̸_n - m) ξ:

    A(1,P,n) = (-1)^n ū Λ(P) v,        Λ(P) = ½ J̸_P + Σ_{P=XY} Λ(X) (q̸ + m) J̸_Y / (m² - q²)

A gluon on the other side of the line couples with the opposite sign. The metric is +-+-, in which the
matrices are real.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import combinations, permutations

from flint import nmod, nmod_mat

from chyff.independent import klt
from chyff.independent.berends_giele import GluonCurrents, checked_order
from chyff.kinematics.invariants import Kinematics, Scalar, Word

Vector = nmod_mat
"""A row of four components."""


class DiracPoint(Kinematics):
    """Tables that still know their vectors and spinors. ū is a row, and ξ a column."""

    def __init__(
        self, k: Mapping[int, Vector], e: Mapping[int, Vector], mass: nmod, ubar: nmod_mat, xi: nmod_mat
    ) -> None:
        self.k, self.e, self.mass, self.ubar, self.xi, legs = k, e, mass, ubar, xi, len(k)
        kk = {(i, j): dot(k[i], k[j]) for i, j in combinations(sorted(k), 2)}
        kk[1, legs] += mass * mass
        rows = {1: ubar.entries(), legs: xi.entries()}
        for leg in e:
            f = self.field(leg)
            rows[leg] = [f[0, 0], f[0, 1], f[1, 0], f[2, 2], f[2, 3], f[3, 2]]
        super().__init__(
            legs,
            kk,
            {(i, j): dot(e[i], k[j]) for i in e for j in k if i != j},
            {(i, j): dot(e[i], e[j]) for i, j in combinations(sorted(e), 2)},
            dirac={(leg, place): x for leg, row in rows.items() for place, x in enumerate(row)},
        )

    @classmethod
    def random(cls, legs: int, prime: int, seed: object, massive: bool = True) -> DiracPoint:
        stream = random.Random(str(seed))

        def draw() -> Vector:
            return nmod_mat(1, 4, [stream.randrange(prime) for _ in range(4)], prime)

        def null() -> Vector:
            a, b, c, d = draw().entries()
            return nmod_mat(1, 4, [a * c + b * d, a * d + b * c, b * c - a * d, a * c - b * d], prime)

        while True:
            k = {leg: null() for leg in range(2, legs)}
            total, other = sum(k.values(), 0 * k[2]), null()
            # Both ends have one mass if 2 p_1·total + total² = 0.
            first = draw() if massive else 0 * other
            k[1] = first - other * ((dot(total, total) / 2 + dot(first, total)) / dot(other, total))
            k[legs], square = -k[1] - total, dot(k[1], k[1])
            if square == 0 or square ** (prime // 2) == 1:
                break
        e, mass = {}, square.sqrt()
        for leg in range(2, legs):
            a, b = draw(), draw()
            e[leg] = a - b * (dot(a, k[leg]) / dot(b, k[leg]))
        ubar = draw()
        return cls(k, e, mass, ubar * slash(k[1]) + ubar * mass, draw().transpose())

    def field(self, leg: int) -> nmod_mat:
        """½ k̸ ε̸."""
        return slash(self.k[leg]) * slash(self.e[leg]) / 2

    def line(self, word: Word) -> nmod:
        """ū·F_word·ξ."""
        row = self.ubar
        for leg in word:
            row *= self.field(leg)
        return (row * self.xi)[0, 0]

    @property
    def v(self) -> nmod_mat:
        return slash(self.k[self.legs]) * self.xi - self.xi * self.mass

    def relabelled(self, order: Sequence[int]) -> DiracPoint:
        k, e = ({new: x[old] for new, old in enumerate(order, 1) if old in x} for x in (self.k, self.e))
        return DiracPoint(k, e, self.mass, self.ubar, self.xi)


def dot(a: Vector, b: Vector) -> nmod:
    return a[0, 0] * b[0, 0] - a[0, 1] * b[0, 1] + a[0, 2] * b[0, 2] - a[0, 3] * b[0, 3]


def slash(a: Vector) -> nmod_mat:
    t, x, y, z = a.entries()
    rows: list[list[Scalar]] = [
        [0, 0, t - z, y - x],
        [0, 0, -x - y, t + z],
        [t + z, x - y, 0, 0],
        [x + y, t - z, 0, 0],
    ]
    return nmod_mat(rows, a.modulus())


def amplitudes(point: Kinematics) -> Callable[[Sequence[int]], Scalar]:
    """A(order), for any order. The orders share their currents."""
    assert isinstance(point, DiracPoint)
    legs, mass = point.legs, point.mass

    @cache
    def momentum(word: Word) -> Vector:
        return sum((point.k[leg] for leg in word[1:]), point.k[word[0]])

    @cache
    def gluon(word: Word) -> Vector:
        if len(word) == 1:
            return point.e[word[0]]
        total = 0 * point.k[1]
        for cut in range(1, len(word)):
            (x, p), (y, q) = ((gluon(part), momentum(part)) for part in (word[:cut], word[cut:]))
            total += y * dot(x, q) - x * dot(y, p) + (p - q) * (dot(x, y) / 2)
            for stop in range(cut + 1, len(word)):
                y, z = gluon(word[cut:stop]), gluon(word[stop:])
                total += y * dot(x, z) - z * (dot(x, y) / 2) - x * (dot(y, z) / 2)
        return total * (2 / dot(momentum(word), momentum(word)))

    @cache
    def vertex(word: Word) -> nmod_mat:
        return slash(gluon(word)) / 2

    def amputated(word: Word) -> nmod_mat:
        total = 0 * point.ubar
        for cut in range(1, len(word)):
            x, y = word[:cut], word[cut:]
            total += quark(x) * vertex(y) if 1 in x else -quark(y) * vertex(x)
        return total

    @cache
    def quark(word: Word) -> nmod_mat:
        if len(word) == 1:
            return point.ubar
        row, q = amputated(word), momentum(word)
        return (row * slash(q) + row * mass) * (2 / (mass * mass - dot(q, q)))

    def amplitude(order: Sequence[int]) -> Scalar:
        word = checked_order(order, range(1, legs + 1))
        root = word.index(legs)
        return (amputated(word[root + 1 :] + word[:root]) * point.v)[0, 0] * (-1) ** legs

    return amplitude


def yang_mills(point: Kinematics, order: Sequence[int]) -> Scalar:
    return amplitudes(point)(order)


def gravity(point: Kinematics) -> Scalar:
    """The double copy of a fermion line with a scalar one."""
    n, ends = point.legs, (1, point.legs)
    ek = {(i, j): point.zero if i in ends else point.ek(i, j) for i, j in permutations(range(1, n + 1), 2)}
    ee = {pair: point.tables["ee"].get(pair, point.number(pair == ends)) for pair in point.tables["kk"]}
    scalars = GluonCurrents(Kinematics(n, point.tables["kk"], ek, ee))
    numerators = klt.numerators(point, amplitude=amplitudes(point))
    return sum(value * scalars.amplitude((1, *alpha, n - 1, n)) for alpha, value in numerators.items())
