"""Many local half ladders at one point, with the words of each length as the lanes of an array.

It is the recursion of `chyff.ladders.words`. The (n-2)! orders of a basis have e·(n-2)! different
sub-words in all, so each order costs a few times n² products, and not n² 2^n.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.formula.nodes import Formula
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.ladders.weights import PlainSource, Tables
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
    has_kernels: ClassVar[bool] = False
    """Whether it has `compiled`."""

    def formula(self, order: Word, alone: bool = False) -> Formula:
        """L(order). One that stands `alone` may be written out, where one in a sum is only named."""
        raise NotImplementedError

    def sub_words(self, legs: int) -> int:
        """How many steps one L takes."""
        raise NotImplementedError

    def tables(self, kinematics: Kinematics) -> Tables:
        """The numbers that `column` reads."""
        raise NotImplementedError

    def column(self, tables: Columns, rows: Rows) -> Column:
        """L of orders that have the same two ends."""
        raise NotImplementedError

    def compiled(self, kinematics: Kinematics) -> NDArray[np.uint64]:
        """L(1,α,n) for every α, modulo a prime, by kernels."""
        raise NotImplementedError

    def independent(self, kinematics: Kinematics, order: Word) -> Scalar:
        """L(order), by a route of `chyff.independent`."""
        raise NotImplementedError

    def independent_amplitude(self, kinematics: Kinematics, order: Word) -> Scalar:
        """What the numerators must sum to, by a route of `chyff.independent`."""
        raise NotImplementedError

    def independent_amplitudes(self, kinematics: Kinematics) -> Callable[[Word], Scalar]:
        """The same for many orders, which may share their work."""
        return partial(self.independent_amplitude, kinematics)

    def values(self, kinematics: Kinematics, rows: Rows) -> Column:
        """L of each whole order."""
        ends = rows[:, 0].astype(np.intp) * 256 + rows[:, -1]
        by_ends = np.argsort(ends, kind="stable")
        groups = np.split(by_ends, np.flatnonzero(np.diff(ends[by_ends])) + 1)
        tables = Columns(kinematics, self.tables(kinematics))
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


class Columns:
    """The tables of a point as columns, in which the entry of legs i and j is in row i·(n + 1) + j."""

    def __init__(self, kinematics: Kinematics, tables: Tables) -> None:
        self.legs, self._zero, self._tables = kinematics.legs, kinematics.zero, tables
        self._columns: dict[str, Column] = {}

    def __getitem__(self, name: str) -> Column:
        if name not in self._columns:
            entries = [self._zero] * (self.legs + 1) ** 2
            for key, value in self._tables[name].items():
                entries[self.row(key)] = value
            modular = isinstance(self._zero, nmod)
            self._columns[name] = (
                FieldArray(entries, self._zero.modulus())
                if modular
                else np.fromiter(entries, object, len(entries))
            )
        return self._columns[name]

    def row(self, legs: Sequence[Any]) -> Any:
        """For up to two legs, or arrays of them."""
        return legs[0] * (self.legs + 1) + legs[1] if len(legs) == 2 else sum(legs)


class Lanes(PlainSource):
    """A `Source` with one lane for each row, in which leg i stands for the leg at place i of the row."""

    def __init__(self, columns: Columns, rows: Rows) -> None:
        places = np.ascontiguousarray(rows.T, np.intp)
        self._columns, self._count = columns, len(rows)
        # The products of two legs are asked for together.
        self._rows = lru_cache(maxsize=2)(lambda legs: columns.row([places[leg] for leg in legs]))

    def input(self, name: str, *legs: int) -> Column:
        return taken(self._columns[name], self._rows(legs) if legs else np.zeros(self._count, np.intp))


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
