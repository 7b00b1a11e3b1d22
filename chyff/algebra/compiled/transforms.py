"""Cyclic products of polynomials modulo any p < 2^63, by number-theoretic transforms of length 3·2^k.

The product is taken over the integers, modulo three fixed primes q whose arithmetic fits in floats. A
transform splits u^n - 1 into three factors, and then each u^(2m) - w² into u^m ∓ w. The factors form a
heap: nodes 3, 4 and 5 come first, and node i splits into 2i and 2i+1. So one table of w serves each length.

With |w| ≤ q/2, the product of w and an entry of size k·q is at most (1/2 + 3k/32)·q. So sums grow slowly, and
only one entry in four is reduced at every other level.
"""

from functools import cache
from itertools import accumulate, count, repeat
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled.doubles import product, reduced
from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.linear import (
    Balanced,
    FloatOrInt,
    balanced,
    from_floats,
    plus_products,
    to_floats,
)
from reconstruct.field.compiled.simd import WIDTH, Lanes, empty, load, rint, shuffle, splat, store

Floats: TypeAlias = NDArray[np.float64]

# Each is 1 modulo 3·2^20 and just below 2^49, so sums up to 16q are exact.
_PRIMES = (0x1FFFFFFB00001, 0x1FFFFFD400001, 0x1FFFFFC800001)
_COFACTORS = tuple(prod(_PRIMES) // q for q in _PRIMES)
_COFACTOR_INVERSES = tuple(float(pow(c, -1, q)) for c, q in zip(_COFACTORS, _PRIMES, strict=True))

MOST_TERMS, MOST_COEFFICIENTS = 16, 2**16
"""So many products of such polynomials add up to at most 2^144, an eighth of the product of the q."""

# The last levels work on two vectors, in each third.
SHORTEST = 6 * WIDTH
# The sizes 16, 64, 256, …, which reach one vector after an odd number of levels.
_ODD_LEVELS = 0x55555550

# Two vectors trade blocks of four, two or one. Each trade undoes itself, and takes at most one instruction
# for each register on any processor.
_low_fours, _high_fours = shuffle(0, 1, 2, 3, 8, 9, 10, 11), shuffle(4, 5, 6, 7, 12, 13, 14, 15)
_low_twos, _high_twos = shuffle(0, 1, 8, 9, 4, 5, 12, 13), shuffle(2, 3, 10, 11, 6, 7, 14, 15)
_low_ones, _high_ones = shuffle(0, 8, 2, 10, 4, 12, 6, 14), shuffle(1, 9, 3, 11, 5, 13, 7, 15)
_four_each, _two_each = shuffle(0, 0, 0, 0, 1, 1, 1, 1), shuffle(0, 0, 1, 1, 2, 2, 3, 3)


@cache
def root_table(length: int) -> Floats:
    """The w of each node, and a cube root of 1 as node 0, for each prime. Three rows of inverses follow."""
    exponents = np.zeros(length, np.int64)
    exponents[0] = length // 3
    exponents[3:6] = np.arange(3) * length // 6
    level = 6
    while level < length:
        nodes = np.arange(level, 2 * level)
        exponents[nodes] = (exponents[nodes // 2] + nodes % 2 * length // 2) // 2
        level *= 2
    table = empty(6 * length).view(np.float64).reshape(6, length)
    for row, q in enumerate(_PRIMES):
        powers = _powers_of_a_root(length, q)
        table[row], table[row + 3] = powers[exponents], powers[-exponents]
    return table


def _powers_of_a_root(order: int, q: int) -> NDArray[np.int64]:
    generator = next(g for g in count(2) if 1 not in (pow(g, (q - 1) // 2, q), pow(g, (q - 1) // 3, q)))
    root = pow(generator, (q - 1) // order, q)
    powers = np.array(list(accumulate(repeat(root, order - 1), lambda a, b: a * b % q, initial=1)))
    return np.where(powers > q // 2, powers - q, powers)


def remainder_weights(p: FloatOrInt) -> Balanced:
    """The constants of the Chinese remainder theorem, modulo p."""
    return np.array([balanced(weight, p) for weight in (*_COFACTORS, -prod(_PRIMES))], type(p))


@inlined
def _split(a: Lanes, b: Lanes, w: Lanes, q: float) -> Any:
    term = product(b, w, q)
    return a + term, a - term


@inlined
def _join(a: Lanes, b: Lanes, w: Lanes, q: float) -> Any:
    return a + b, product(a - b, w, q)


@inlined
def _split_in_three(a: Lanes, b: Lanes, c: Lanes, w: Lanes, q: float) -> Any:
    """a + b·x + c·x² at x = 1, w and w², where 1 + w + w² = 0."""
    term = product(b - c, w, q)
    return a + b + c, a - c + term, a - b - term


@inlined
def _read(values: Balanced, i: int, q: float, p: FloatOrInt) -> Lanes:
    return to_floats(load(values, i), q, p) if i < len(values) else splat(0.0)


@inlined
def _family(roots: Floats, table: int, node: int) -> Any:
    """The w of a node and of its two children."""
    own, left = np.uint64(table + node), np.uint64(table + 2 * node)
    return splat(roots[own]), splat(roots[left]), splat(roots[left + np.uint64(1)])


@inlined
def _split_all(x: Floats, start: int, size: int, top: int, roots: Floats, table: int, q: float) -> None:
    """Split the factor at node `top`, which stands at x[start : start + size], down to degree one.

    Entries of about 3q or less stay so until the last three levels, and end below 5q.
    """
    block, nodes = size, 1
    if size & _ODD_LEVELS:
        block, nodes, w = size // 2, 2, splat(roots[np.uint64(table + top)])
        for j in range(block // WIDTH):
            i = start + j * WIDTH
            a, b = _split(reduced(load(x, i), q), load(x, i + block), w, q)
            store(x, i, a)
            store(x, i + block, b)
    while block > WIDTH:
        step = block // 4
        for node in range(nodes):
            w, left, right = _family(roots, table, top * nodes + node)
            for j in range(step // WIDTH):
                i = start + block * node + j * WIDTH
                a, c = _split(reduced(load(x, i), q), load(x, i + 2 * step), w, q)
                b, d = _split(load(x, i + step), load(x, i + 3 * step), w, q)
                a, b = _split(a, b, left, q)
                store(x, i, a)
                store(x, i + step, b)
                c, d = _split(c, d, right, q)
                store(x, i + 2 * step, c)
                store(x, i + 3 * step, d)
        block, nodes = step, nodes * 4
    # The last three levels lie within a vector, so two vectors trade entries.
    for j in range(nodes // 2):
        i, node = start + 2 * WIDTH * j, top * nodes + 2 * j
        a, b = load(x, i), load(x, i + WIDTH)
        w = load(roots, table + node)
        a, b = _split(_low_fours(a, b), _high_fours(a, b), _four_each(w, w), q)
        w = load(roots, table + 2 * node)
        a, b = _split(_low_twos(a, b), _high_twos(a, b), _two_each(w, w), q)
        a, b = _split(_low_ones(a, b), _high_ones(a, b), load(roots, table + 4 * node), q)
        store(x, i, a)
        store(x, i + WIDTH, b)


@inlined
def _join_all(x: Floats, start: int, size: int, top: int, roots: Floats, table: int, q: float) -> None:
    """Undo `_split_all`, up to a factor of `size`. Entries of at most q stay at most 2q."""
    block, nodes = WIDTH, size // WIDTH
    for j in range(nodes // 2):
        i, node = start + 2 * WIDTH * j, top * nodes + 2 * j
        a, b = _join(load(x, i), load(x, i + WIDTH), load(roots, table + 4 * node), q)
        w = load(roots, table + 2 * node)
        a, b = _join(_low_ones(a, b), _high_ones(a, b), _two_each(w, w), q)
        w = load(roots, table + node)
        a, b = _join(_low_twos(a, b), _high_twos(a, b), _four_each(w, w), q)
        a = reduced(a, q)
        store(x, i, _low_fours(a, b))
        store(x, i + WIDTH, _high_fours(a, b))
    while nodes >= 4:
        step, block, nodes = block, 4 * block, nodes // 4
        for node in range(nodes):
            w, left, right = _family(roots, table, top * nodes + node)
            for j in range(step // WIDTH):
                i = start + block * node + j * WIDTH
                a, b = _join(load(x, i), load(x, i + step), left, q)
                c, d = _join(load(x, i + 2 * step), load(x, i + 3 * step), right, q)
                a, c = _join(a, c, w, q)
                store(x, i, reduced(a, q))
                store(x, i + 2 * step, c)
                b, d = _join(b, d, w, q)
                store(x, i + step, b)
                store(x, i + 3 * step, d)
    if nodes == 2:
        w = splat(roots[np.uint64(table + top)])
        for j in range(block // WIDTH):
            i = start + j * WIDTH
            a, b = _join(load(x, i), load(x, i + block), w, q)
            store(x, i, reduced(a, q))
            store(x, i + block, b)


@kernel
def _split_thirds(spectrum: Floats, row: int, table: Floats) -> None:
    third, offset = len(spectrum) // 9, row * table.shape[1]
    for k in range(3):
        _split_all(spectrum, (3 * row + k) * third, third, 3 + k, table.ravel(), offset, float(_PRIMES[row]))


@kernel
def forward(values: Balanced, length: int, table: Floats, p: FloatOrInt) -> Floats:
    """The spectrum of at most `length` coefficients: `length` entries for each q, each below 5q."""
    spectrum, third = empty(3 * length).view(np.float64), length // 3
    for row in range(3):
        q, start, w = float(_PRIMES[row]), row * length, splat(table[row, 0])
        for i in range(0, third, WIDTH):
            a, b = _read(values, i, q, p), _read(values, i + third, q, p)
            a, b, c = _split_in_three(a, b, _read(values, i + 2 * third, q, p), w, q)
            store(spectrum, start + i, a)
            store(spectrum, start + i + third, b)
            store(spectrum, start + i + 2 * third, c)
        _split_thirds(spectrum, row, table)
    return spectrum


@kernel
def multiply(total: Floats, a: Floats, b: Floats, sign: float, add: bool) -> None:
    """total = sign·a·b for two spectra, or with `add`, total += sign·a·b. `total` may be `a`."""
    length = len(total) // 3
    for row in range(3):
        q = float(_PRIMES[row])
        for i in range(row * length, (row + 1) * length, WIDTH):
            term = product(load(a, i), load(b, i), q) * sign
            store(total, i, reduced(load(total, i) + term if add else term, q))


@kernel
def _digits(spectrum: Floats, table: Floats) -> None:
    """Turn each third of a spectrum into the coefficients modulo q, over Π q/q. They are below 1.1q."""
    roots, length = table.ravel(), len(spectrum) // 3
    third = length // 3
    for row in range(3):
        q, start, offset = float(_PRIMES[row]), row * length, (row + 3) * table.shape[1]
        for k in range(3):
            _join_all(spectrum, start + k * third, third, 3 + k, roots, offset, q)
        # length·(1 - q)/length ≡ 1.
        scale = product(splat(_COFACTOR_INVERSES[row]), splat((1 - q) / length), q)
        w, factor = splat(roots[offset]), reduced(scale, q)
        for i in range(start, start + third, WIDTH):
            a, b = load(spectrum, i), load(spectrum, i + third)
            a, b, c = _split_in_three(a, b, load(spectrum, i + 2 * third), w, q)
            store(spectrum, i, product(a, factor, q))
            store(spectrum, i + third, product(b, factor, q))
            store(spectrum, i + 2 * third, product(c, factor, q))


@kernel
def backward(
    spectrum: Floats, begin: int, size: int, table: Floats, weights: Balanced, p: FloatOrInt
) -> Balanced:
    """`size` coefficients modulo p, from the power `begin` on. It uses up a spectrum made by `multiply`."""
    _digits(spectrum, table)
    # With Q = Π q, the integer is Σ y·Q/q less a multiple of Q. It is far below Q/2, so that is round(Σ y/q).
    out, length = empty(size).view(weights.dtype), len(spectrum) // 3
    constants = (weights[0], weights[1], weights[2], weights[3])
    for i in range(0, size, WIDTH):
        at = begin + i
        x, y, z = load(spectrum, at), load(spectrum, at + length), load(spectrum, at + 2 * length)
        turns = rint(x * (1.0 / _PRIMES[0]) + y * (1.0 / _PRIMES[1]) + z * (1.0 / _PRIMES[2]))
        digits = from_floats(x, p), from_floats(y, p), from_floats(z, p), from_floats(turns, p)
        store(out, i, plus_products(splat(p - p), constants, digits, p))
    return out
