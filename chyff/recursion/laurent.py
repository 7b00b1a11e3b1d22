"""The first terms of a recursion's Laurent series on a line, point + t·direction, through a special point.

If the pole has at most the order P, no propagator is needed past t^P. With each cut off there, the recursion
is a polynomial in t and 1/t, of a degree that grows with the legs but not with the number of channels. So
some tens of ordinary evaluations give its coefficients.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from math import prod

from flint import nmod, nmod_poly

from chyff.kinematics.invariants import Kinematics, Scalar, Word, channel
from chyff.recursion.amplitudes import Ordered, Recursion
from chyff.recursion.source import NumberSource


class GivenPropagators(NumberSource):
    """A point with other values in place of the 1/s_I. Those of the channels that are left out are zero."""

    divides = False

    def __init__(self, kinematics: Kinematics, propagators: Mapping[Word, Scalar]) -> None:
        super().__init__(kinematics)
        self._propagators = propagators

    def propagator(self, word: Word) -> Scalar:
        return self._propagators.get(_channel(word, self.legs), self.zero)


_channel = cache(channel)


def on_line(
    point: Kinematics, direction: Kinematics, channels: Iterable[Word], order: int, t: int
) -> GivenPropagators:
    """The point at t ≠ 0, with each propagator cut off after t^order."""

    def propagator(s: nmod, step: nmod) -> nmod:
        if s == 0:
            return 1 / step
        ratio, total = -step / s, point.one
        for _ in range(order):
            total = 1 + ratio * total
        return total / s

    moved = point.map(lambda name, pair, value: value + direction.tables[name][pair] * t)
    return GivenPropagators(moved, {c: propagator(point.s(c), direction.s(c) * t) for c in channels})


def pole_order(recursion: Recursion, vanishing: Iterable[Word]) -> int:
    """The most vanishing channels that one graph can have, times the number of graphs in a term."""
    legs = recursion.legs
    # In the order of an ordered amplitude the channels are runs, and only runs are ever looked at below.
    *line, root = recursion.orders[0] if isinstance(recursion, Ordered) else range(1, legs + 1)
    sets = {sum(1 << k for k, leg in enumerate(line) if (leg in c) != (root in c)) for c in vanishing}

    @cache
    def most(members: int) -> int:
        if not members:
            return 0
        lowest = members & -members
        inside = (part for part in sets if part & lowest and part != members and part & members == part)
        return (members in sets) + max(
            [most(members ^ lowest), *(most(p) + most(members ^ p) for p in inside)]
        )

    return len(recursion.currents) * most(2 ** (legs - 1) - 1)


def evaluations(recursion: Recursion, order: int) -> int:
    """The number of powers of t, from t^-order, that the cut-off recursion can have."""
    propagators = len(recursion.currents) * (recursion.legs - 3)
    return order + 1 + recursion.degree + propagators * order


def weights(count: int, order: int, prime: int) -> list[list[int]]:
    """For t = 1..count: what the value there adds to the coefficients of t^-order, …, t^0."""
    roots = [nmod_poly([-t, 1], prime) for t in range(1, count + 1)]
    vanishing = prod(roots, start=nmod_poly([1], prime))
    rows = []
    for t, root in enumerate(roots, 1):
        others = vanishing // root
        scale = nmod(t, prime) ** order / others(t)
        rows.append([int(others[power] * scale) for power in range(order + 1)])
    return rows
