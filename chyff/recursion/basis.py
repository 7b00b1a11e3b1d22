"""Tables over the (n-3)! orders of the minimal basis, in lexicographic order, and the momentum kernel.

    N(1,α,n-1,n) = -Σ_β S(α|β) A(1,β,n,n-1),    S(α|β) = Π_j k_j·(k_1 + the k_m before j in both α and β)

S is never formed. It is T_0 T_1 ⋯ T_{n-4}, where for a word w of r legs, a leg j and the rest u,

    (T_r A)(w j u) = Σ_{w=βγ} k_j·(k_1 + k_β) A(β j γ u)
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations
from math import factorial
from typing import Any, Protocol

from chyff.kinematics.invariants import Scalar, Word
from chyff.recursion.currents import Currents
from chyff.recursion.source import NumberSource

# Orders that differ in this many last places share their currents, which then fill some 50 MB at 13 legs.
_SHARED_PLACES = 5


class Basis(Protocol):
    """Its tables are sequences of a type of its own."""

    def amplitudes(self, kind: type[Currents], end: Word) -> Any:
        """A(1,β,end) for every β."""

    def changed(self, change: Callable[[NumberSource], NumberSource]) -> Basis:
        """The same kind of basis for a changed source, such as one with other polarisations."""

    def numerators(self, amplitudes: Any) -> Any:
        """-S times the A(1,β,n,n-1)."""

    def paired(self, lefts: Any, rights: Any) -> Any:
        """The table whose one entry is Σ left·right."""

    def combination(self, table: Any, signs: dict[int, int]) -> Any:
        """The table whose one entry is the sum of the entries at these places, with these signs."""


def block(source: NumberSource, kind: type[Currents], head: Word, varied: Word, end: Word) -> list[Scalar]:
    """A(head, β, end) for every order β of the legs `varied`."""
    currents, places = kind(source), range(len(head), len(head) + len(varied))
    return [currents.amplitude((*head, *beta, *end), places) for beta in permutations(varied)]


def rank(alpha: Sequence[int]) -> int:
    """The place of an order among all orders of its legs."""
    return sum(
        sum(later < leg for later in alpha[k + 1 :]) * factorial(len(alpha) - 1 - k)
        for k, leg in enumerate(alpha)
    )


def momentum_kernel(
    values: Sequence[Scalar], inner: range, factor: Callable[..., Scalar], dot: Callable[..., Scalar]
) -> list[Scalar]:
    """S times a table, where `factor(j, set)` stands for k_j·(k_1 + k_set)."""
    table = dict(zip(permutations(inner), values, strict=True))
    for r in reversed(range(len(inner))):
        table = {
            word: dot(
                [factor(word[r], frozenset(word[:k])) for k in range(r + 1)],
                [table[(*word[:k], word[r], *word[k:r], *word[r + 1 :])] for k in range(r + 1)],
            )
            for word in table
        }
    return list(table.values())


class PlainBasis:
    """The `Basis` of lists of scalars."""

    def __init__(self, source: NumberSource) -> None:
        self.source, self.inner = source, range(2, source.legs - 1)

    def amplitudes(self, kind: type[Currents], end: Word) -> list[Scalar]:
        values = []
        for head in permutations(self.inner, max(0, len(self.inner) - _SHARED_PLACES)):
            varied = tuple(leg for leg in self.inner if leg not in head)
            values += block(self.source, kind, (1, *head), varied, end)
        return values

    def changed(self, change: Callable[[NumberSource], NumberSource]) -> PlainBasis:
        return PlainBasis(change(self.source))

    def numerators(self, amplitudes: list[Scalar]) -> list[Scalar]:
        source = self.source

        @cache
        def factor(leg: int, before: frozenset[int]) -> Scalar:
            return source.dot(
                [source.kk(leg, other) for other in (1, *before)], [source.one] * (len(before) + 1)
            )

        table = momentum_kernel(amplitudes, self.inner, factor, source.dot)
        return [source.dot((value,), (source.minus_one,)) for value in table]

    def paired(self, lefts: list[Scalar], rights: list[Scalar]) -> list[Scalar]:
        return [self.source.dot(lefts, rights)]

    def combination(self, table: list[Scalar], signs: dict[int, int]) -> list[Scalar]:
        units = [self.source.one if sign > 0 else self.source.minus_one for sign in signs.values()]
        return self.paired([table[place] for place in signs], units)
