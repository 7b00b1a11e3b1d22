"""A tape on complex floats: in doubles, or in double-doubles, which have about 32 digits.

A register holds eight real parts, then eight imaginary parts. For double-doubles the same again follows, for
their low halves. The error-free sum and product are those of Ogita, Rump and Oishi, SIAM J. Sci. Comput. 26
(2005) 1955.

Input k is column `columns[k]` of `rows`, which has a row for each point, or `constants[k]` if that is -1.
`values` gets a row for each point, with the registers of `places`.
"""

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.simd import WIDTH, Lanes, fma, load, splat, store

RECIPROCAL, IS_ZERO = -1, -2
RE, IM, LOW = 0, WIDTH, 2 * WIDTH
Floats = NDArray[np.float64]


@inlined
def _fill(
    registers: Floats,
    size: int,
    columns: NDArray[np.int64],
    constants: NDArray[np.complex128],
    rows: Floats,
    start: int,
) -> None:
    """The last point is repeated in the lanes that are left over."""
    for k in range(len(columns)):
        if columns[k] >= 0:
            for lane in range(WIDTH):
                registers[k * size + lane] = rows[min(start + lane, len(rows) - 1), columns[k]]
        elif not start:
            store(registers, k * size + RE, splat(constants[k].real))
            store(registers, k * size + IM, splat(constants[k].imag))


@inlined
def _read(
    registers: Floats, places: NDArray[np.int32], width: int, values: NDArray[np.complex128], start: int
) -> None:
    for lane in range(min(WIDTH, len(values) - start)):
        for k in range(len(places)):
            at = width * places[k] + lane
            values[start + lane, k] = complex(registers[at + RE], registers[at + IM])


@inlined
def _unary(registers: Floats, operation: int, source: int, target: int) -> None:
    """Store 1/x, or else 1 where x is 0 and 0 elsewhere. Low halves are neither read nor written."""
    if operation == RECIPROCAL:
        re, im = load(registers, source + RE), load(registers, source + IM)
        store(registers, target, fma(re, re, im * im))
        for lane in range(WIDTH):
            registers[target + lane] = 1.0 / registers[target + lane]
        scale = load(registers, target)
        store(registers, target + RE, re * scale)
        store(registers, target + IM, -im * scale)
    else:
        for lane in range(WIDTH):
            registers[target + RE + lane] = (registers[source + RE + lane] == 0) & (
                registers[source + IM + lane] == 0
            )
            registers[target + IM + lane] = 0.0


@kernel
def run_doubles(
    code: NDArray[np.int32],
    places: NDArray[np.int32],
    columns: NDArray[np.int64],
    constants: NDArray[np.complex128],
    rows: Floats,
    values: NDArray[np.complex128],
    registers: Floats,
) -> None:
    zero, one, two = splat(0.0), np.uint64(1), np.uint64(2)
    for start in range(0, len(rows), WIDTH):
        _fill(registers, 2 * WIDTH, columns, constants, rows, start)
        at = np.uint64(0)
        while at < len(code):
            count, target = code[at], code[at + one]
            at += two
            if count < 0:
                _unary(registers, count, code[at], target)
                at += two
                continue
            # Four sums, so that no multiply-add waits for another of its own term.
            end, rr, ii, ri, ir = at + np.uint64(2 * count), zero, zero, zero, zero
            while at < end:
                a, b = code[at], code[at + one]
                a_re, a_im = load(registers, a + RE), load(registers, a + IM)
                b_re, b_im = load(registers, b + RE), load(registers, b + IM)
                rr, ii, ri, ir = (
                    fma(a_re, b_re, rr),
                    fma(a_im, b_im, ii),
                    fma(a_re, b_im, ri),
                    fma(a_im, b_re, ir),
                )
                at += two
            store(registers, target + RE, rr - ii)
            store(registers, target + IM, ri + ir)
        _read(registers, places, 1, values, start)


@inlined
def two_sum(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    total = a + b
    share = total - a
    return total, (a - (total - share)) + (b - share)


@inlined
def _plus_product(
    total: tuple[Lanes, Lanes], a: Lanes, a_low: Lanes, b: Lanes, b_low: Lanes
) -> tuple[Lanes, Lanes]:
    product = a * b
    high, error = two_sum(total[0], product)
    return high, total[1] + (error + fma(a, b_low, fma(a_low, b, fma(a, b, -product))))


@inlined
def _plus_term(
    registers: Floats, a: int, b: int, re: tuple[Lanes, Lanes], im: tuple[Lanes, Lanes]
) -> tuple[tuple[Lanes, Lanes], tuple[Lanes, Lanes]]:
    x, x_low = load(registers, a + RE), load(registers, a + RE + LOW)
    y, y_low = load(registers, a + IM), load(registers, a + IM + LOW)
    u, u_low = load(registers, b + RE), load(registers, b + RE + LOW)
    v, v_low = load(registers, b + IM), load(registers, b + IM + LOW)
    re = _plus_product(_plus_product(re, x, x_low, u, u_low), -y, -y_low, v, v_low)
    return re, _plus_product(_plus_product(im, x, x_low, v, v_low), y, y_low, u, u_low)


@inlined
def _keep(registers: Floats, target: int, total: tuple[Lanes, Lanes]) -> None:
    high, low = two_sum(total[0], total[1])
    store(registers, target, high)
    store(registers, target + LOW, low)


@kernel
def run_double_doubles(
    code: NDArray[np.int32],
    places: NDArray[np.int32],
    columns: NDArray[np.int64],
    constants: NDArray[np.complex128],
    rows: Floats,
    values: NDArray[np.complex128],
    registers: Floats,
) -> None:
    zero = splat(0.0)
    for start in range(0, len(rows), WIDTH):
        _fill(registers, 4 * WIDTH, columns, constants, rows, start)
        at = 0
        while at < len(code):
            count, target = code[at], 2 * code[at + 1]
            re, im = (zero, zero), (zero, zero)
            end = at + 2 + 2 * max(count, 1)
            if count < 0:
                _unary(registers, count, 2 * code[at + 2], target)
                store(registers, target + RE + LOW, zero)
                store(registers, target + IM + LOW, zero)
            if count != IS_ZERO:
                # The one term of a reciprocal is x·r, where r is 1/x in doubles.
                for term in range(at + 2, end, 2):
                    second = target if count == RECIPROCAL else 2 * code[term + 1]
                    re, im = _plus_term(registers, 2 * code[term], second, re, im)
                if count == RECIPROCAL:
                    # Newton's step: r + r·(1 - x·r).
                    r_re, r_im = load(registers, target + RE), load(registers, target + IM)
                    d_re, d_im = (splat(1.0) - re[0]) - re[1], -(im[0] + im[1])
                    re, im = (r_re, r_re * d_re - r_im * d_im), (r_im, r_re * d_im + r_im * d_re)
                _keep(registers, target + RE, re)
                _keep(registers, target + IM, im)
            at = end
        _read(registers, places, 2, values, start)
