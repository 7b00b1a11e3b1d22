"""Many local half ladders at one point, with the words of each length as the lanes of an array.

It is the recursion of `chyff.formula.atoms.local`. The (n-2)! orders of a basis have e·(n-2)! different
sub-words in all, so each order costs a few times n² products, and not n² 2^n.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.formula.nodes import Formula
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from reconstruct import FieldArray

Rows: TypeAlias = NDArray[np.uint8]
"""One word of legs in each row."""
Column: TypeAlias = Any
"""One number for each row: a FieldArray at a modular point, and otherwise a NumPy array of objects."""

# Orders are done this many at a time, which is all of eleven legs and takes about 250 MB.
_MOST_ORDERS = 362_880
# Five bits a leg.
_LONGEST_KEY = 12


class _Level(NamedTuple):
    """The different sub-words of one length."""

    words: Rows
    without: NDArray[np.intp]
    """For each place and each word, the row of the level below that is the word without that place."""


class HalfLadders:
    """The local numerators L of one theory, in whole orders."""

    polarized: ClassVar[bool]
    """Whether they hold polarisations. If so, they are those of Pf′Ψ, and every form applies."""
    half: ClassVar[Integrand]
    """The half of the integrand that they are the coefficients of."""
    cost: ClassVar[int]
    """The time of one order among all, relative to that of the pions."""

    def formula(self, order: Word, alone: bool = False) -> Formula:
        """L(order). One that stands `alone` may be written out, where one in a sum is only named."""
        raise NotImplementedError

    def sub_words(self, legs: int) -> int:
        """How many steps one L takes."""
        raise NotImplementedError

    def column(self, tables: DotProducts, rows: Rows) -> Column:
        """L of orders that have the same two ends."""
        raise NotImplementedError

    def independent(self, kinematics: Kinematics, order: Word) -> Scalar:
        """L(order), by a route of `chyff.independent`."""
        raise NotImplementedError

    def independent_amplitude(self, kinematics: Kinematics, order: Word) -> Scalar:
        """What the numerators must sum to, by a route of `chyff.independent`."""
        raise NotImplementedError

    def values(self, kinematics: Kinematics, rows: Rows) -> Column:
        """L of each whole order."""
        ends = rows[:, 0].astype(np.intp) * 256 + rows[:, -1]
        by_ends = np.argsort(ends, kind="stable")
        groups = np.split(by_ends, np.flatnonzero(np.diff(ends[by_ends])) + 1)
        tables = DotProducts(kinematics, self.polarized)
        pieces = [
            self.column(tables, rows[group[start : start + _MOST_ORDERS]])
            for group in groups
            for start in range(0, len(group), _MOST_ORDERS)
        ]
        return taken(_joined(pieces), np.argsort(by_ends))


def orders(count: int, fixed: int) -> Rows:
    """The orders of 1..count that start with 1..fixed, in lexicographic order."""
    rows = np.zeros((1, 0), np.uint8)
    for size in range(1, count - fixed + 1):
        starts = (np.full((len(rows), 1), first, np.uint8) for first in range(size))
        rows = np.vstack([np.hstack([start, rows + (rows >= start)]) for start in starts])
    head = np.broadcast_to(np.arange(1, fixed + 1, dtype=np.uint8), (len(rows), fixed))
    return np.hstack([head, rows + np.uint8(fixed + 1)])


def keys(rows: Rows) -> NDArray[Any]:
    """One item for each row, which sorts as the rows do."""
    if rows.shape[1] > _LONGEST_KEY:
        return np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel()
    found = np.zeros(len(rows), np.int64)
    for legs in rows.T:
        found = found << 5 | legs
    return found


def taken(column: Column, rows: NDArray[np.intp] | slice) -> Column:
    return FieldArray(column.values[rows], column.prime) if isinstance(column, FieldArray) else column[rows]


def listed(column: Column) -> list[Scalar]:
    if isinstance(column, FieldArray):
        return [nmod(value, column.prime) for value in column.values.tolist()]
    return list(column)


def _joined(columns: Sequence[Column]) -> Column:
    if isinstance(columns[0], FieldArray):
        return FieldArray(np.concatenate([column.values for column in columns]), columns[0].prime)
    return np.concatenate(columns)


class DotProducts:
    """The dot products of a point, with that of legs i and j at `pair(i, j)`."""

    def __init__(self, kinematics: Kinematics, polarized: bool) -> None:
        self.legs = kinematics.legs

        def table(name: str) -> Column:
            entry, pairs = getattr(kinematics, name), product(range(self.legs + 1), repeat=2)
            entries = [entry(i, j) if i and j and i != j else kinematics.zero for i, j in pairs]
            if isinstance(kinematics.one, nmod):
                return FieldArray(entries, kinematics.one.modulus())
            return np.fromiter(entries, object, len(entries))

        self.kk = table("kk")
        if polarized:
            self.ek, self.ee = table("ek"), table("ee")

    def pair(self, first: Rows, second: Rows) -> NDArray[np.intp]:
        return first.astype(np.intp) * (self.legs + 1) + second

    def dots(self, first: Rows, second: Rows) -> tuple[Column, Column, Column, Column]:
        """k·k, ε·k, k·ε and ε·ε."""
        there, back = self.pair(first, second), self.pair(second, first)
        return taken(self.kk, there), taken(self.ek, there), taken(self.ek, back), taken(self.ee, there)


def levels(words: Rows) -> Iterator[_Level]:
    """From the single legs up to these words."""
    found = []
    while length := words.shape[1]:
        shorter = np.vstack([np.delete(words, place, axis=1) for place in range(length)])
        _, kept, without = np.unique(keys(shorter), return_index=True, return_inverse=True)
        found.append(_Level(words, without.reshape(length, -1)))
        words = shorter[kept]
    while found:
        yield found.pop()
