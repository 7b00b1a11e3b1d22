"""The basis of increasing trees, in which the reduction matrices have a closed form.

List the legs 1..n-2 in any order. In an increasing tree each leg but the first has a parent among the earlier
ones, and its function is Π 1/(σ_child - σ_parent). There are (n-3)! of them. The vector of a weight g holds
the CHY integral of g times each tree, as an array with one axis for each leg but the first. Along the axis of
a leg, its possible parents stand in rising order of their labels.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from operator import add, mul
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.duality.paths import paths_from_trees
from chyff.errors import InputError
from chyff.kinematics.invariants import Scalar, Word

Block: TypeAlias = Any
"""A NumPy array over the parents of some last legs of an order, or with no axis left, one entry."""


def increasing_trees(order: Word) -> list[dict[int, int]]:
    """The parent of each leg in each tree, in the order of a vector's entries.

    >>> increasing_trees((1, 3, 2))
    [{3: 1, 2: 1}, {3: 1, 2: 3}]
    """
    parents = [sorted(order[:place]) for place in range(1, len(order))]
    return [dict(zip(order[1:], choice, strict=True)) for choice in product(*parents)]


@dataclass(frozen=True, eq=False)
class TreeVector:
    """The integrals of one weight with the increasing trees of `order`.

    `entries` has the shape (1, 2, …, n-3), and numbers of any kind. A tree is given as the parent of each
    leg, and need not be increasing in this order. Another order costs only subtractions:

    >>> vector = TreeVector((1, 2, 3), np.array([[10, 3]], object))
    >>> vector[{2: 1, 3: 1}], vector[{2: 1, 3: 2}], vector[{3: 1, 2: 3}]
    (10, 3, 7)
    >>> vector.reordered((1, 3, 2))
    TreeVector(order=(1, 3, 2), entries=array([[10, 7]], dtype=object))
    """

    order: Word
    entries: NDArray[Any]

    def __getitem__(self, tree: Mapping[int, int]) -> Scalar:
        order = increasing_order(tree, self.order)
        index = tuple(sorted(order[:place]).index(tree[order[place]]) for place in range(1, len(order)))
        return self.reordered(order).entries[index]

    def __add__(self, other: TreeVector) -> TreeVector:
        return TreeVector(self.order, self.entries + other.reordered(self.order).entries)

    def __mul__(self, factor: Scalar) -> TreeVector:
        return TreeVector(self.order, scaled(self.entries, factor))

    def paired(self, coefficients: Sequence[Scalar]) -> Scalar:
        """The integral of the weight times a sum of the paths (1, w), in lexicographic order."""
        entries = self.reordered(tuple(sorted(self.order))).entries
        return reduce(add, map(mul, paths_from_trees(entries, len(self.order) + 2), coefficients))

    def reordered(self, first: Word) -> TreeVector:
        """The same weight, in the order that starts with these legs and keeps the others as they are."""
        if len(set(first)) < len(first) or not set(first) <= set(self.order):
            raise InputError(f"an order lists different legs from 1 to {len(self.order)}, not {first}")
        vector = self
        for target, leg in enumerate(first):
            for place in reversed(range(target, vector.order.index(leg))):
                vector = vector._exchanged(place)
        return vector

    def _exchanged(self, place: int) -> TreeVector:
        """With the neighbours q and p exchanged, by 1/(σ_pi σ_qp) = 1/(σ_qi σ_pi) - 1/(σ_qi σ_pq)."""
        earlier, (q, p), later = self.order[:place], self.order[place : place + 2], self.order[place + 2 :]
        order = (*earlier, p, q, *later)
        if not earlier:
            return TreeVector(order, -self.entries)
        entries = np.empty_like(self.entries)
        old, new = (np.moveaxis(array, (place - 1, place), (0, 1)) for array in (self.entries, entries))
        of_p, of_q = sorted((*earlier, q)).index, sorted((*earlier, p)).index
        for a, i in enumerate(sorted(earlier)):
            for c, j in enumerate(sorted(earlier)):
                new[a, of_q(j)] = old[c, of_p(i)]
            new[a, of_q(p)] = old[a, of_p(i)] - old[a, of_p(q)]
        return TreeVector(order, entries)


def increasing_order(tree: Mapping[int, int], near: Word) -> Word:
    """An order in which every parent stands before its children, and which follows `near` where it can."""
    order = [leg for leg in near if leg not in tree][:1]
    while ready := [leg for leg in near if leg not in order and tree.get(leg) in order]:
        order.append(ready[0])
    if len(order) < len(near) or len(tree) >= len(near):
        raise InputError(f"{dict(tree)} is not the parent of each leg in a tree on the legs 1 to {len(near)}")
    return tuple(order)


def scaled(block: Block, factor: Scalar) -> Block:
    """Each entry times a number, which may itself be an array of many points."""
    return block * boxed(factor) if isinstance(block, np.ndarray) else block * factor


def boxed(number: Scalar) -> NDArray[Any]:
    """The array whose one entry is this number, which NumPy then does not look into."""
    return np.fromiter([number], object, 1)
