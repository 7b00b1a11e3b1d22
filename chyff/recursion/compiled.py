"""A recursion modulo a prime, by tapes. Only running one loads numba.

The lanes of a tape are different points, or relabellings of one point.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from math import factorial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.recursion import DOUBLE_BITS, KEPT_TAPES
from chyff.recursion.amplitudes import BasisSum, Recursion
from chyff.recursion.currents import Currents
from chyff.recursion.relabelling import CONSTANTS, dirac_entries, relabelled_block, subsets
from chyff.recursion.source import NumberSource, Word
from chyff.recursion.tape import LANES, ProductTape, record
from chyff.recursion.threads import share
from reconstruct import FieldArray, Progress
from reconstruct.field.registers import aligned_registers

Words: TypeAlias = NDArray[np.uint64]

# A piece of work for one thread takes about 10 ms, so that progress and Ctrl-C are prompt.
_PRODUCTS_IN_A_PIECE = 50_000_000
# With this many, the last piece keeps the other threads waiting for a few percent of the job.
_PIECES_FOR_A_THREAD = 8
# Of the momentum kernel. They take about 0.1 ms, which is twice the time to hand a piece over.
_TERMS_IN_A_PIECE = 60_000
# Doubles always run all the lanes, and machine words only the pairs of lanes that are in use.
_MOST_LANES_IN_WORDS = 2


def compiled_values(
    recursion: Recursion, source: NumberSource, threads: int = 1, progress: Progress | None = None
) -> Words:
    """The values at one point whose scalars are nmod."""
    recursion.check(source)
    if recursion.vanishes:
        return np.zeros(recursion.outputs, np.uint64)
    if isinstance(recursion, BasisSum):
        return recursion.table(CompiledBasis(source, recursion.polarized, threads, progress))
    tape = whole_tape(recursion)
    inputs = np.array([[int(wanted.of(source)) for wanted in tape.inputs]], np.uint64)
    return run_tape(tape, inputs, np.empty((1, len(tape.outputs)), np.uint64), source.one.modulus())[0]


@lru_cache(maxsize=KEPT_TAPES)
def whole_tape(recursion: Recursion) -> ProductTape:
    return record(recursion.legs, recursion.values)


class CompiledBasis:
    """The `Basis` of arrays of residues."""

    def __init__(
        self, source: NumberSource, polarized: bool, threads: int, progress: Progress | None
    ) -> None:
        from chyff.recursion.kernels import orders
        from reconstruct.field.compiled import montgomery

        self._orders, self._dot, self._source, self._progress = orders, montgomery.dot, source, progress
        self.legs, self.prime = source.legs, source.one.modulus()
        self._modulus = montgomery.constants(self.prime)
        self._table = _table(source, polarized)
        self._threads = threads

    def amplitudes(self, kind: type[Currents], end: Word) -> Words:
        tape, rules, divided, labels = relabelled_block(kind, self.legs, end)
        outputs = np.empty((len(labels), len(tape.outputs)), np.uint64)

        def work(lanes: slice) -> None:
            inputs = np.empty((len(labels[lanes]), len(rules)), np.uint64)
            self._orders.gather(self._table, rules, labels[lanes], inputs)
            if self._source.divides and not inputs[:, divided].all():
                raise ZeroDivisionError("a graph has a pole")
            run_tape(tape, inputs, outputs[lanes], self.prime)

        def report(pieces: int) -> None:
            if self._progress:
                self._progress(
                    f"{kind.name} orders", min(pieces * step, len(labels)) * len(tape.outputs), outputs.size
                )

        step = min(
            _PRODUCTS_IN_A_PIECE // tape.products, len(labels) // (_PIECES_FOR_A_THREAD * self._threads)
        )
        step = LANES * max(1, step // LANES)
        share(
            work, (slice(start, start + step) for start in range(0, len(labels), step)), self._threads, report
        )
        return outputs.ravel()

    def changed(self, change: Callable[[NumberSource], NumberSource]) -> CompiledBasis:
        return CompiledBasis(change(self._source), True, self._threads, self._progress)

    def numerators(self, amplitudes: Words) -> Words:
        inner, kk = range(2, self.legs - 1), self._source.kk
        rows = np.array([[(int(kk(j, m)) << 64) % self.prime for m in (*inner, 1)] for j in inner], np.uint64)
        table, spare = amplitudes, np.empty_like(amplitudes)
        for r in reversed(range(len(inner))):
            if not r:  # the last factor takes the sign
                rows = (self.prime - rows) % self.prime
            words = len(table) // factorial(len(inner) - 1 - r)
            count = min(
                -(-(r + 1) * len(table) // _TERMS_IN_A_PIECE), _PIECES_FOR_A_THREAD * self._threads, words
            )
            spans = pairwise(words * k // count for k in range(count + 1))
            share(partial(self._factor, table, spare, rows, r), spans, self._threads)
            table, spare = spare, table
        return table

    def paired(self, lefts: Words, rights: Words) -> Words:
        return np.array([self._dot(lefts, rights, self._modulus)], np.uint64)

    def combination(self, table: Words, signs: dict[int, int]) -> Words:
        return np.array(
            [sum(sign * int(table[place]) for place, sign in signs.items()) % self.prime], np.uint64
        )

    def _factor(self, source: Words, target: Words, rows: Words, r: int, span: tuple[int, int]) -> None:
        self._orders.momentum_factor(source, target, rows, r, *span, self._modulus)


def run_tape(tape: ProductTape, inputs: Words, outputs: Words, prime: int) -> Words:
    """Fill in `outputs`. Both arrays have a row for each lane."""
    from chyff.recursion.kernels import modular

    size = tape.registers * LANES
    if prime >> DOUBLE_BITS or len(inputs) <= _MOST_LANES_IN_WORDS:
        modular.run_words(
            tape.code, tape.outputs, inputs, outputs, np.empty(size, np.uint64), _modulus(prime)
        )
    else:
        modular.run_doubles(tape.code, tape.outputs, inputs, outputs, aligned_registers(size), prime)
    return outputs


@lru_cache(maxsize=16)
def _modulus(prime: int) -> tuple[np.uint64, ...]:
    from reconstruct.field.compiled.montgomery import constants

    return constants(prime)


def _inverses(values: Words, prime: int) -> Words:
    """The inverse of each value, or 0 where the value is 0."""
    return np.where(values, (1 / FieldArray(values, prime)).values, np.uint64(0))


def _table(source: NumberSource, polarized: bool) -> Words:
    """Every input that a relabelling may ask for."""
    legs, prime = source.legs, source.one.modulus()
    matrices = np.zeros((3, legs + 1, legs + 1), np.uint64)
    for matrix, (name, table) in zip(matrices, source.kinematics.tables.items(), strict=False):
        if polarized or name == "kk":
            matrix[tuple(zip(*table, strict=True))] = list(map(int, table.values()))
            if name != "ek":
                matrix += matrix.T
    # Row j of `cross` is k_j·k_I for each set I of the legs before the one that is added next.
    s, cross = np.zeros(1, np.uint64), np.zeros((legs, 1), np.uint64)
    for leg in range(1, legs):
        s = np.concatenate([s, (s + cross[0]) % prime])
        cross = np.hstack([cross[1:], (cross[1:] + matrices[0, leg + 1 :, leg, None]) % prime])
    if source.divides:
        propagators = _inverses(s, prime)
    else:
        propagators = np.array([int(source.propagator(word)) for word in subsets(legs)], np.uint64)
    constants = np.array([int(getattr(source, name)) for name in CONSTANTS], np.uint64)
    dirac = np.array(list(map(int, dirac_entries(source))), np.uint64)
    # The sets with leg n are the complements of those without it.
    return np.concatenate([constants, s, s[::-1], propagators, propagators[::-1], matrices.ravel(), dirac])
