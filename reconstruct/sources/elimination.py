"""Sparse Gaussian elimination at one point modulo a prime, which can write its own steps on a tape.

Unknowns are columns, and the lowest column is eliminated first. As in Laporta's algorithm
(arXiv:hep-ph/0102033), the equations come one at a time, the simplest first.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

from reconstruct.expressions.operands import MINUS_ONE, ZERO
from reconstruct.expressions.tape import StepTape, TapeWriter
from reconstruct.sources.equations import SparseRows

SparseRow = dict[int, int]
Report = Callable[[int, int], None]
"""It is told how many rows are done, and of how many."""

# A solved unknown is put in at once if its row has at most this many terms, and else only when it leads.
# Short rows make a redundant equation cheap. Putting in long ones too would fill a band matrix.
_SHORT = 24


class Elimination:
    """`rows[column]` gives that unknown as a combination of later ones. Entries are residues other than 0."""

    def __init__(self, equations: SparseRows, width: int, values: list[int], prime: int) -> None:
        """The entries of the equations are places in `values`, and there are `width` columns."""
        self._equations, self._width, self._values, self.prime = equations, width, values, prime
        self.rows: dict[int, SparseRow] = {}
        self._equation: dict[int, int] = {}
        self._sources: dict[int, list[int]] = {}

    def add_all(self, numbers: NDArray[np.int64], report: Report) -> None:
        """Take in these equations, in this order."""
        for done, number in enumerate(numbers.tolist(), 1):
            self._add(number)
            if not done % 64 or done == len(numbers):
                report(done, len(numbers))

    def _add(self, number: int) -> None:
        values, entries = self._values, self._entries()
        row = {column: entries[k] for column, k in self._equations.row(number) if values[k]}
        sources: list[int] = []
        self._reduce(row, sources, leading=True, limit=_SHORT, refresh=True)
        if row:
            column = min(row)
            self.rows[column] = self._solved(row.pop(column), row)
            self._equation[column], self._sources[column] = number, sources

    def _entries(self) -> Sequence[int]:
        """What a row holds for each entry of the equations."""
        return self._values

    def pivots(self) -> bytes:
        """For each column, 1 if it is solved for, and 0 if it is free."""
        return bytes(column in self.rows for column in range(self._width))

    def solutions(self, wanted: Iterable[int], report: Report) -> dict[int, SparseRow]:
        """Those of the columns that are not free, in terms of the free ones."""
        columns = sorted(self.rows.keys() & wanted, reverse=True)
        for done, column in enumerate(columns, 1):
            self._reduce(self.rows[column], self._sources[column], leading=False, limit=None, refresh=True)
            if not done % 64 or done == len(columns):
                report(done, len(columns))
        return {column: self.rows[column] for column in columns}

    def equations_behind(self, columns: Iterable[int]) -> set[int]:
        """The numbers of the equations that went into these rows."""
        stack = list(columns)
        seen = set(stack)
        while stack:
            new = set(self._sources[stack.pop()]) - seen
            seen |= new
            stack += new
        return {self._equation[column] for column in seen}

    def _reduce(
        self, row: SparseRow, sources: list[int], *, leading: bool, limit: int | None, refresh: bool
    ) -> None:
        """Put in the solved unknowns with rows up to `limit`, and if `leading` all before a free one."""
        rows = self.rows
        heapify(columns := list(row))
        while columns:
            if (column := heappop(columns)) not in row:
                continue
            if (source := rows.get(column)) is None:
                leading = False
            elif leading or limit is None or len(source) <= limit:
                # Later equations may have solved for unknowns in that row. Doing that once serves every use.
                if refresh and len(source) <= _SHORT and not rows.keys().isdisjoint(source):
                    self._reduce(source, self._sources[column], leading=False, limit=_SHORT, refresh=False)
                sources.append(column)
                self._add_multiple(row, row.pop(column), source, columns)

    def _add_multiple(self, row: SparseRow, factor: int, source: SparseRow, columns: list[int]) -> None:
        p = self.prime
        for column, entry in source.items():
            if (before := row.get(column)) is None:
                row[column] = factor * entry % p
                heappush(columns, column)
            elif total := (factor * entry + before) % p:
                row[column] = total
            else:
                del row[column]

    def _solved(self, pivot: int, row: SparseRow) -> SparseRow:
        p = self.prime
        scale = pow(-pivot, -1, p) if row else 0
        return {column: scale * entry % p for column, entry in row.items()}


class RecordedElimination(Elimination):
    """Entries are operands of a tape, whose `values` at the point decide what is zero."""

    def __init__(
        self, equations: SparseRows, width: int, values: list[int], prime: int, writer: TapeWriter
    ) -> None:
        """It goes on from a copy of the writer, of whose steps the entries are. None may be a constant."""
        super().__init__(equations, width, values[: writer.count], prime)
        self._writer = copy.deepcopy(writer)

    def tape(self, outputs: list[int]) -> StepTape:
        return self._writer.finished(outputs)

    def _entries(self) -> Sequence[int]:
        return range(len(self._values))

    def _add_multiple(self, row: SparseRow, factor: int, source: SparseRow, columns: list[int]) -> None:
        p, values, append = self.prime, self._values, self._writer.append
        for column, entry in source.items():
            total = values[factor] * values[entry]
            if (before := row.get(column, ZERO)) == ZERO:
                heappush(columns, column)
            else:
                total += values[before]
            if total := total % p:
                row[column] = append(factor, entry, before)
                values.append(total)
            else:
                del row[column]

    def _solved(self, pivot: int, row: SparseRow) -> SparseRow:
        if not row:
            return {}
        p, values, writer = self.prime, self._values, self._writer
        # Pivots that are plain coefficients recur, and the writer then gives the earlier steps.
        negative = writer.step(MINUS_ONE, pivot)
        values += [p - values[pivot]] * (writer.count - len(values))
        scale = writer.inverse(negative)
        if writer.count > len(values):
            values.append(pow(values[negative], -1, p))
        values += [values[scale] * values[entry] % p for entry in row.values()]
        return {column: writer.append(scale, entry, ZERO) for column, entry in row.items()}
