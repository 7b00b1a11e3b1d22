"""The compiled twin of `elimination.py`, which makes the same choices. Importing this loads numba.

A row that is being reduced is spread over a dense array, and a heap holds its columns. Level 0 is the row
of the task, and level 1 a short solved row that is brought up to date before it is put in. Residues are held
times 2^64, as `montgomery` wants them. The kernel can stop between any two columns and go on later, so that
Python can report progress and make room.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reconstruct.expressions.operands import INVERSE, MINUS_ONE, ZERO
from reconstruct.expressions.tape import StepTape
from reconstruct.field.compiled import montgomery, words
from reconstruct.field.compiled.jit import COMPILED, inlined, inner_njit, kernel
from reconstruct.sources.elimination import _SHORT, Report, SparseRow
from reconstruct.sources.equations import SparseRows

__all__ = ["COMPILED", "CompiledElimination"]

Numbers = NDArray[np.int64]
Operands = NDArray[np.int32]
Residues = NDArray[np.uint64]

# Products between two reports, which take about a tenth of a second.
_WORK = 10_000_000
_FREE, _ABSENT = -1, INVERSE
# The places in `counts`: tasks begun, the level, whether no free column has been met, and what is in use of
# `terms`, `links` and `steps`. Then come, for each level, its column and the lengths of its three lists.
_TASKS, _LEVEL, _LEADING, _TERMS, _LINKS, _STEPS, _COLUMN, _HEAP, _KEPT, _USED = *range(7), 8, 10, 12
_IDLE = -1


class _Solved(NamedTuple):
    """The row of each solved column, and the columns that went into it."""

    start: Numbers
    length: Operands
    equation: Operands
    last_link: Numbers
    terms: Operands
    """Pairs of a column and an operand."""
    residues: Residues
    links: Numbers
    """Pairs of a column and the link before."""


class _Working(NamedTuple):
    """For each level: residues and operands by column, and the columns that wait, stay, and were put in."""

    residues: Residues
    operands: Operands
    heap: Operands
    kept: Operands
    used: Operands


@inner_njit()
def _push(heap: Operands, size: int, column: int) -> None:
    while size and heap[(size - 1) >> 1] > column:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = column


@inlined
def _pop(heap: Operands, size: int) -> int:
    """`size` is that of the heap afterwards."""
    lowest, last, place = heap[0], heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1 + (heap[2 * place + 2] < heap[2 * place + 1])
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return lowest


@inlined
def _step(steps: Operands, counts: Numbers, a: int, b: int, c: int) -> int:
    """The operand of a new step, if a tape is being written."""
    if not len(steps):
        return 0
    place = counts[_STEPS]
    steps[place, 0], steps[place, 1], steps[place, 2] = a, b, c
    counts[_STEPS] = place + 1
    return place


@inlined
def _enter(row: _Working, counts: Numbers, level: int, column: int, residue: Any, operand: int) -> None:
    if row.operands[level, column] == _ABSENT:
        _push(row.heap[level], counts[_HEAP + level], np.int64(column))
        counts[_HEAP + level] += 1
    row.residues[level, column], row.operands[level, column] = residue, operand


@inner_njit()
def _load(solved: _Solved, row: _Working, counts: Numbers, level: int, column: int) -> None:
    counts[_LEVEL], counts[_COLUMN + level] = level, column
    for k in range(solved.start[column], solved.start[column] + solved.length[column]):
        _enter(row, counts, level, solved.terms[k, 0], solved.residues[k], solved.terms[k, 1])


@inner_njit()
def _finish(
    solved: _Solved, row: _Working, counts: Numbers, steps: Operands, scales: Operands, modulus: Any
) -> int:
    """Store the row of this level, solved for its first column if it is a new equation. Gives the column."""
    level, p = counts[_LEVEL], np.int64(modulus[0])
    column, kept, used = counts[_COLUMN + level], counts[_KEPT + level], counts[_USED + level]
    counts[_KEPT + level] = counts[_USED + level] = 0
    is_new, scale, scale_operand = column == _FREE, montgomery.ZERO, 0
    if is_new and not kept:
        return _FREE
    if is_new:
        column = row.kept[level, 0]
        pivot = row.operands[level, column]
        scale = np.uint64(words.nonnegative(-words.inverse(np.int64(row.residues[level, column]), p), p))
        scale = montgomery.product(montgomery.product(scale, modulus[2], modulus), modulus[2], modulus)
        # Pivots that are plain coefficients recur, and `scales` has their steps.
        if pivot < len(scales) and scales[pivot] != _ABSENT:
            scale_operand = scales[pivot]
        else:
            scale_operand = _step(steps, counts, INVERSE, _step(steps, counts, MINUS_ONE, pivot, ZERO), ZERO)
            if pivot < len(scales):
                scales[pivot] = scale_operand
    solved.start[column], solved.length[column] = counts[_TERMS], kept - is_new
    for k in range(kept):
        other, place = row.kept[level, k], counts[_TERMS]
        residue, operand = row.residues[level, other], np.int64(row.operands[level, other])
        row.residues[level, other], row.operands[level, other] = 0, _ABSENT
        if other != column:
            if is_new:
                residue = montgomery.product(residue, scale, modulus)
                operand = _step(steps, counts, scale_operand, operand, ZERO)
            solved.terms[place, 0], solved.terms[place, 1], solved.residues[place] = other, operand, residue
            counts[_TERMS] += 1
    for k in range(used):
        link = counts[_LINKS]
        solved.links[link, 0], solved.links[link, 1] = row.used[level, k], solved.last_link[column]
        solved.last_link[column], counts[_LINKS] = link, link + 1
    return column


@inner_njit()
def _put_in(
    solved: _Solved, row: _Working, counts: Numbers, steps: Operands, column: int, modulus: Any
) -> None:
    level = counts[_LEVEL]
    factor, factor_operand = row.residues[level, column], row.operands[level, column]
    row.residues[level, column], row.operands[level, column] = 0, _ABSENT
    row.used[level, counts[_USED + level]] = column
    counts[_USED + level] += 1
    for k in range(solved.start[column], solved.start[column] + solved.length[column]):
        other = solved.terms[k, 0]
        before = row.residues[level, other]
        total = montgomery.below(before + montgomery.product(factor, solved.residues[k], modulus), modulus[0])
        addend = row.operands[level, other] if before else ZERO
        operand = _step(steps, counts, factor_operand, solved.terms[k, 1], addend) if total else ZERO
        _enter(row, counts, level, other, total, operand)


@inlined
def _is_stale(solved: _Solved, column: int) -> bool:
    """Whether its row holds a column that has been solved since."""
    start, stale = solved.start[column], False
    for k in range(start, start + solved.length[column]):
        stale |= solved.length[solved.terms[k, 0]] != _FREE
    return stale


@kernel
def _advance(
    rows: SparseRows,
    values: Residues,
    tasks: Numbers,
    solved: _Solved,
    row: _Working,
    counts: Numbers,
    steps: Operands,
    scales: Operands,
    short: int,
    work: int,
    modulus: Any,
) -> None:
    """Go on with the tasks: k takes in equation k, and ~k gives column k in terms of the free ones."""
    room = len(solved.start) + 2
    while work > 0:
        if len(solved.terms) < counts[_TERMS] + room or len(solved.links) < counts[_LINKS] + room:
            return
        if 0 < len(steps) < counts[_STEPS] + 2 * room:
            return
        level, work = counts[_LEVEL], work - 1
        if level == _IDLE:
            if counts[_TASKS] == len(tasks):
                return
            task = tasks[counts[_TASKS]]
            counts[_TASKS] += 1
            counts[_LEVEL], counts[_LEADING], counts[_COLUMN] = 0, 1, _FREE
            if task < 0:
                _load(solved, row, counts, np.int64(0), ~task)
                continue
            for k in range(rows.starts[task], rows.starts[task + 1]):
                _enter(row, counts, 0, rows.columns[k], values[rows.entries[k]], rows.entries[k])
            continue
        task = tasks[counts[_TASKS] - 1]
        if not counts[_HEAP + level]:
            column = _finish(solved, row, counts, steps, scales, modulus)
            counts[_LEVEL] = level - 1
            if not level:
                if task >= 0 and column != _FREE:
                    solved.equation[column] = task
                continue
        else:
            counts[_HEAP + level] -= 1
            column = np.int64(_pop(row.heap[level], counts[_HEAP + level]))
            length = solved.length[column]
            if not row.residues[level, column]:
                row.operands[level, column] = _ABSENT
                continue
            if length == _FREE and not level and task >= 0:
                counts[_LEADING] = 0
            if length == _FREE or (length > short and (level or not counts[_LEADING])):
                row.kept[level, counts[_KEPT + level]] = column
                counts[_KEPT + level] += 1
                continue
            if not level and length <= short and _is_stale(solved, column):
                _load(solved, row, counts, np.int64(1), column)
                continue
        _put_in(solved, row, counts, steps, column, modulus)
        work -= solved.length[column]


@kernel
def _mark(last_link: Numbers, links: Numbers, stack: Numbers, size: int, seen: NDArray[np.bool_]) -> None:
    """Set `seen` for all the columns that went into those on the stack."""
    while size:
        size -= 1
        link = last_link[stack[size]]
        while link >= 0:
            column, link = links[link, 0], links[link, 1]
            if not seen[column]:
                seen[column], stack[size] = True, column
                size += 1


class CompiledElimination:
    """As `Elimination`, or with a `tape` of the entries as `RecordedElimination`."""

    def __init__(
        self, rows: SparseRows, width: int, values: list[int], prime: int, tape: StepTape | None = None
    ) -> None:
        self._rows, self._prime, self._tape = rows, prime, tape
        self._values = np.array([(value << 64) % prime for value in values], np.uint64)
        self._solved = _Solved(
            np.zeros(width, np.int64),
            np.full(width, _FREE, np.int32),
            np.zeros(width, np.int32),
            np.full(width, -1, np.int64),
            np.empty((0, 2), np.int32),
            np.empty(0, np.uint64),
            np.empty((0, 2), np.int64),
        )
        lists = (np.empty((2, width + 1), np.int32) for _ in range(3))
        self._row = _Working(np.zeros((2, width), np.uint64), np.full((2, width), _ABSENT, np.int32), *lists)
        self._steps = tape.steps if tape else np.empty((0, 3), np.int32)
        self._scales = np.full(len(self._steps), _ABSENT, np.int32)
        self._counts = np.zeros(_USED + 2, np.int64)
        self._counts[_LEVEL], self._counts[_STEPS] = _IDLE, len(self._steps)

    def add_all(self, numbers: Numbers, report: Report) -> None:
        counts, modulus = self._counts, montgomery.constants(self._prime)
        counts[_TASKS] = 0
        while counts[_TASKS] < len(numbers) or counts[_LEVEL] != _IDLE:
            solved, room = self._solved, 2 * len(self._solved.start) + 4
            self._solved = solved._replace(
                terms=_with_room(solved.terms, counts[_TERMS], room),
                residues=_with_room(solved.residues, counts[_TERMS], room),
                links=_with_room(solved.links, counts[_LINKS], room),
            )
            if self._tape:
                self._steps = _with_room(self._steps, counts[_STEPS], room)
                if len(self._steps) >= 2**31:
                    raise MemoryError
            state = self._solved, self._row, counts, self._steps, self._scales
            _advance(self._rows, self._values, numbers, *state, _SHORT, _WORK, modulus)
            report(int(counts[_TASKS]), len(numbers))

    def pivots(self) -> bytes:
        return (self._solved.length != _FREE).tobytes()

    def solutions(self, wanted: Iterable[int], report: Report) -> dict[int, SparseRow]:
        columns = np.array(sorted(set(wanted), reverse=True), np.int64)
        columns = columns[self._solved.length[columns] != _FREE]
        self.add_all(~columns, report)
        solved, p, found = self._solved, self._prime, {}
        unscale = pow(2, -64, p)
        for column in columns.tolist():
            part = slice(solved.start[column], solved.start[column] + solved.length[column])
            others, operands = solved.terms[part].T.tolist()
            entries = operands if self._tape else [x * unscale % p for x in solved.residues[part].tolist()]
            found[column] = dict(zip(others, entries, strict=True))
        return found

    def equations_behind(self, columns: Iterable[int]) -> set[int]:
        solved, first = self._solved, list(columns)
        seen, stack = np.zeros(len(solved.start), bool), np.empty(len(solved.start), np.int64)
        seen[first], stack[: len(first)] = True, first
        _mark(solved.last_link, solved.links, stack, len(first), seen)
        return set(solved.equation[seen].tolist())

    def tape(self, outputs: list[int]) -> StepTape:
        assert self._tape is not None
        return StepTape(
            self._steps[: self._counts[_STEPS]], self._tape.constants, np.array(outputs, np.int32)
        )


def _with_room(array: NDArray[Any], used: int, room: int) -> NDArray[Any]:
    if len(array) >= used + room:
        return array
    larger = np.empty((2 * (used + room), *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger
