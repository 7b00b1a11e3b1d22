"""The reduction matrices in closed form: operators Ω on the trees, which are applied and never built.

The Ω_ij are the braid matrices of the Knizhnik-Zamolodchikov equation, as Katz's middle convolution builds
them one leg at a time. Below, b is leg n-1, and Ω_S is the sum of the Ω_ij over the pairs in a set S.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import add
from typing import Protocol

import numpy as np

from chyff.duality.paths import trees_from_paths
from chyff.duality.trees import Block, TreeVector, boxed, scaled
from chyff.errors import InputError
from chyff.kinematics.invariants import Pair, Scalar, Word
from chyff.kinematics.point import Point


class InvariantTable(Protocol):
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
    >>> operators = TreeOperators(point)
    >>> column = operators.apply({1, 2}, np.array([1, 0], object), axes=(3,))
    >>> column  # s12 + s23 and -s13, for the parents 1 and 2 of leg 3
    array([Fraction(7, 1), Fraction(-3, 1)], dtype=object)
    >>> operators.solve({1, 2}, column, axes=(3,))
    array([Fraction(1, 1), Fraction(0, 1)], dtype=object)
    >>> operators.apply({1, 3}, column, axes=(3,))
    Traceback (most recent call last):
    chyff.errors.InputError: a set has two or more legs from 1 to 4 that are no axes, not [1, 3]
    """

    def __init__(
        self, point: Point | InvariantTable, propagator: Callable[[Word], Scalar] | None = None
    ) -> None:
        """`propagator` stands in for 1/s_I. With 1/(s_I + c), `solve` inverts Ω_S + c."""
        self.point = table = point.kinematics() if isinstance(point, Point) else point
        self.b = point.legs - 1
        self._propagator = propagator or (lambda legs: table.one / table.s(legs))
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
        return self._apply(group, self._alone(group, x, axes), axes)[0]

    def solve(self, group: set[int], y: Block, axes: Word) -> Block:
        """Ω_S⁻¹ y. ZeroDivisionError where it needs an s_I that vanishes."""
        return self._solve(group, self._alone(group, y, axes), axes)[0]

    def _alone(self, group: set[int], block: Block, axes: Word) -> Block:
        """The stack of one block. InputError if the set, the block and the axes do not fit together."""
        if len(set(axes) & set(range(1, self.b))) < len(axes):
            raise InputError(f"the axes are different legs from 1 to {self.b - 1}, not {axes}")
        if len(group) < 2 or not group <= {*self.parents(axes), self.b}:
            raise InputError(
                f"a set has two or more legs from 1 to {self.b} that are no axes, not {sorted(group)}"
            )
        shape = tuple(range(self.b - 1 - len(axes), self.b - 1))
        if axes and np.shape(block)[: len(axes)] != shape:
            raise InputError(f"a block with the axes {axes} has the shape {shape}, not {np.shape(block)}")
        return np.asarray(block, object)[None] if axes else boxed(block)

    def _apply(self, group: set[int], x: Block, axes: Word) -> Block:
        """On a stack of blocks. Those of the next axis that meet one operator are stacked in their turn."""
        if not axes:
            return scaled(x, self.point.s(tuple(group)))
        inside, outside = self._split(group, axes)
        larger, y = group | {axes[0]}, np.empty_like(x)
        if self.b in group:
            y[:, outside] = _stacked(self._apply, group, x[:, outside], axes)
            links = self._links(outside, x[:, outside], axes)
            y[:, inside] = _stacked(self._apply, larger, x[:, inside], axes) + links
        else:
            f, others = inside[:1], inside[1:]
            steps = x[:, others] - x[:, f]
            y[:, f + outside] = _stacked(self._apply, group, x[:, f + outside], axes)
            y[:, f] -= self._links(others, steps, axes)
            y[:, others] = _stacked(self._apply, larger, steps, axes) + y[:, f]
        return y

    def _solve(self, group: set[int], y: Block, axes: Word) -> Block:
        """The steps of `_apply`, undone."""
        if not axes:
            return scaled(y, self.propagator(group))
        inside, outside = self._split(group, axes)
        larger, x = group | {axes[0]}, y.copy()
        if self.b in group:
            x[:, outside] = _stacked(self._solve, group, y[:, outside], axes)
            links = self._links(outside, x[:, outside], axes)
            x[:, inside] = _stacked(self._solve, larger, y[:, inside] - links, axes)
        else:
            f, others = inside[:1], inside[1:]
            steps = _stacked(self._solve, larger, y[:, others] - y[:, f], axes)
            x[:, f] += self._links(others, steps, axes)
            x[:, f + outside] = _stacked(self._solve, group, x[:, f + outside], axes)
            x[:, others] = steps + x[:, f]
        return x

    def _links(self, places: list[int], x: Block, axes: Word) -> Block:
        """Σ_k Ω_pk x_k, over the parents k at these places of the first axis, which is that of leg p."""
        parents = self.parents(axes)
        terms = (self._apply({axes[0], parents[k]}, x[:, at], axes[1:]) for at, k in enumerate(places))
        return reduce(add, terms)[:, None] if places else boxed(self.point.zero)

    def _split(self, group: set[int], axes: Word) -> tuple[list[int], list[int]]:
        """The places along the first axis of the parents inside the group, and of those outside."""
        parents = list(enumerate(self.parents(axes)))
        return [k for k, leg in parents if leg in group], [k for k, leg in parents if leg not in group]

    def times_ratio(self, vector: TreeVector, above: Pair, below: Pair) -> TreeVector:
        """The vector of the weight times σ_above/σ_below, for two sides of a triangle r, d, b.

        In an order that starts with r and d, the operators on the other axes obey
        Ω_dr : Ω_rb : Ω_bd = σ_dr : σ_rb : σ_bd. So the reduction matrix of the ratio is Ω_below⁻¹ Ω_above.

        >>> import chyff
        >>> point = chyff.Point(5, {(1, 2): 2, (1, 3): 3, (2, 3): 5, (2, 4): 7, (3, 4): 11})
        >>> operators = TreeOperators(point)
        >>> vector = operators.times_ratio(operators.start(), (1, 2), (2, 4))
        >>> weight = "PT(1,2,3,4,5) * z(1,2)*z(4,5)/(z(2,4)*z(1,5))"
        >>> -vector[{2: 1, 3: 2}] == chyff.integral(5, f"{weight} * PT(1,2,3,5,4)", at=point)
        True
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

    def from_paths(self, values: Sequence[Scalar]) -> TreeVector:
        """The vector of the weight that has these integrals with the paths (1, w), in lexicographic order."""
        entries = trees_from_paths(np.fromiter(values, object, len(values)), self.point.legs)
        return TreeVector(tuple(range(1, self.b)), entries)


def triangle(above: Pair, below: Pair, b: int) -> tuple[set[int], int]:
    """The two corners beside b, and the sign of the ratio relative to sides that run the same way round."""
    corners = {*above, *below}
    if len(corners) != 3 or b not in corners or above[0] == above[1] or below[0] == below[1]:
        raise InputError(f"{above} and {below} must be two sides of a triangle with the corner {b}")
    if not all(1 <= leg <= b for leg in corners):
        raise InputError(f"the corners of a triangle are legs from 1 to {b}, not {sorted(corners)}")
    return corners - {b}, 1 if above[1] == below[0] or below[1] == above[0] else -1


def _stacked(operator: Callable[..., Block], group: set[int], x: Block, axes: Word) -> Block:
    """The operator of the next axis, on every block of the first axis in a stack."""
    return operator(group, x.reshape(-1, *x.shape[2:]), axes[1:]).reshape(x.shape) if x.size else x
