"""A tape on complex balls: a centre that is a sum of several doubles, its limbs, and a radius.

A ball in an array is a row of the real and the imaginary part of each limb, and then the radius. A register
has eight lanes of the same, with a bound on the error in place of the radius, and then a bound on the size.

Products of limbs i and j are added to limb i + j of a sum, and what is rounded away there goes on to the next
limb. So only the last limb loses anything.
"""

import numpy as np
from numpy.typing import NDArray

from chyff.recursion.kernels.floats import IM, RE, Floats, two_sum
from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.simd import WIDTH, Lanes, fma, load, splat, store

LIMB = 2 * WIDTH
# Bounds are computed in doubles, so they are rounded up. A size is at least the floor, which stands for all
# that could underflow.
UPWARDS, FLOOR = 1 + 2.0**-46, 2.0**-380


@inlined
def _add(registers: Floats, limb: int, last: int, re: Lanes, im: Lanes) -> None:
    while limb < last:
        total_re, re = two_sum(load(registers, limb + RE), re)
        total_im, im = two_sum(load(registers, limb + IM), im)
        store(registers, limb + RE, total_re)
        store(registers, limb + IM, total_im)
        limb += LIMB
    store(registers, last + RE, load(registers, last + RE) + re)
    store(registers, last + IM, load(registers, last + IM) + im)


@inlined
def _add_product(registers: Floats, limb: int, last: int, a: Lanes, re: Lanes, im: Lanes) -> None:
    high_re, high_im = a * re, a * im
    _add(registers, limb, last, high_re, high_im)
    if limb < last:
        _add(registers, limb + LIMB, last, fma(a, re, -high_re), fma(a, im, -high_im))


@inlined
def _finish(registers: Floats, first: int, limbs: int, rounding: float) -> None:
    """Move as much as fits into the first limbs. Then bound the size so that limb i is below size/2^(50i)."""
    error = first + limbs * LIMB
    for _ in range(limbs - 1):
        for part in range(error - WIDTH, first + LIMB - 1, -WIDTH):
            high, low = two_sum(load(registers, part - LIMB), load(registers, part))
            store(registers, part - LIMB, high)
            store(registers, part, low)
    for lane in range(WIDTH):
        rest, radius = 0.0, registers[error + lane]
        for limb in range(error - LIMB + lane, first + lane, -LIMB):
            rest = (rest + abs(registers[limb + RE]) + abs(registers[limb + IM])) * 2.0**50
        re, im = registers[first + RE + lane], registers[first + IM + lane]
        size = UPWARDS * (np.sqrt(re * re + im * im) + rest + radius) + FLOOR
        registers[error + lane], registers[error + WIDTH + lane] = UPWARDS * radius + rounding * size, size


@kernel
def run(
    code: NDArray[np.int32],
    places: NDArray[np.int32],
    table: Floats,
    inputs: NDArray[np.uint64],
    outputs: Floats,
    registers: Floats,
) -> None:
    """Input k of a lane is row `inputs[lane, k]` of the table. `outputs` has a row for each lane."""
    parts, limbs, zero = table.shape[1], table.shape[1] // 2, splat(0.0)
    # Limb i of a sum of 22 real products takes 22·(i+1)² additions, each of which passes on 2^-53 of it. With
    # what enters the lower limbs directly, and both parts, a sum loses under 4·Π of Σ size·size. Each of the
    # two factors carries half of that in its error.
    rounding, error = 2.0, limbs * LIMB
    for i in range(limbs):
        rounding *= 22 * (i + 1) ** 2 * 2.0**-53
    for start in range(0, len(inputs), WIDTH):
        for k in range(inputs.shape[1]):
            for lane in range(WIDTH):
                row = inputs[min(start + lane, len(inputs) - 1), k]
                for part in range(parts):
                    registers[k * (error + LIMB) + part * WIDTH + lane] = table[row, part]
            _finish(registers, k * (error + LIMB), limbs, rounding)
        at = 0
        while at < len(code):
            first, end, radius = (limbs + 1) * code[at + 1], at + 2 + 2 * code[at], zero
            last = first + error - LIMB
            for part in range(first, first + error, WIDTH):
                store(registers, part, zero)
            for term in range(at + 2, end, 2):
                a, b = (limbs + 1) * code[term], (limbs + 1) * code[term + 1]
                for i in range(0, error, LIMB):
                    x, y = load(registers, a + i + RE), load(registers, a + i + IM)
                    for j in range(0, error - i, LIMB):
                        u, v = load(registers, b + j + RE), load(registers, b + j + IM)
                        _add_product(registers, first + i + j, last, x, u, v)
                        _add_product(registers, first + i + j, last, y, -v, u)
                radius = fma(load(registers, a + error + WIDTH), load(registers, b + error), radius)
                radius = fma(load(registers, a + error), load(registers, b + error + WIDTH), radius)
            store(registers, first + error, radius)
            _finish(registers, first, limbs, rounding)
            at = end
        for lane in range(min(WIDTH, len(inputs) - start)):
            for k in range(len(places)):
                for part in range(parts):
                    outputs[start + lane, k, part] = registers[(limbs + 1) * places[k] + part * WIDTH + lane]
