"""The equations of a sparse system in flat arrays, at eight bytes for each term."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reconstruct.expressions.compiler import Compiled, Compiler
from reconstruct.expressions.objects import compiled
from reconstruct.expressions.substitution import Copier
from reconstruct.probing.scheduling import Progress


class SparseRows(NamedTuple):
    """Row k has the terms from starts[k] to starts[k + 1], at least one. Each has a column and an entry."""

    starts: NDArray[np.int64]
    columns: NDArray[np.int32]
    entries: NDArray[np.int32]

    @classmethod
    def of(cls, ends: array[int], columns: array[int], entries: array[int]) -> SparseRows:
        """From the number of terms up to the end of each row. Empty rows are dropped."""
        starts = np.concatenate([np.zeros(1, np.int64), np.frombuffer(ends, np.int64)])
        starts = starts[np.diff(starts, prepend=-1) > 0]
        return cls(starts, np.frombuffer(columns, np.int32), np.frombuffer(entries, np.int32))

    def row(self, number: int) -> Iterable[tuple[int, int]]:
        terms = slice(self.starts[number], self.starts[number + 1])
        return zip(self.columns[terms].tolist(), self.entries[terms].tolist(), strict=True)

    def simplest_first(self) -> NDArray[np.int64]:
        """The numbers of the rows by their most complex unknown, their length, and their other unknowns."""
        firsts = self.starts[:-1]
        lowest = np.minimum.reduceat(self.columns, firsts)
        sums = np.add.reduceat(self.columns, firsts, dtype=np.int64)
        return np.lexsort((-sums, np.diff(self.starts), -lowest))


@dataclass(frozen=True)
class PackedEquations:
    """A column of the `rows` is a place in `unknowns`, and an entry one in `coefficients`."""

    rows: SparseRows
    unknowns: Sequence[Any]
    coefficients: list[Compiled]
    compiler: Compiler


def on_one_tape(
    equations: Iterable[Mapping[Any, Any]] | PackedEquations,
    columns: Mapping[Hashable, int],
    variables: Sequence[str],
    progress: Progress | None,
) -> tuple[SparseRows, Compiler]:
    """Rows in these columns, whose entries are steps that the compiler has written."""
    if not isinstance(equations, PackedEquations):
        return _from_mappings(equations, columns, Compiler(variables), progress)
    rows, values, compiler = equations.rows, equations.coefficients, equations.compiler
    if compiler.variables != list(variables):
        compiler = Compiler(variables)
        values = list(map(Copier(equations.compiler, compiler, compiler.variable), values))
    steps = np.array([compiler.writer.lifted(compiler.operand(value)) for value in values], np.int32)
    places = np.array([columns[unknown] for unknown in equations.unknowns], np.int32)
    return SparseRows(rows.starts, places[rows.columns], steps[rows.entries]), compiler


def _from_mappings(
    equations: Iterable[Mapping[Any, Any]],
    columns: Mapping[Hashable, int],
    compiler: Compiler,
    progress: Progress | None,
) -> tuple[SparseRows, Compiler]:
    known: dict[str | int, int] = {}

    def operand(coefficient: Any) -> int:
        plain = type(coefficient) in (str, int)
        if plain and coefficient in known:
            return known[coefficient]
        if isinstance(value := compiled(coefficient, compiler), list | dict):
            raise ValueError("it must be one expression")
        found = compiler.writer.lifted(compiler.operand(value))
        if plain:
            known[coefficient] = found
        return found

    ends, places, entries = array("q"), array("i"), array("i")
    for number, equation in enumerate(equations, 1):
        if not isinstance(equation, Mapping):
            raise TypeError(
                f"equation {number} must map unknowns to coefficients, but is {type(equation).__name__}"
            )
        for unknown, coefficient in equation.items():
            if (column := columns.get(unknown)) is None:
                raise ValueError(f"equation {number} has {unknown!r:.80}, which is not among the unknowns")
            try:
                entries.append(operand(coefficient))
            except (TypeError, ValueError) as error:
                raise type(error)(f"equation {number}, coefficient of {unknown!r:.80}: {error}") from None
            places.append(column)
        ends.append(len(places))
        if progress and not number % 4096:
            progress("reading", number, None)
    return SparseRows.of(ends, places, entries), compiler
