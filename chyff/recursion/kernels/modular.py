"""A tape modulo a prime. `inputs` and `outputs` have a row for each lane."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled import doubles, montgomery, words
from reconstruct.field.compiled.jit import kernel
from reconstruct.field.compiled.montgomery import EMPTY, Modulus
from reconstruct.field.compiled.simd import WIDTH, load, splat, store

Words: TypeAlias = NDArray[np.uint64]

LANES = 2 * WIDTH
# An unsigned index spares numba the test for a negative one.
ONE, TWO = np.uint64(1), np.uint64(2)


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
