"""The gauge-fixed punctures and the CHY measure, on top of any representation."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property, reduce
from itertools import accumulate, combinations
from operator import add, mul
from typing import TypeVar

from chyff.algebra.protocol import Algebra, Element
from chyff.kinematics.invariants import Pair, Scalar

T = TypeVar("T")


class Punctures:
    """σ_1 = 0, σ_{n-1} = 1 and σ_n = ∞, with its powers stripped: σ_in → -1 and σ_ni → +1."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self.kinematics = algebra.kinematics
        self.legs = algebra.kinematics.legs
        self.one = algebra.one
        self.zero = algebra.one * 0
        self.pivots = True
        """Whether Pfaffians may try to divide. Lanes cannot turn back when a pivot vanishes."""
        self._memory: dict[Hashable, object] = {}

    def sigma(self, leg: int) -> Element:
        """σ_leg, for any leg but the last."""
        if leg == 1:
            return self.zero
        return self.one if leg == self.legs - 1 else self.algebra.sigma(leg)

    def difference(self, i: int, j: int) -> Element:
        """σ_ij = σ_i - σ_j."""
        if self.legs in (i, j):
            return self.one if i == self.legs else -self.one
        return self.sigma(i) - self.sigma(j)

    def inverse_difference(self, i: int, j: int) -> Element:
        """1/σ_ij."""
        return self.difference(i, j) if self.legs in (i, j) else self._inverses[i, j]

    def sum(self, elements: Iterable[Element]) -> Element:
        terms = iter(elements)
        return reduce(add, terms, next(terms, self.zero))

    def product(self, elements: Iterable[Element]) -> Element:
        factors = iter(elements)
        return reduce(mul, factors, next(factors, self.one))

    def power(self, element: Element, exponent: int) -> Element:
        if exponent < 0:
            return self.power(self.algebra.inverse(element), -exponent)
        if exponent < 2:
            return element if exponent else self.one
        half = self.power(element, exponent // 2)
        return half * half * element if exponent % 2 else half * half

    def residue(self, element: Element) -> Scalar:
        """The paper's I_n: Σ over solutions of f/det(∂h_t/∂σ_i)."""
        return self.algebra.residues([self.one], [element])[0][0]

    def integral(self, element: Element) -> Scalar:
        """The CHY integral."""
        return self.algebra.residues([self.measure], [element])[0][0]

    def integrals(self, lefts: Sequence[Element], rights: Sequence[Element]) -> list[list[Scalar]]:
        """The CHY integral of each product of a left and a right. Lefts cost more than rights."""
        return self.algebra.residues([left * self.measure for left in lefts], rights)

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, once for each key: integrands at one point share their costly parts."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]  # type: ignore[return-value]

    @cached_property
    def measure(self) -> Element:
        """(-1)^{N(N+1)/2} J_n, with J_n = Π_{r<t<n} σ_tr and N = n-3."""
        count = self.legs - 3
        return self._running_products[-1] * (-1) ** (count * (count + 1) // 2)

    @cached_property
    def _pairs(self) -> list[Pair]:
        return [(t, r) for r, t in combinations(range(1, self.legs), 2)]

    @cached_property
    def _running_products(self) -> list[Element]:
        return list(accumulate((self.difference(*pair) for pair in self._pairs), mul, initial=self.one))

    @cached_property
    def _inverses(self) -> dict[Pair, Element]:
        # An inversion costs many products, so invert J_n once and peel the differences off it.
        *before, whole = self._running_products
        rest = self.algebra.inverse(whole)
        inverses = {}
        for (t, r), earlier in zip(reversed(self._pairs), reversed(before), strict=True):
            inverses[t, r] = rest * earlier
            inverses[r, t] = -inverses[t, r]
            rest = rest * self.difference(t, r)
        return inverses
