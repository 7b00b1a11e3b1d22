"""Many local half ladders at one point, with the words of each length as the lanes of an array.

It is the recursion of `chyff.formula.atoms.local`. The (n-2)! orders of a basis have e·(n-2)! different
sub-words in all, so each order costs a few times n² products, and not n² 2^n.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.kinematics.invariants import Kinematics, Scalar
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


def values(kinematics: Kinematics, theory: str, rows: Rows) -> Column:
    """L of each whole order."""
    ends = rows[:, 0].astype(np.intp) * 256 + rows[:, -1]
    by_ends = np.argsort(ends, kind="stable")
    groups = np.split(by_ends, np.flatnonzero(np.diff(ends[by_ends])) + 1)
    tables, ladder = _Tables(kinematics, theory), _pions if theory == "nlsm" else _gluons
    pieces = [
        ladder(tables, rows[group[start : start + _MOST_ORDERS]])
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


class _Tables:
    """The dot products of a point, with that of legs i and j at `pair(i, j)`."""

    def __init__(self, kinematics: Kinematics, theory: str) -> None:
        self.legs = kinematics.legs

        def table(name: str) -> Column:
            entry, pairs = getattr(kinematics, name), product(range(self.legs + 1), repeat=2)
            entries = [entry(i, j) if i and j and i != j else kinematics.zero for i, j in pairs]
            if isinstance(kinematics.one, nmod):
                return FieldArray(entries, kinematics.one.modulus())
            return np.fromiter(entries, object, len(entries))

        self.kk = table("kk")
        if theory != "nlsm":
            self.ek, self.ee = table("ek"), table("ee")

    def pair(self, first: Rows, second: Rows) -> NDArray[np.intp]:
        return first.astype(np.intp) * (self.legs + 1) + second

    def dots(self, first: Rows, second: Rows) -> tuple[Column, Column, Column, Column]:
        """k·k, ε·k, k·ε and ε·ε."""
        there, back = self.pair(first, second), self.pair(second, first)
        return taken(self.kk, there), taken(self.ek, there), taken(self.ek, back), taken(self.ee, there)


def _pions(tables: _Tables, rows: Rows) -> Column:
    def factor(place: int) -> Column:
        first, *others = (taken(tables.kk, tables.pair(rows[:, k], rows[:, place])) for k in range(place))
        return sum(others, first)

    value = factor(1) * (0 if tables.legs % 2 else -1)
    for place in range(2, tables.legs - 1):
        value = value * factor(place)
    return value


def _gluons(tables: _Tables, rows: Rows) -> Column:
    """For orders with the same two ends."""
    first, last = rows[:1, 0], rows[:1, -1]
    f = tables.dots(first, last)[3]
    # ε_first·F_w = x ε - y k, and P(w, j)·F_j likewise, with the vectors of the last leg of w or of leg j.
    head: tuple[Column, Column] | None = None
    chains: list[tuple[Column, Column]] = []
    for words, without in _levels(rows[:, 1:-1]):
        length = words.shape[1]
        unused = tables.legs - 1 - length
        weighted = f / unused if unused > 1 else f
        longer = []
        for place in range(length):
            leg, shorter = words[:, place], without[place]
            y_k, start_k, y_e, start_e = tables.dots(first, leg)
            with_k = with_e = 0
            for earlier in range(place):
                kk, ek, ke, ee = tables.dots(words[:, earlier], leg)
                x, y = (taken(part, shorter) for part in chains[earlier])
                y_k, y_e, with_e = y_k + kk, y_e + ke, x * ee - y * ke + with_e
                if unused > 1:  # no chain goes on from a whole order
                    with_k = x * ek - y * kk + with_k
            weight = taken(weighted, shorter)
            longer.append((y_k * weight + with_k if unused > 1 else None, y_e * weight + with_e))
        if head is None:
            head = start_k, start_e
        else:
            x, y = (taken(part, shorter) for part in head)
            head = x * ek - y * kk, x * ee - y * ke
        _, _, ke, ee = tables.dots(leg, last)
        chains, f = longer, head[0] * ee - head[1] * ke
        for _, closed in chains:
            f = f - closed
    return -f if tables.legs % 2 else f


def _levels(words: Rows) -> Iterator[_Level]:
    """From the single legs up to these words."""
    levels = []
    while length := words.shape[1]:
        shorter = np.vstack([np.delete(words, place, axis=1) for place in range(length)])
        _, kept, without = np.unique(keys(shorter), return_index=True, return_inverse=True)
        levels.append(_Level(words, without.reshape(length, -1)))
        words = shorter[kept]
    while levels:
        yield levels.pop()
