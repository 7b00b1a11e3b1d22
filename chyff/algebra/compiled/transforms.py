"""Cyclic products of polynomials modulo any p < 2^63, by number-theoretic transforms of length 3·2^k.

The product is taken over the integers, modulo three fixed primes q whose arithmetic fits in floats. A
transform splits u^n - 1 into three factors, and then each u^(2m) - w² into u^m ∓ w. The factors form a
heap: nodes 3, 4 and 5 come first, and node i splits into 2i and 2i+1. So one table of w serves each length.
"""

from functools import cache
from itertools import accumulate, count, repeat
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.algebra.compiled.linear import Residues, balanced, short_dot
from chyff.algebra.compiled.simd import (
    WIDTH,
    Vector,
    empty,
    fma,
    inlined,
    kernel,
    load,
    negated,
    rint,
    shuffle,
    splat,
    store,
    to_float,
    to_integer,
)
from reconstruct.field import modular

Floats: TypeAlias = NDArray[np.float64]

# Each is 1 modulo 3·2^20 and just below 2^49, so sums up to 16q are exact.
_PRIMES = (0x1FFFFFFB00001, 0x1FFFFFD400001, 0x1FFFFFC800001)
_COFACTORS = tuple(prod(_PRIMES) // q for q in _PRIMES)
_COFACTOR_INVERSES = tuple(float(pow(c, -1, q)) for c, q in zip(_COFACTORS, _PRIMES, strict=True))

MOST_TERMS, MOST_COEFFICIENTS = 16, 2**16
"""So many products of such polynomials add up to at most 2^144, an eighth of the product of the q."""

SHORTEST = 6 * WIDTH

_zip_low, _zip_high = shuffle(0, 8, 1, 9, 2, 10, 3, 11), shuffle(4, 12, 5, 13, 6, 14, 7, 15)
_evens, _odds = shuffle(*range(0, 16, 2)), shuffle(*range(1, 16, 2))
_first_two, _first_four = shuffle(*[0, 1] * 4), shuffle(*[0, 1, 2, 3] * 2)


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


def _powers_of_a_root(order: int, q: int) -> Residues:
    generator = next(g for g in count(2) if 1 not in (pow(g, (q - 1) // 2, q), pow(g, (q - 1) // 3, q)))
    root = pow(generator, (q - 1) // order, q)
    powers = np.array(list(accumulate(repeat(root, order - 1), lambda a, b: a * b % q, initial=1)))
    return powers - q * (powers > q // 2)


def remainder_weights(p: int) -> Residues:
    """The constants of the Chinese remainder theorem, modulo p."""
    return np.array([balanced(weight, p) for weight in (*_COFACTORS, -prod(_PRIMES))], np.int64)


@inlined
def _times(a: Vector, w: Vector, q: float) -> Vector:
    """`modular.multiply` on vectors. For |a·w| ≤ k·q², it is at most (1/2 + 3k/16)·q."""
    high = a * w
    return fma(rint(high * (1.0 / q)), splat(-q), high) + fma(a, w, negated(high))


@inlined
def _reduced(a: Vector, q: float) -> Vector:
    return fma(rint(a * (1.0 / q)), splat(-q), a)


@inlined
def _split(a: Vector, b: Vector, w: Vector, q: float) -> Any:
    product = _times(b, w, q)
    return a + product, a - product


@inlined
def _join(a: Vector, b: Vector, w: Vector, q: float) -> Any:
    return a + b, _times(a - b, w, q)


@inlined
def _split_in_three(a: Vector, b: Vector, c: Vector, w: Vector, q: float) -> Any:
    """a + b·x + c·x² at x = 1, w and w², where 1 + w + w² = 0."""
    product = _times(b - c, w, q)
    return a + b + c, a - c + product, a - b - product


@inlined
def _read(values: Residues, i: int, q: int) -> Vector:
    if i >= len(values):
        return splat(0.0)
    vector = load(values, i)
    return to_float(vector - to_integer(rint(to_float(vector) * (1.0 / q))) * q)


@inlined
def _split_all(x: Floats, start: int, size: int, top: int, roots: Floats, table: int, q: float) -> None:
    """Split the factor at node `top`, which stands at x[start : start + size], down to degree one."""
    half, nodes = size // 2, 1
    while half >= WIDTH:
        for node in range(nodes):
            w, left = splat(roots[np.uint64(table + top * nodes + node)]), start + 2 * half * node
            for j in range(half // WIDTH):
                i = left + j * WIDTH
                a, b = _split(_reduced(load(x, i), q), load(x, i + half), w, q)
                store(x, i, a)
                store(x, i + half, b)
        half, nodes = half // 2, nodes * 2
    # The last three levels lie within a vector, so two vectors trade entries.
    for j in range(size // (2 * WIDTH)):
        i, node = start + 2 * WIDTH * j, top * nodes + 2 * j
        a, b = load(x, i), load(x, i + WIDTH)
        w = load(roots, table + node)
        a, b = _split(_zip_low(a, b), _zip_high(a, b), _first_two(w, w), q)
        w = load(roots, table + 2 * node)
        a, b = _split(_zip_low(a, b), _zip_high(a, b), _first_four(w, w), q)
        a, b = _split(_zip_low(a, b), _zip_high(a, b), load(roots, table + 4 * node), q)
        store(x, i, a)
        store(x, i + WIDTH, b)


@inlined
def _join_all(x: Floats, start: int, size: int, top: int, roots: Floats, table: int, q: float) -> None:
    """Undo `_split_all`, up to a factor of `size`. Entries of at most q stay at most q."""
    nodes = size // WIDTH
    for j in range(size // (2 * WIDTH)):
        i, node = start + 2 * WIDTH * j, top * nodes + 2 * j
        a, b = _join(load(x, i), load(x, i + WIDTH), load(roots, table + 4 * node), q)
        w = load(roots, table + 2 * node)
        a, b = _join(_evens(a, b), _odds(a, b), _first_four(w, w), q)
        w = load(roots, table + node)
        a, b = _join(_evens(a, b), _odds(a, b), _first_two(w, w), q)
        a, b = _reduced(a, q), _reduced(b, q)
        store(x, i, _evens(a, b))
        store(x, i + WIDTH, _odds(a, b))
    half = WIDTH
    while half < size:
        nodes //= 2
        for node in range(nodes):
            w, left = splat(roots[np.uint64(table + top * nodes + node)]), start + 2 * half * node
            for j in range(half // WIDTH):
                i = left + j * WIDTH
                a, b = _join(load(x, i), load(x, i + half), w, q)
                store(x, i, _reduced(a, q))
                store(x, i + half, b)
        half *= 2


@kernel
def forward(values: Residues, length: int, table: Floats) -> Floats:
    """The spectrum of at most `length` coefficients: `length` entries for each q, each below 4q."""
    spectrum, roots, third = empty(3 * length).view(np.float64), table.ravel(), length // 3
    for row in range(3):
        prime, start, offset = _PRIMES[row], row * length, row * table.shape[1]
        q, w = float(prime), splat(roots[offset])
        for i in range(0, third, WIDTH):
            a, b = _read(values, i, prime), _read(values, i + third, prime)
            a, b, c = _split_in_three(a, b, _read(values, i + 2 * third, prime), w, q)
            store(spectrum, start + i, a)
            store(spectrum, start + i + third, b)
            store(spectrum, start + i + 2 * third, c)
        for k in range(3):
            _split_all(spectrum, start + k * third, third, 3 + k, roots, offset, q)
    return spectrum


@kernel
def multiply(total: Floats, a: Floats, b: Floats, sign: float, add: bool) -> None:
    """total = sign·a·b for two spectra, or with `add`, total += sign·a·b. `total` may be `a`."""
    length = len(total) // 3
    for row in range(3):
        q = float(_PRIMES[row])
        for i in range(row * length, (row + 1) * length, WIDTH):
            product = _times(load(a, i), load(b, i), q) * sign
            store(total, i, _reduced(load(total, i) + product if add else product, q))


@kernel
def backward(spectrum: Floats, begin: int, size: int, table: Floats, weights: Residues, p: int) -> Residues:
    """`size` coefficients modulo p, from the power `begin` on. It uses up a spectrum made by `multiply`."""
    roots, length = table.ravel(), len(spectrum) // 3
    third = length // 3
    for row in range(3):
        q, start, offset = float(_PRIMES[row]), row * length, (row + 3) * table.shape[1]
        for k in range(3):
            _join_all(spectrum, start + k * third, third, 3 + k, roots, offset, q)
        # length·(1 - q)/length ≡ 1.
        scale = modular.multiply(_COFACTOR_INVERSES[row], (1 - q) / length, q, 1.0 / q)
        w, factor = splat(roots[offset]), splat(modular.reduce(scale, q, 1.0 / q))
        for i in range(start, start + third, WIDTH):
            a, b = load(spectrum, i), load(spectrum, i + third)
            a, b, c = _split_in_three(a, b, load(spectrum, i + 2 * third), w, q)
            store(spectrum, i, _times(a, factor, q))
            store(spectrum, i + third, _times(b, factor, q))
            store(spectrum, i + 2 * third, _times(c, factor, q))

    # With Q = Π q, the integer is Σ y·Q/q less a multiple of Q. It is far below Q/2, so that is round(Σ y/q).
    out, digits = empty(size), empty(4 * WIDTH)
    constants = (weights[0], weights[1], weights[2], weights[3])
    for i in range(0, size, WIDTH):
        turns = splat(0.0)
        for row in range(3):
            y = load(spectrum, row * length + begin + i)
            turns = turns + y * (1.0 / _PRIMES[row])
            store(digits, row * WIDTH, to_integer(y))
        store(digits, 3 * WIDTH, to_integer(rint(turns)))
        store(out, i, short_dot(constants, (0, WIDTH, 2 * WIDTH, 3 * WIDTH), 0, 4, digits, 0, p))
    return out
