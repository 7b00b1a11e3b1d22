"""The master numerator n(α), for which Pf′Ψ = Σ_α n(α) PT(1, α, n) on the solutions.

With ρ and c running over sub-words of α:

    n(α) = (-1)^n Σ_ρ ε_1·F_ρ·ε_n g(α without ρ),        g(∅) = 1
    g(H) = 1/(k_1·Σ_{h∈H} k_h) Σ_{∅≠c⊆H} (Y·F_c·k_1) g(H without c)

Y is the sum of the momenta that are not in H and stand before the first leg of c in (1, α).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from chyff.formula.chains import Chains
from chyff.formula.nodes import Momentum, Polarization
from chyff.kinematics.invariants import Scalar

Word = tuple[int, ...]


class MasterNumerators:
    """n(α) at one point. All orders share their chains and denominators."""

    def __init__(self, chains: Chains) -> None:
        kinematics = chains.kinematics
        first, last = Momentum((1,)), Polarization(kinematics.legs)
        self._one = kinematics.one
        self._sign = (-1) ** kinematics.legs
        self._open = _Table(lambda rho: chains.chain(Polarization(1), rho, last))
        self._inverse = _Table(lambda legs: kinematics.one / chains.chain(first, (), Momentum(legs)))
        # Y·F_c·k_1 = (-1)^|c| k_1·F_{c reversed}·Y, which shares its head among all Y.
        self._closed = _Table(
            lambda y: _Table(lambda c: chains.chain(first, c[::-1], Momentum((1, *y))) * (-1) ** len(c))
        )

    def __call__(self, alpha: Word) -> Scalar:
        # A sub-word is a bit mask of positions in α.
        words: list[Word] = [()]
        for leg in alpha:
            words += [(*word, leg) for word in words]
        sets = [tuple(sorted(word)) for word in words]
        g = [self._one]
        for subset, groups in enumerate(_splittings(len(alpha)), 1):
            total = None
            for before, parts in groups:
                closed = self._closed[sets[before]]
                for part in parts:
                    term = closed[words[part]] * g[subset ^ part]
                    total = term if total is None else total + term
            g.append(total * self._inverse[sets[subset]])
        terms = [self._open[rho] * rest for rho, rest in zip(words, reversed(g), strict=True)]
        return sum(terms[1:], terms[0]) * self._sign


class _Table(dict[Word, Any]):
    """A dict that computes what it lacks; a hit costs less than a call of a cached function."""

    def __init__(self, compute: Callable[[Word], Any]) -> None:
        self._compute = compute

    def __missing__(self, key: Word) -> Any:
        value = self[key] = self._compute(key)
        return value


@cache
def _splittings(length: int) -> list[list[tuple[int, list[int]]]]:
    """For each non-empty H, its sub-words c grouped by their first position, each group with its Y."""
    return [
        [
            ((bit - 1) & ~subset, [c for c in range(bit, subset + 1, 2 * bit) if c & subset == c])
            for bit in (1 << position for position in range(length))
            if bit & subset
        ]
        for subset in range(1, 1 << length)
    ]
