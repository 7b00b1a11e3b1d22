"""Two-particle cuts of one loop: products of Berends-Giele trees, summed over the states of both lines.

All vectors are explicit, modulo a prime, in the metric +-+-…, in which Dirac's matrices are real.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from functools import cache, cached_property, reduce
from itertools import combinations, permutations, product

import numpy as np
from flint import nmod, nmod_mat

from chyff.independent.berends_giele import ScalarCurrents, yang_mills
from chyff.independent.one_loop import content
from chyff.kinematics.invariants import Kinematics, Word

_Vector = list[nmod]


class Cut:
    """A random point at which ℓ and q = ℓ + k_I are both on shell. I is `left`, and `right` is the rest."""

    def __init__(self, left: Word, right: Word, dimension: int, prime: int, rng: random.Random) -> None:
        self.left, self.right, self._dimension = left, right, dimension
        self._prime, self._rng = prime, rng
        self._loop, self._cut = self._null(), self._null()
        self._k: dict[int, _Vector] = {}
        for legs, total in (left, _sum(self._cut, self._loop, -1)), (right, _sum(self._loop, self._cut, -1)):
            for leg in legs[:-1]:
                k = self._null()
                # The last but one is scaled so that what is left is null too.
                self._k[leg] = _times(k, _dot(total, total) / (2 * _dot(total, k))) if leg == legs[-2] else k
                total = _sum(total, self._k[leg], -1)
            self._k[legs[-1]] = total
        self._e = {leg: self._transverse(k) for leg, k in self._k.items()}

    @property
    def kinematics(self) -> Kinematics:
        labels = sorted(self._k)
        tree = _products([self._k[leg] for leg in labels], [self._e[leg] for leg in labels])
        lk, le = ([_dot(self._loop, vectors[leg]) for leg in labels] for vectors in (self._k, self._e))
        return Kinematics(len(labels), **tree.tables, lk=lk, le=le)

    def planar(self, particle: str, dimension: int, left: Word, right: Word) -> nmod:
        """Σ A(ℓ,left,-q) A(q,right,-ℓ). A gluon's dimension beyond that of the vectors holds scalars."""
        gluons, scalars, fermions = content(particle, dimension)
        scalars -= gluons * (self._dimension - 4)
        parts = (self._gluons, gluons), (self._scalars, scalars), (self._fermions, fermions)
        return sum((part(left, right) * count for part, count in parts if count), nmod(0, self._prime))

    def gravity(self, particles: Sequence[str], dimension: int) -> nmod:
        """The same for gravity's trees, which are those of two copies by the KLT relations."""
        (left, first), (right, second) = self._kernel(self.left, 0), self._kernel(self.right, 1)
        a, b = (
            nmod_mat([[self.planar(particle, dimension, x, y) for y in right] for x in left], self._prime)
            for particle in particles
        )
        return sum(map(nmod.__mul__, a.entries(), (first * b * second).entries()), nmod(0, self._prime))

    def _kernel(self, legs: Word, side: int) -> tuple[list[Word], nmod_mat]:
        basis = [(*word, legs[-1]) for word in permutations(legs[:-1])]
        currents = ScalarCurrents(_products(self._momenta(legs, side), []))
        orders = [(1, *(legs.index(leg) + 2 for leg in word), len(legs) + 2) for word in basis]
        return basis, nmod_mat(
            [[currents.amplitude(a, b) for b in orders] for a in orders], self._prime
        ).inv()

    def _momenta(self, word: Word, side: int) -> list[_Vector]:
        first, last = (self._cut, self._loop) if side else (self._loop, self._cut)
        return [first, *(self._k[leg] for leg in word), _times(last, -1)]

    def _tree(self, word: Word, side: int, first: _Vector, last: _Vector) -> nmod:
        point = _products(self._momenta(word, side), [first, *(self._e[leg] for leg in word), last])
        return yang_mills(point, range(1, len(word) + 3))

    def _scalars(self, left: Word, right: Word) -> nmod:
        """They are polarised along one more dimension."""
        extra = [nmod(int(mu == 2 * self._dimension), self._prime) for mu in range(2 * self._dimension + 1)]
        return self._tree(left, 0, extra, extra) * self._tree(right, 1, extra, extra)

    def _gluons(self, left: Word, right: Word) -> nmod:
        terms = (
            self._tree(left, 0, a, b) * self._tree(right, 1, dual_b, dual_a)
            for (a, dual_a), (b, dual_b) in product(*self._states)
        )
        return sum(terms, nmod(0, self._prime))

    @cached_property
    def _states(self) -> list[list[tuple[_Vector, _Vector]]]:
        """For ℓ and for q, a basis of the physical polarisations, each with its dual."""
        found = []
        for momentum in self._loop, self._cut:
            basis = [self._transverse(momentum) for _ in range(self._dimension - 2)]
            gram = nmod_mat([[_dot(a, b) for b in basis] for a in basis], self._prime)
            found.append(list(zip(basis, (gram.inv() * nmod_mat(basis, self._prime)).tolist(), strict=True)))
        return found

    def _fermions(self, left: Word, right: Word) -> nmod:
        """-(-1)^n ½ tr(ℓ̸ Λ q̸ Λ), where tr 1 is 4."""
        loop, cut = self._slash(self._loop), self._slash(self._cut)
        whole = loop * self._line(self._loop, left) * cut * self._line(self._cut, right)
        trace = sum((whole[a, a] for a in range(whole.nrows())), nmod(0, self._prime)) * 4 / whole.nrows()
        return trace / 2 * (-1) ** (len(left) + len(right) + 1)

    def _line(self, start: _Vector, word: Word) -> nmod_mat:
        """Λ(P) = ½ J̸_P - Σ_{P=XY} Λ(X) q̸ J̸_Y / q², with q the momentum after X."""
        current = self._currents
        lines: list[nmod_mat] = []
        for end in range(1, len(word) + 1):
            total = self._slash(current(word[:end])) * (nmod(1, self._prime) / 2)
            for cut, line in enumerate(lines, 1):
                q = reduce(_sum, (self._k[leg] for leg in word[:cut]), start)
                total -= line * self._slash(q) * self._slash(current(word[cut:end])) * (1 / _dot(q, q))
            lines.append(total)
        return lines[-1]

    @cached_property
    def _currents(self) -> Callable[[Word], _Vector]:
        """The gluons' currents as vectors, from the same vertices as `berends_giele`."""

        def momentum(word: Word) -> _Vector:
            return reduce(_sum, (self._k[leg] for leg in word))

        @cache
        def current(word: Word) -> _Vector:
            if len(word) == 1:
                return self._e[word[0]]
            terms = []
            for cut in range(1, len(word)):
                x, y, p, q = (f(part) for f in (current, momentum) for part in (word[:cut], word[cut:]))
                terms += [(y, _dot(x, q)), (x, -_dot(y, p)), (_sum(p, q, -1), _dot(x, y) / 2)]
            for first, second in combinations(range(1, len(word)), 2):
                x, y, z = map(current, (word[:first], word[first:second], word[second:]))
                terms += [(y, _dot(x, z)), (z, -_dot(x, y) / 2), (x, -_dot(y, z) / 2)]
            total = reduce(_sum, (_times(*term) for term in terms))
            return _times(total, 2 / _dot(momentum(word), momentum(word)))

        return current

    def _slash(self, vector: _Vector) -> nmod_mat:
        first, *others = (gamma * x for gamma, x in zip(self._gammas, vector, strict=False))
        return sum(others, first)

    @cached_property
    def _gammas(self) -> list[nmod_mat]:
        """Those of the next even dimension, whose traces have no Levi-Civita tensor."""
        pairs, z, unit = (self._dimension + 1) // 2, np.diag([1, -1]), np.eye(2, dtype=int)
        factors = (
            [*[z] * k, np.array([[0, 1], [sign, 0]]), *[unit] * (pairs - 1 - k)]
            for k in range(pairs)
            for sign in (1, -1)
        )
        return [nmod_mat(reduce(np.kron, row).tolist(), self._prime) for row in factors]

    def _random(self) -> _Vector:
        return [nmod(self._rng.randrange(self._prime), self._prime) for _ in range(self._dimension)]

    def _null(self) -> _Vector:
        v, axis = self._random(), [nmod(int(mu < 2), self._prime) for mu in range(self._dimension)]
        return _sum(v, axis, -_dot(v, v) / (2 * _dot(v, axis)))

    def _transverse(self, momentum: _Vector) -> _Vector:
        v, other = self._random(), self._random()
        return _sum(v, other, -_dot(v, momentum) / _dot(other, momentum))


def _dot(a: _Vector, b: _Vector) -> nmod:
    """Components that only one of the two has meet zeros."""
    first, *terms = (-x * y if mu % 2 else x * y for mu, (x, y) in enumerate(zip(a, b, strict=False)))
    return sum(terms, first)


def _sum(a: _Vector, b: _Vector, factor: nmod | int = 1) -> _Vector:
    return [x + y * factor for x, y in zip(a, b, strict=True)]


def _times(a: _Vector, factor: nmod | int) -> _Vector:
    return [x * factor for x in a]


def _products(momenta: list[_Vector], polarizations: list[_Vector]) -> Kinematics:
    k, e = dict(enumerate(momenta, 1)), dict(enumerate(polarizations, 1))
    return Kinematics(
        len(k),
        {(i, j): _dot(k[i], k[j]) for i, j in combinations(k, 2)},
        {(i, j): _dot(e[i], k[j]) for i in e for j in k if i != j},
        {(i, j): _dot(e[i], e[j]) for i, j in combinations(e, 2)},
    )
