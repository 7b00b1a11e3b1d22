"""A tape modulo a prime. `inputs` and `outputs` have a row for each lane."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled import doubles, montgomery, words
from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.montgomery import EMPTY, Modulus
from reconstruct.field.compiled.simd import WIDTH, load, splat, store

Words: TypeAlias = NDArray[np.uint64]

LANES = 2 * WIDTH
# An unsigned index spares numba the test for a negative one.
ONE, TWO = np.uint64(1), np.uint64(2)


@kernel
def gather_sums(
    table: Words,
    constants: Words,
    ends: NDArray[np.uint32],
    columns: NDArray[np.uint32],
    divided: NDArray[np.uint32],
    inputs: Words,
    valid: NDArray[np.bool_],
    modulus: Modulus,
) -> None:
    """The inputs of a tape, from a row of `table` for each lane.

    Input k is its constant plus the entries in `columns[ends[k - 1]:ends[k]]`. Those in `divided` are then
    inverted, by one inversion for each lane, and a lane is valid if none of them is zero.
    """
    p, before = modulus[0], np.empty(len(divided), np.uint64)
    for lane in range(len(table)):
        at = np.uint64(0)
        for k in range(len(ends)):
            total = constants[k]
            while at < ends[k]:
                total = montgomery.below(total + table[lane, columns[at]], p)
                at += ONE
            inputs[lane, k] = total
        # The powers of R that these products gain on the way up are lost again on the way down.
        product = ONE
        for k in range(len(divided)):
            before[k], product = product, montgomery.product(product, inputs[lane, divided[k]], modulus)
        valid[lane] = product != 0
        inverse = np.uint64(words.nonnegative(words.inverse(np.int64(product), np.int64(p)), np.int64(p)))
        for k in range(len(divided) - 1, -1, -1):
            value = inputs[lane, divided[k]]
            inputs[lane, divided[k]] = montgomery.product(inverse, before[k], modulus)
            inverse = montgomery.product(inverse, value, modulus)


@kernel
def run_doubles(
    code: NDArray[np.int32],
    places: NDArray[np.int32],
    inputs: Words,
    outputs: Words,
    registers: NDArray[np.float64],
    prime: int,
) -> None:
    """For a prime below 2^50. Registers hold residues within p/2 + 2 of zero."""
    empty, p = doubles.started(splat(0.0)), float(prime)
    for start in range(0, len(inputs), LANES):
        lanes = min(LANES, len(inputs) - start)
        for lane in range(lanes):
            for k in range(inputs.shape[1]):
                value = np.int64(inputs[start + lane, k])
                registers[k * LANES + lane] = value - (prime if 2 * value > prime else 0)
        at = np.uint64(0)
        while at < len(code):
            target, end = code[at + ONE], at + np.uint64(2 + 2 * code[at])
            at += TWO
            first, second = empty, empty
            while at < end:
                a, b = code[at], code[at + ONE]
                first = doubles.added(first, load(registers, a), load(registers, b))
                second = doubles.added(second, load(registers, a + WIDTH), load(registers, b + WIDTH))
                at += TWO
            store(registers, target, doubles.total(first, p))
            store(registers, target + WIDTH, doubles.total(second, p))
        for lane in range(lanes):
            for k in range(len(places)):
                outputs[start + lane, k] = words.nonnegative(np.int64(registers[places[k] + lane]), prime)


@inlined
def _run_one_lane(
    code: NDArray[np.int32],
    places: NDArray[np.int32],
    inputs: Words,
    outputs: Words,
    registers: Words,
    modulus: Modulus,
) -> None:
    """Its registers lie side by side, and so stay in the cache."""
    p, lanes, at = modulus[0], np.uint32(LANES), np.uint64(0)
    for k in range(inputs.shape[1]):
        registers[k] = montgomery.product(inputs[0, k], modulus[2], modulus)
    while at < len(code):
        target, end, sums = np.uint32(code[at + ONE]) // lanes, at + np.uint64(2 + 2 * code[at]), EMPTY
        at += TWO
        while at < end:
            a, b = np.uint32(code[at]) // lanes, np.uint32(code[at + ONE]) // lanes
            sums = montgomery.added(sums, registers[a], registers[b], p)
            at += TWO
        registers[target] = montgomery.total(sums, modulus)
    for k in range(len(places)):
        outputs[0, k] = montgomery.product(registers[places[k] // LANES], ONE, modulus)


@kernel
def run_words(
    code: NDArray[np.int32],
    places: NDArray[np.int32],
    inputs: Words,
    outputs: Words,
    registers: Words,
    modulus: Modulus,
) -> None:
    """For any odd prime below 2^63. Registers hold their residues times R."""
    if len(inputs) == 1:
        _run_one_lane(code, places, inputs, outputs, registers, modulus)
        return
    p = modulus[0]
    for start in range(0, len(inputs), LANES):
        lanes = min(LANES, len(inputs) - start)
        for lane in range(lanes):
            for k in range(inputs.shape[1]):
                registers[k * LANES + lane] = montgomery.product(inputs[start + lane, k], modulus[2], modulus)
        at = np.uint64(0)
        while at < len(code):
            target, end = np.uint64(code[at + ONE]), at + np.uint64(2 + 2 * code[at])
            for pair in range(0, lanes, 2):
                even, first, second = np.uint64(pair), EMPTY, EMPTY
                term = at + TWO
                while term < end:
                    a, b = np.uint64(code[term]) + even, np.uint64(code[term + ONE]) + even
                    first = montgomery.added(first, registers[a], registers[b], p)
                    second = montgomery.added(second, registers[a + ONE], registers[b + ONE], p)
                    term += TWO
                registers[target + even] = montgomery.total(first, modulus)
                registers[target + even + ONE] = montgomery.total(second, modulus)
            at = end
        for lane in range(lanes):
            for k in range(len(places)):
                outputs[start + lane, k] = montgomery.product(registers[places[k] + lane], ONE, modulus)
