"""A fixed sparse elimination of the pencil, as instructions that every lane follows."""

from __future__ import annotations

import random
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.algebra.lanes.opcodes import CLEAR, DEDUCT, FLIP, SET, TIMES
from chyff.duality.pencil import pencil
from chyff.kinematics.invariants import Kinematics, momentum_coordinates

Row = tuple[int, int, int, int]


class Plan(NamedTuple):
    """The kernel's fixed registers, which begin with the pencil's coefficients, and its SOLVE."""

    size: int
    chi: int
    """χ, monic, then zeros up to 2·size coefficients."""
    moments: int
    """2·size terms of (T^k e)[m] for each m in `columns`."""
    generic: int
    vector: int
    scratch: int
    end: int
    columns: NDArray[np.int64]
    factorise: NDArray[np.int64]
    step: NDArray[np.int64]
    """vector ← T·vector."""


@cache
def plan(legs: int) -> Plan:
    layout = pencil(legs)
    size, columns = layout.size, [0, *layout.sigma_columns]
    chi = len(layout.subsets)
    moments = chi + 2 * size
    generic = moments + 2 * size * len(columns)
    vector = generic + size
    right_side = vector + size
    scratch = right_side + size
    factors = _Factors(legs, scratch + 8 * size + 8)

    step: list[Row] = [(CLEAR, right_side + row, 0, 0) for row in range(size)]
    step += [(DEDUCT, right_side + row, index, vector + column) for row, column, index in layout.b.tolist()]
    step += [(DEDUCT, right_side + row, factor, right_side + source) for row, factor, source in factors.lower]
    for row, column, entries in reversed(factors.upper):
        target = vector + column
        step.append((SET, target, right_side + row, 0))
        step += [
            (DEDUCT, target, entry, vector + other) for other, entry in entries.items() if other != column
        ]
        step.append((TIMES, target, entries[column], 0))
    tables = (np.array(table, dtype=np.int64) for table in (columns, factors.instructions, step))
    return Plan(size, chi, moments, generic, vector, scratch, factors.end, *tables)


class _Factors:
    """A = LU. The pivots are found at one generic point, each with the least fill (Markowitz's rule)."""

    def __init__(self, legs: int, start: int) -> None:
        layout, rng, prime = pencil(legs), random.Random(legs), 2**61 - 1
        sample = [nmod(rng.randrange(prime), prime) for _ in momentum_coordinates(legs)]
        self._values = dict(enumerate(layout.coefficients(Kinematics.from_coordinates(legs, sample))))
        self.end = start
        self.instructions: list[Row] = []
        self.lower: list[tuple[int, int, int]] = []
        self.upper: list[tuple[int, int, dict[int, int]]] = []
        rows: dict[int, dict[int, int]] = {row: {} for row in range(layout.size)}
        for row, column, index in layout.a.tolist():
            rows[row][column] = self._register(SET, index)
        while rows:
            self._eliminate(rows)

    def _register(self, opcode: int, source: int) -> int:
        self.instructions.append((opcode, self.end, source, 0))
        self._values[self.end] = self._values[source] * (opcode == SET)
        self.end += 1
        return self.end - 1

    def _eliminate(self, rows: dict[int, dict[int, int]]) -> None:
        values, heights = self._values, Counter(column for entries in rows.values() for column in entries)
        _, row, column = min(
            ((len(entries) - 1) * (heights[column] - 1), row, column)
            for row, entries in rows.items()
            for column, entry in entries.items()
            if values[entry] != 0
        )
        top = rows.pop(row)
        pivot = top[column]
        self.upper.append((row, column, top))
        self.instructions.append((FLIP, pivot, 0, 0))
        for other, entries in rows.items():
            if (factor := entries.pop(column, None)) is None:
                continue
            self.lower.append((other, factor, row))
            self.instructions.append((TIMES, factor, pivot, 0))
            multiple = values[factor] / values[pivot]
            for place in top.keys() - {column}:
                if place not in entries:
                    entries[place] = self._register(CLEAR, 0)
                self.instructions.append((DEDUCT, entries[place], factor, top[place]))
                values[entries[place]] -= multiple * values[top[place]]
