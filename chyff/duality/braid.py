"""The reduction matrices in closed form: operators Ω on the trees, which are applied and never built.

The Ω_ij are the braid matrices of the Knizhnik-Zamolodchikov equation, as Katz's middle convolution builds
them one leg at a time. Below, b is leg n-1, and Ω_S is the sum of the Ω_ij over the pairs in a set S.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from chyff.duality.trees import Block, TreeVector
from chyff.errors import InputError
from chyff.kinematics.invariants import Pair, Scalar, Word


class Invariants(Protocol):
    """All that the operators need of a point. A `Kinematics` has it, with any table in the place of s_ij."""

    legs: int
    zero: Scalar
    one: Scalar

    @property
    def s(self) -> Callable[[Word], Scalar]: ...


class TreeOperators:
    """The operators Ω at one point, on numbers of any kind. They divide only by invariants s_I.

    An operator acts on a block whose `axes` are the last legs of an order, and its set S holds b and earlier
    legs only. With no axis left Ω_S is the number s_S. Otherwise it is block triangular in the parent of the
    first axis, with the operators of the next axis as its blocks.

    >>> import chyff
    >>> point = chyff.Point(5, {(1, 2): 2, (1, 3): 3, (2, 3): 5, (2, 4): 7, (3, 4): 11})
    >>> operators = TreeOperators(point.kinematics())
    >>> [int(x) for x in operators.apply({1, 2}, np.array([1, 0], object), axes=(3,))]
    [7, -3]
    >>> vector = operators.times_ratio(operators.start(), (1, 2), (2, 4))
    >>> weight = "PT(1,2,3,4,5) * z(1,2)*z(4,5)/(z(2,4)*z(1,5))"
    >>> -vector[{2: 1, 3: 2}] == chyff.integral(5, f"{weight} * PT(1,2,3,5,4)", at=point)
    True
    """

    def __init__(self, point: Invariants, propagator: Callable[[Word], Scalar] | None = None) -> None:
        """`propagator` stands in for 1/s_I. With 1/(s_I + c), `solve` inverts Ω_S + c."""
        self.point, self.b = point, point.legs - 1
        self._propagator = propagator or (lambda legs: point.one / point.s(legs))
        self._propagators: dict[frozenset[int], Scalar] = {}

    def propagator(self, legs: Iterable[int]) -> Scalar:
        """1/s_I."""
        key = frozenset(legs)
        if key not in self._propagators:
            self._propagators[key] = self._propagator(tuple(sorted(key)))
        return self._propagators[key]

    def parents(self, axes: Word) -> list[int]:
        """The possible parents of the first of these axes."""
        return [leg for leg in range(1, self.b) if leg not in axes]

    def apply(self, group: set[int], x: Block, axes: Word) -> Block:
        """Ω_S x, for the set S = `group`."""
        if not axes:
            return x * self.point.s(tuple(group))
        p, later, parents = axes[0], axes[1:], self.parents(axes)
        inside, outside = _split(parents, group)
        y = np.empty_like(x)
        for k in outside:
            y[k] = self.apply(group, x[k], later)
        if self.b in group:
            links = [self.apply({p, parents[k]}, x[k], later) for k in outside]
            for i in inside:
                y[i] = sum(links, self.apply(group | {p}, x[i], later))
        else:
            f, *others = inside
            y[f] = self.apply(group, x[f], later)
            steps = {i: x[i] - x[f] for i in others}
            for i in others:
                y[f] = y[f] - self.apply({p, parents[i]}, steps[i], later)
            for i in others:
                y[i] = y[f] + self.apply(group | {p}, steps[i], later)
        return y

    def solve(self, group: set[int], y: Block, axes: Word) -> Block:
        """Ω_S⁻¹ y: the steps of `apply`, undone. ZeroDivisionError where it needs an s_I that vanishes."""
        if not axes:
            return y * self.propagator(group)
        p, later, parents = axes[0], axes[1:], self.parents(axes)
        inside, outside = _split(parents, group)
        x = np.empty_like(y)
        for k in outside:
            x[k] = self.solve(group, y[k], later)
        if self.b in group:
            links = [-self.apply({p, parents[k]}, x[k], later) for k in outside]
            for i in inside:
                x[i] = self.solve(group | {p}, sum(links, y[i]), later)
        else:
            f, *others = inside
            steps = {i: self.solve(group | {p}, y[i] - y[f], later) for i in others}
            links = [self.apply({p, parents[i]}, steps[i], later) for i in others]
            x[f] = self.solve(group, sum(links, y[f]), later)
            for i in others:
                x[i] = x[f] + steps[i]
        return x

    def times_ratio(self, vector: TreeVector, above: Pair, below: Pair) -> TreeVector:
        """The vector of the weight times σ_above/σ_below, for two sides of a triangle r, d, b.

        In an order that starts with r and d, the operators on the other axes obey
        Ω_dr : Ω_rb : Ω_bd = σ_dr : σ_rb : σ_bd. So the reduction matrix of the ratio is Ω_below⁻¹ Ω_above.
        """
        corners, sign = triangle(above, below, self.b)
        vector = vector.reordered(tuple(sorted(corners, key=vector.order.index)))
        axes, entries = vector.order[2:], np.empty_like(vector.entries)
        entries[0] = self.solve(set(below), self.apply(set(above), vector.entries[0], axes), axes)
        return TreeVector(vector.order, entries if sign > 0 else -entries)

    def start(self) -> TreeVector:
        """The vector of the weight (-1)^(n+1) PT(1,…,n), in the order (1, n-2, …, 3, 2)."""
        block: Block = self.point.one
        axes: Word = ()
        for k in range(2, self.b):
            # The possible parents of leg k are 1, then k+1..n-2.
            longer = np.empty((self.b - k, *range(self.b - k + 1, self.b - 1)), object)
            longer.fill(self.point.zero)
            longer[0] = scaled(block, self.propagator(range(1, k + 1)))
            if k + 1 < self.b:
                longer[1] = -self.solve({k, k + 1}, block, axes)
            block, axes = longer, (k, *axes)
        return TreeVector((1, *axes), block)


def triangle(above: Pair, below: Pair, b: int) -> tuple[set[int], int]:
    """The two corners beside b, and the sign of the ratio relative to sides that run the same way round."""
    corners = {*above, *below}
    if len(corners) != 3 or b not in corners or above[0] == above[1] or below[0] == below[1]:
        raise InputError(f"{above} and {below} must be two sides of a triangle with the corner {b}")
    if not all(1 <= leg <= b for leg in corners):
        raise InputError(f"the corners of a triangle are legs from 1 to {b}, not {sorted(corners)}")
    return corners - {b}, 1 if above[1] == below[0] or below[1] == above[0] else -1


def scaled(block: Block, factor: Scalar) -> Block:
    """Each entry times a number, which may itself be an array of many points."""
    return (
        np.frompyfunc(lambda entry: entry * factor, 1, 1)(block)
        if isinstance(block, np.ndarray)
        else block * factor
    )


def _split(parents: list[int], group: set[int]) -> tuple[list[int], list[int]]:
    """The indices of the parents inside the group, and of those outside."""
    indices = range(len(parents))
    return [k for k in indices if parents[k] in group], [k for k in indices if parents[k] not in group]
