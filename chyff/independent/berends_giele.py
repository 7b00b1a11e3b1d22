"""Yang-Mills and bi-adjoint amplitudes by Berends-Giele recursion, in Lorentz invariants only.

The scalars may be of any kind. ZeroDivisionError means that one of the amplitude's own propagators vanishes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from operator import mul
from typing import NamedTuple

from chyff.errors import InputError
from chyff.kinematics.invariants import Kinematics, Scalar, Word


def yang_mills(kinematics: Kinematics, order: Sequence[int]) -> Scalar:
    """The colour-ordered amplitude A(order)."""
    return GluonCurrents(kinematics).amplitude(order)


def biadjoint(kinematics: Kinematics, alpha: Sequence[int], beta: Sequence[int]) -> Scalar:
    """The doubly colour-ordered amplitude m(α|β)."""
    return ScalarCurrents(kinematics).amplitude(alpha, beta)


def checked_order(order: Iterable[int], legs: range) -> Word:
    word = tuple(order)
    if sorted(word) != list(legs):
        raise InputError(f"{word} is not an order of the legs {legs[0]} to {legs[-1]}")
    return word


class _Current(NamedTuple):
    """A vector in the span of its own legs' ε and k. In the full basis ε_i is 2i - 2 and k_i is 2i - 1."""

    basis: list[int]
    components: list[Scalar]
    products: dict[int, Scalar]  # with the basis vectors of all the other legs


class GluonCurrents:
    """The gluon currents of one point, kept so that many orders can share them."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        self._half = kinematics.number(Fraction(1, 2))
        self._currents: dict[Word, _Current] = {}
        self._gram: list[dict[int, Scalar]] = [{} for _ in range(2 * kinematics.legs)]
        for i, j in combinations(range(1, kinematics.legs + 1), 2):
            for a, b, value in (
                (2 * i - 2, 2 * j - 1, kinematics.ek(i, j)),
                (2 * i - 1, 2 * j - 2, kinematics.ek(j, i)),
                (2 * i - 2, 2 * j - 2, kinematics.ee(i, j)),
                (2 * i - 1, 2 * j - 1, kinematics.kk(i, j)),
            ):
                self._gram[a][b] = self._gram[b][a] = value

    def amplitude(self, order: Sequence[int]) -> Scalar:
        """(-1)^n times the last leg's ε dotted into the amputated current of the others."""
        legs = self._kinematics.legs
        word = checked_order(order, range(1, legs + 1))
        value = self._product(_basis(word[:-1]), self._vertices(word[:-1]), 2 * word[-1] - 2)
        return -value if legs % 2 else value

    def _current(self, word: Word) -> _Current:
        current = self._currents.get(word)
        if current is None:
            if len(word) == 1:
                components = [self._kinematics.one, self._kinematics.zero]
            else:
                propagator = self._kinematics.one / self._kinematics.s(word)
                components = [component * propagator for component in self._vertices(word)]
            basis = _basis(word)
            others = (index for index in range(len(self._gram)) if index not in basis)
            products = {index: self._product(basis, components, index) for index in others}
            current = self._currents[word] = _Current(basis, components, products)
        return current

    def _product(self, basis: list[int], components: list[Scalar], index: int) -> Scalar:
        return sum(map(mul, components, map(self._gram[index].__getitem__, basis)))

    def _vertices(self, word: Word) -> list[Scalar]:
        """The components of the amputated current: the cubic and quartic vertices, over all cuts.

        cubic:    (J_X·k_Y) J_Y - (J_Y·k_X) J_X + ½ (J_X·J_Y)(k_X - k_Y)
        quartic:  (J_X·J_Z) J_Y - ½ (J_X·J_Y) J_Z - ½ (J_Y·J_Z) J_X
        """
        size, half = len(word), self._half
        cuts = range(1, size)
        heads = {cut: self._current(word[:cut]) for cut in cuts}
        tails = {cut: self._current(word[cut:]) for cut in cuts}
        total = [self._kinematics.zero] * (2 * size)

        def add(start: int, weight: Scalar, current: _Current) -> None:
            for index, component in enumerate(current.components, 2 * start):
                total[index] = total[index] + weight * component

        # The weights with which each head and each tail enters.
        of_head = {cut: -sum(tails[cut].products[2 * leg - 1] for leg in word[:cut]) for cut in cuts}
        of_tail = {cut: sum(heads[cut].products[2 * leg - 1] for leg in word[cut:]) for cut in cuts}
        for first, second in combinations(cuts, 2):
            x, y, z = heads[first], self._current(word[first:second]), tails[second]
            add(first, _dot(x, z), y)
            of_tail[second] = of_tail[second] - half * _dot(x, y)
            of_head[first] = of_head[first] - half * _dot(y, z)
        for cut in cuts:
            add(0, of_head[cut], heads[cut])
            add(cut, of_tail[cut], tails[cut])
            weight = half * _dot(heads[cut], tails[cut])
            for place in range(size):
                momentum = total[2 * place + 1]
                total[2 * place + 1] = momentum + weight if place < cut else momentum - weight
        return total


def _basis(word: Word) -> list[int]:
    return [index for leg in word for index in (2 * leg - 2, 2 * leg - 1)]


def _dot(left: _Current, right: _Current) -> Scalar:
    """The product of two currents that have no leg in common."""
    if len(left.basis) > len(right.basis):
        left, right = right, left
    return sum(map(mul, left.components, map(right.products.__getitem__, left.basis)))


class ScalarCurrents:
    """The double currents φ(P|Q) = 1/s_P Σ_{XY=P, AB=Q} φ(X|A) φ(Y|B) - φ(X|B) φ(Y|A) of one point."""

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics = kinematics
        self._currents: dict[tuple[Word, Word], Scalar] = {}

    def amplitude(self, alpha: Sequence[int], beta: Sequence[int]) -> Scalar:
        legs = range(1, self._kinematics.legs + 1)
        left, right = checked_order(alpha, legs), checked_order(beta, legs)
        root = right.index(left[-1])
        left, right = left[:-1], right[root + 1 :] + right[:root]
        # Orders with no graph in common give zero, whichever s_I vanish.
        return self._vertices(left, right) if _share_a_graph(left, right) else self._kinematics.zero

    def current(self, left: Word, right: Word) -> Scalar:
        if len(left) == 1:
            return self._kinematics.one
        if (left, right) not in self._currents:
            self._currents[left, right] = self._vertices(left, right) / self._kinematics.s(left)
        return self._currents[left, right]

    def _vertices(self, left: Word, right: Word) -> Scalar:
        total = self._kinematics.zero
        for cut in range(1, len(left)):
            x, y = left[:cut], left[cut:]
            if set(x) == set(right[:cut]):
                total = total + self.current(x, right[:cut]) * self.current(y, right[cut:])
            if set(x) == set(right[-cut:]):
                total = total - self.current(x, right[-cut:]) * self.current(y, right[:-cut])
        return total


def _share_a_graph(left: Word, right: Word) -> bool:
    """Whether joining neighbours in both words, again and again, leaves one branch."""
    branches: list[tuple[int, int]] = []
    for leg in left:
        low = high = right.index(leg)
        while branches and (branches[-1][1] + 1 == low or branches[-1][0] - 1 == high):
            other_low, other_high = branches.pop()
            low, high = min(low, other_low), max(high, other_high)
        branches.append((low, high))
    return len(branches) == 1
