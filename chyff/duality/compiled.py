"""`TreeOperators` and `TreeVector` modulo a prime, by kernels. Importing this loads numba."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.duality import kernels, waves
from chyff.duality.braid import triangle
from chyff.duality.kernels import APPLY, SOLVE, Integers
from chyff.duality.paths import paths_from_trees, trees_from_paths
from chyff.duality.trees import increasing_order
from chyff.kinematics.invariants import Kinematics, Pair, Word
from reconstruct.field.compiled import linear, montgomery
from reconstruct.field.compiled.linear import Balanced
from reconstruct.field.compiled.simd import WIDTH

Words: TypeAlias = NDArray[np.uint64]
Piece: TypeAlias = tuple[Integers, Integers, int]
"""Tasks to do in turn, their layout, and the address of their spare blocks."""

# With fewer legs, an operator on a block of a wave takes less time than waking a thread.
_THREADED_LEGS = 12
# Room for the longest row, in whole vectors.
_SPARE_ROW = 16


class CompiledOperators:
    """The operators at one point of at least six legs, whose scalars are nmod."""

    def __init__(self, point: Kinematics, threads: int = 1, share: Any = None) -> None:
        """With several threads, `share(work, pieces, threads)` must do every piece."""
        self.legs, self.b, self.one = point.legs, point.legs - 1, point.one
        self.prime = point.one.modulus()
        self.p = p = linear.modulus(self.prime)
        self.sizes = _sizes(self.legs)
        labels = range(1, self.legs)
        kk = np.array([[int(point.kk(i, j)) if j < i else 0 for j in labels] for i in labels])
        self._s, self._inverses = np.zeros((2, 1 << self.b), type(p))
        kernels.invariants(self._balanced(kk), self._s, self._inverses, p)
        self._vanishing = np.flatnonzero(self._s == 0)
        self._tables: dict[int, Balanced] = {}
        self._threads, self._share = threads if self.legs >= _THREADED_LEGS else 1, share
        self._thread_room = self.sizes[waves.LEVEL] + _SPARE_ROW if self._threads > 1 else 0

    def start(self) -> CompiledVector:
        """See `TreeOperators.start`. Each block is made where it stands in the next, but for its factor."""
        order, sizes = (1, *range(self.legs - 2, 1, -1)), self.sizes
        memory = self.room()
        memory[: sizes[1]], memory[0] = 0, 1
        memory[1] = linear.balanced(-self._s_of(1, 2) / self._s_of(2, 3), self.p)
        factor = self._s_of(1, 2)
        for k in range(3, self.b):
            level, s = self.b - k + 1, self._s_of(*range(1, k + 1))
            factor *= s
            if level > 2:
                size = sizes[level]
                # The parents are 1 and then k+1, so the second block is -s Ω⁻¹ times the first.
                block = memory[size : size + linear.padded(size)]
                kernels.combine(memory, linear.balanced(-s, self.p), memory, type(self.p)(0), block, self.p)
                block[size:] = 0
                self._run(memory, order, level, size, (SOLVE, (k, k + 1)))
        return CompiledVector(self, order, memory[: sizes[1]], 1 / factor)

    def from_paths(self, values: Words) -> CompiledVector:
        trees = trees_from_paths(values, self.legs, self.prime).reshape(-1, self.legs - 3)
        entries = self.room(spare=False)
        entries.reshape(len(trees), -1)[:, : self.legs - 3] = self._balanced(trees.view(np.int64))
        return CompiledVector(self, tuple(range(1, self.b)), entries, self.one)

    def times_ratio(self, vector: CompiledVector, above: Pair, below: Pair) -> CompiledVector:
        corners, sign = triangle(above, below, self.b)
        memory = self.room()
        vector = vector.moved(tuple(sorted(corners, key=vector.order.index)), memory)
        self._run(memory, vector.order, 2, 0, (APPLY, above), (SOLVE, below))
        return vector * sign

    def room(self, spare: bool = True) -> Balanced:
        """For a vector, from the start of a cache line. Spare room after it holds links, or a second one."""
        count = self.sizes[1]
        if spare and self._threads > 1:
            count = waves.VECTORS * count + self._threads * self._thread_room
        elif spare:
            count = 2 * count + _SPARE_ROW
        # The padding of short rows must be zero.
        memory = (np.zeros if self.legs - 3 < WIDTH else np.empty)(count + WIDTH, type(self.p))
        skip = -(memory.ctypes.data // 8) % WIDTH
        return memory[skip : skip + count]

    def _run(self, memory: Balanced, order: Word, level: int, x: int, *operators: tuple[int, Word]) -> None:
        """Apply or solve in turn, on the block at x. The memory after the first vector is spare."""
        layout, tables, size = _layout(order), self._rows(order[-1]), self.sizes[1]
        tasks = [(kind, _set(legs), level, x, x) for kind, legs in operators]
        for kind, group, *_ in tasks:
            # It divides by every s_I for which I is the set and some of the later legs.
            if kind == SOLVE and (self._vanishing & ~_set(order[level:]) == group).any():
                raise ZeroDivisionError("a reduction matrix has a pole")

        def run(piece: Piece) -> None:
            some, own_layout, spare = piece
            stack = np.empty((len(some) + kernels.STACK, 5), np.int64)
            stack[: len(some)] = some[::-1]
            kernels.run(stack, len(some), own_layout, memory, spare, tables, self.p)

        if self._threads == 1 or level > 2:
            return run((np.array(tasks), layout, size))
        spares = range(waves.VECTORS * size, len(memory), self._thread_room)
        for parts in waves.shared_out(tasks, layout, self._threads):
            self._share(
                run, [(*part, spare) for part, spare in zip(parts, spares, strict=False)], self._threads
            )

    def exchange(self, old: Balanced, new: Balanced, order: Sequence[int], t: int) -> None:
        """Exchange the legs at the places t and t+1. Threads share the blocks of level t."""
        earlier, sizes = sorted(order[:t]), self.sizes
        shape = t, bisect(earlier, order[t]), bisect(earlier, order[t + 1]), sizes[t + 1], sizes[t + 2]
        if self._threads == 1 or len(old) < sizes[1]:
            return kernels.exchange(old, new, *shape, self.p)
        blocks = len(old) // sizes[t]
        ends = sorted({blocks * k // self._threads * sizes[t] for k in range(self._threads + 1)})
        spans = map(slice, ends, ends[1:])
        self._share(lambda span: kernels.exchange(old[span], new[span], *shape, self.p), spans, self._threads)

    def _rows(self, last: int) -> Balanced:
        if last not in self._tables:
            tables = np.zeros((2, len(self._s), 3, self.sizes[-2]), type(self.p))
            kernels.row_tables(self._s, self._inverses, _set((last,)), tables, self.p)
            self._tables[last] = tables.ravel()
        return self._tables[last]

    def _s_of(self, *legs: int) -> nmod:
        return self.one * int(self._s[_set(legs)])

    def _balanced(self, residues: Integers) -> Balanced:
        return (residues - self.prime * (residues > self.prime // 2)).astype(type(self.p))


@dataclass(frozen=True, eq=False)
class CompiledVector:
    """`factor` times the entries, which are never changed."""

    operators: CompiledOperators
    order: Word
    entries: Balanced
    factor: nmod

    def __getitem__(self, tree: Mapping[int, int]) -> nmod:
        """Once a leg is in its place, only the block of its parent is kept."""
        order, vector = increasing_order(tree, self.order), self
        for place in range(1, len(order)):
            vector = vector.reordered(order[: place + 1])
            size = self.operators.sizes[place + 1]
            start = sorted(order[:place]).index(tree[order[place]]) * size
            vector = CompiledVector(
                self.operators, vector.order, vector.entries[start:][:size], vector.factor
            )
        return vector.factor * int(vector.entries[0])

    def __add__(self, other: CompiledVector) -> CompiledVector:
        other, p, out = other.reordered(self.order), self.operators.p, self.operators.room(spare=False)
        a, b = (linear.balanced(vector.factor, p) for vector in (self, other))
        kernels.combine(self.entries, a, other.entries, b, out, p)
        return CompiledVector(self.operators, self.order, out, self.operators.one)

    def __mul__(self, factor: nmod | int) -> CompiledVector:
        return CompiledVector(self.operators, self.order, self.entries, self.factor * factor)

    def paired(self, coefficients: Words) -> nmod:
        legs, prime = self.operators.legs, self.operators.prime
        vector = self.reordered(tuple(sorted(self.order)))
        trees = vector.entries.reshape(-1, self.operators.sizes[-2])[:, : legs - 3].astype(np.int64)
        paths = paths_from_trees((trees + prime * (trees < 0)).view(np.uint64), legs, prime)
        return vector.factor * int(montgomery.dot(paths, coefficients, montgomery.constants(prime)))

    def reordered(self, first: Word) -> CompiledVector:
        return self if self.order[: len(first)] == first else self.moved(first, self.operators.room())

    def moved(self, first: Word, memory: Balanced) -> CompiledVector:
        """A copy in an order that starts with these legs, at the start of a memory with spare room."""
        order, factor, exchanges = list(self.order), self.factor, []
        for target, leg in enumerate(first):
            for t in reversed(range(target, order.index(leg))):
                if t:
                    exchanges.append((tuple(order), t))
                else:
                    factor = -factor
                order[t : t + 2] = leg, order[t]
        entries, halves = self.entries, memory[: 2 * len(self.entries)].reshape(2, -1)
        for done, exchange in enumerate(exchanges, 1):
            new = halves[(len(exchanges) - done) % 2]
            self.operators.exchange(entries, new, *exchange)
            entries = new
        if not exchanges:
            halves[0] = entries
        return CompiledVector(self.operators, tuple(order), halves[0], factor)


def _set(legs: Word) -> int:
    return sum(1 << (leg - 1) for leg in legs)


@lru_cache
def _sizes(legs: int) -> list[int]:
    """Of a block with the axes from each level on."""
    sizes = [1, max(legs - 3, WIDTH)]
    for level in reversed(range(1, legs - 3)):
        sizes.append(level * sizes[-1])
    return [0, *reversed(sizes)]


@lru_cache(maxsize=1024)
def _layout(order: Word) -> Integers:
    """See `kernels.SIZE`. The smallest spare block comes first, and those below a block fit in its size."""
    sizes, bits = _sizes(len(order) + 2), [1 << (leg - 1) for leg in (*order, len(order) + 1)]
    layout = np.zeros((len(order) + 1, kernels.PARENTS + len(order)), np.int64)
    for level, bit in enumerate(bits):
        spare, parents = _SPARE_ROW + sum(sizes[level + 1 : -1]), sorted(bits[:level])
        layout[level, : kernels.PARENTS + level] = sizes[level], spare, bit, *parents
    return layout
