"""Residues as int64, for any prime below 2^63. A float cannot hold those from 2^50 on.

A sum of products is taken twice: modulo 2^64 in integers, and roughly in floats. The rough sum gives the
multiple of p to take off, and what is left fits in 64 bits, so the wrapped sum gives it exactly. For that one
factor of each product is cut in two halves of 32 bits.
"""

from typing import Any

import numpy as np

from reconstruct.field.compiled.jit import inlined
from reconstruct.field.compiled.simd import Lanes, fma, load, nearest, short_to_float, splat, to_float

RUN = 2**8
"""The most terms of `run_dot`. So many products add up to at most 2^38·p, with an error below p/2^7."""


@inlined
def _settled(wrapped: Lanes, rough: Lanes, p: int) -> Lanes:
    """The residue of an integer that is known modulo 2^64, and roughly as a float."""
    return wrapped - nearest(rough * (1.0 / p)) * p


@inlined
def _total(sums: Any, p: int) -> Lanes:
    """The residue of high·2^32 + low, from the wrapped and the rough high, and the same of low."""
    high = _settled(sums[0], sums[1], p)
    return _settled(sums[2] + high * 2**32, fma(to_float(high), 2.0**32, sums[3]), p)


@inlined
def nonnegative(a: int, p: int) -> int:
    """The residue from 0 to p-1, of one above -p and below p."""
    return a + (p & (a >> 63))


@inlined
def product(a: int, b: int, p: int) -> int:
    """a·b from 0 to p-1, for factors from 0 to p-1. The compiler vectorises a loop of these."""
    high, low, rough = b >> 32, b & 0xFFFFFFFF, to_float(a)
    sums = a * high, rough * short_to_float(high), a * low, rough * short_to_float(low)
    return nonnegative(_total(sums, p), p)


@inlined
def inverse(a: int, p: int) -> int:
    """1/a, between -p/2 and p/2, for 0 < a < p. It is Euclid's algorithm."""
    larger, smaller, earlier, cofactor = p, a, 0, 1
    while smaller > 1:
        quotient = larger // smaller
        larger, smaller = smaller, larger - quotient * smaller
        earlier, cofactor = cofactor, earlier - quotient * cofactor
    return cofactor


@inlined
def _added(sums: Any, scalar: int, vector: Lanes) -> Any:
    """The sums of `_total` plus scalar·vector, for a scalar between -p/2 and p/2."""
    high = (scalar + 2**31) >> 32
    low, rough = scalar - (high << 32), to_float(vector)
    return (
        sums[0] + vector * high,
        fma(float(high), rough, sums[1]),
        sums[2] + vector * low,
        fma(float(low), rough, sums[3]),
    )


def run_dot(coefficients: Any, starts: Any, begin: int, end: int, memory: Any, offset: int, p: int) -> Any:
    sums = splat(0), splat(0.0), splat(0), splat(0.0)
    for k in range(begin, end):
        sums = _added(sums, coefficients[np.uint64(k)], load(memory, starts[np.uint64(k)] + offset))
    return _total(sums, p)


def plus_products(addend: Lanes, scalars: Any, vectors: Any, p: int) -> Lanes:
    sums = splat(0), splat(0.0), addend, to_float(addend)
    for k in range(len(scalars)):
        sums = _added(sums, scalars[k], vectors[k])
    return _total(sums, p)


def plus(a: Lanes, b: Lanes, p: int) -> Lanes:
    return _settled(a + b, to_float(a) + to_float(b), p)


def times(a: Lanes, b: Lanes, p: int) -> Lanes:
    high = nearest(to_float(b) * 2.0**-32)
    low, rough = b - high * 2**32, to_float(a)
    return _total((a * high, rough * short_to_float(high), a * low, rough * short_to_float(low)), p)


def from_floats(a: Lanes, p: int) -> Lanes:
    return nearest(a)
