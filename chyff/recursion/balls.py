"""Numerators and double copies on complex balls, by tapes. Each limb gives about 45 bits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import TypeAlias

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from chyff.kinematics.invariants import PRODUCTS, Kinematics
from chyff.recursion.amplitudes import BasisSum
from chyff.recursion.currents import Currents
from chyff.recursion.relabelling import CONSTANTS, dirac_entries, relabelled_block, subsets
from chyff.recursion.source import NumberSource, Word
from chyff.recursion.tape import LANES, MOST_TERMS, ProductTape, record
from chyff.recursion.threads import share
from reconstruct.field.registers import aligned_registers

Balls: TypeAlias = NDArray[np.float64]
"""A row of floats for each ball: see `kernels.balls`."""

# A piece of work takes some 50 ms, so that Ctrl-C is prompt.
_PRODUCTS_IN_A_PIECE = 2_000_000
_LANES_IN_A_PIECE = 50_000


def ball_values(recursion: BasisSum, limbs: int, threads: int, kinematics: Kinematics) -> list[acb]:
    """At a point of acb. Where a propagator may be infinite, or doubles overflow, a ball is not finite."""
    source = NumberSource(kinematics)
    recursion.check(source)
    if recursion.vanishes:
        return [acb(0)] * recursion.outputs
    table = recursion.table(BallBasis(source, recursion.polarized, limbs, threads))
    return [ball_of(row.tolist()) for row in table]


def ball_of(row: list[float]) -> acb:
    around = arb(0, row[-1]) if math.isfinite(sum(row)) else arb("nan")
    return acb(sum(row[:-1:2], around), sum(row[1::2], around))


def rows_of(values: Iterable[acb], limbs: int) -> Balls:
    def row(rest: acb) -> Iterator[float]:
        for _ in range(limbs):
            limb = complex(rest) if rest.is_finite() else complex("nan")
            yield from (limb.real, limb.imag)
            rest -= limb
        yield 2 * float(rest.abs_upper())

    return np.array([list(row(value)) for value in values])


class BallBasis:
    """The `Basis` of arrays of balls."""

    def __init__(self, source: NumberSource, polarized: bool, limbs: int, threads: int) -> None:
        self._source, self._limbs, self._threads, self.legs = source, limbs, threads, source.legs
        sets, labels, zero = subsets(self.legs), range(self.legs + 1), source.zero
        s, propagators = self._rows(map(source.s, sets)), self._rows(map(source.propagator, sets))
        tables = source.kinematics.tables
        products = (
            tables[name].get((i, j) if name == "ek" or i < j else (j, i), zero)
            if polarized or name == "kk"
            else zero
            for name in PRODUCTS
            for i in labels
            for j in labels
        )
        matrices = self._rows([*products, *dirac_entries(source)])
        constants = self._rows(getattr(source, name) for name in CONSTANTS)
        self._table = np.concatenate([constants, s, s[::-1], propagators, propagators[::-1], matrices])

    def amplitudes(self, kind: type[Currents], end: Word) -> Balls:
        from chyff.recursion.kernels.orders import gather

        tape, rules, _, labels = relabelled_block(kind, self.legs, end)
        places = np.arange(len(self._table), dtype=np.uint64)

        def inputs(lanes: NDArray[np.int64]) -> NDArray[np.uint64]:
            rows = np.empty((len(lanes), len(rules)), np.uint64)
            gather(places, rules, labels[lanes], rows)
            return rows

        return _run(tape, self._table, len(labels), inputs, self._threads)

    def changed(self, change: Callable[[NumberSource], NumberSource]) -> BallBasis:
        return BallBasis(change(self._source), True, self._limbs, self._threads)

    def numerators(self, amplitudes: Balls) -> Balls:
        from chyff.recursion.kernels.orders import momentum_terms

        inner, source, size = self.legs - 3, self._source, len(amplitudes)
        # Row j·2^inner + I is k_j·(k_1 + k_I), for the inner legs counted from 0.
        factors = []
        for j in range(2, inner + 2):
            sums = [source.kk(j, 1)]
            for m in range(2, inner + 2):
                sums += [total + source.kk(j, m) for total in sums]
            factors += sums
        table = np.concatenate([amplitudes, self._rows(factors)])
        for r in reversed(range(inner)):
            table[:size] = self._sums(table, size, r + 1, partial(momentum_terms, count=inner, r=r))
        return table[:size] * [*[-1] * 2 * self._limbs, 1]

    def paired(self, lefts: Balls, rights: Balls) -> Balls:
        while True:
            count = -(-len(lefts) // MOST_TERMS)
            table = np.zeros((2, count * MOST_TERMS, lefts.shape[1]))
            table[0, : len(lefts)], table[1, : len(lefts)] = lefts, rights
            places = np.arange(2 * count * MOST_TERMS, dtype=np.uint64).reshape(2, count, MOST_TERMS)
            lefts = self._sums(
                table.reshape(-1, lefts.shape[1]),
                count,
                MOST_TERMS,
                lambda lanes, p=places: np.hstack(p[:, lanes]),
            )
            if count == 1:
                return lefts
            rights = self._rows([acb(1)])

    def combination(self, table: Balls, signs: dict[int, int]) -> Balls:
        return self.paired(table[list(signs)], self._rows(map(acb, signs.values())))

    def _rows(self, values: Iterable[acb]) -> Balls:
        return rows_of(values, self._limbs)

    def _sums(
        self, table: Balls, lanes: int, terms: int, factors: Callable[..., NDArray[np.uint64]]
    ) -> Balls:
        """For each lane a sum of products. `factors(lanes)` has the rows of the left, then the right ones."""
        tape = _sum_tape(terms)

        def inputs(some: NDArray[np.int64]) -> NDArray[np.uint64]:
            unused = np.zeros((len(some), len(CONSTANTS)), np.uint64)
            return np.hstack([unused, factors(some)])

        return _run(tape, table, lanes, inputs, self._threads)


def tape_on_balls(tape: ProductTape, lanes: Sequence[Sequence[acb]], limbs: int, threads: int) -> list[acb]:
    """The outputs of each lane in turn, from its inputs. Lanes may share their balls."""
    different = {id(value): value for lane in lanes for value in lane}
    place = {key: row for row, key in enumerate(different)}
    rows = np.array([[place[id(value)] for value in lane] for lane in lanes], np.uint64)
    outputs = _run(tape, rows_of(different.values(), limbs), len(lanes), rows.__getitem__, threads)
    return list(map(ball_of, outputs.tolist()))


def _run(
    tape: ProductTape, table: Balls, lanes: int, inputs: Callable[..., NDArray[np.uint64]], threads: int
) -> Balls:
    from chyff.recursion.kernels import balls

    outputs, limbs = np.empty((lanes, len(tape.outputs), table.shape[1])), table.shape[1] // 2
    step = min(_LANES_IN_A_PIECE, LANES * -(-_PRODUCTS_IN_A_PIECE // (LANES * tape.products)))

    def work(start: int) -> None:
        registers = aligned_registers(tape.registers * LANES * (limbs + 1))
        some = inputs(np.arange(start, min(start + step, lanes)))
        balls.run(tape.code, tape.outputs, table, some, outputs[start : start + step], registers)

    share(work, range(0, lanes, step), threads)
    return outputs.reshape(-1, table.shape[1])


@cache
def _sum_tape(terms: int) -> ProductTape:
    return record(0, lambda tape: [tape.dot(*([tape.input(side, k) for k in range(terms)] for side in "ab"))])
