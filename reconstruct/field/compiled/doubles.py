"""Residues as float64, for a prime p < 2^50, in instructions that AVX2, AVX-512 and NEON all have.

The method is that of van der Hoeven, Lecerf and Quintin, "Modular SIMD arithmetic in Mathemagix": one fused
multiply-add gives what the rounding of another has lost.

In a sum of products the residues are hardly above 2^49 in size, and the products hardly above 2^98. They are
added to a large constant, which rounds them to about 2^50. The rounded parts and what they lost are summed
apart, and only the two sums are reduced.
"""

from typing import Any, TypeAlias

import numpy as np

from reconstruct.field.compiled.jit import cached_njit, inlined
from reconstruct.field.compiled.simd import Lanes, bits, fma, halves, load, rint, splat

Sums: TypeAlias = tuple[Lanes, Lanes]

# With up to eleven products added to this, a sum stays between 2^101 and 2^103.
_OFFSET = 20.0 * 2.0**98
# Up to 2^101 away from the first, floats are 2^50 apart. Up to 2^51 away from the second, they are 1 apart.
_COARSE, _FINE = 1.5 * 2.0**102, 1.5 * 2.0**52
_COARSE_BITS, _FINE_BITS = np.array([_COARSE, _FINE]).view(np.int64).tolist()

RUN = 2**13
"""The most terms of `run_dot`. So many parts of at most 2^49 add up within an int64."""


@cached_njit(nogil=True, forceinline=True)
def multiply(a: Lanes, b: Lanes, p: float, p_inverse: float) -> Lanes:
    """An integer r ≡ a·b (mod p), with |r| ≤ p/2 + 3·|a·b|/2^53.

    It is exact whenever |a·b| ≤ 16·p². Since p < 2^50, |a·b| ≤ k·p² gives |r| ≤ (1/2 + 3k/8)·p:

    - |a|, |b| ≤ p gives |r| ≤ 0.875·p, so products can be chained for ever;
    - |a|, |b| ≤ 2p (sums of two products) gives |r| ≤ 2p.

    Sums are exact while they stay within 2^53, which is at least 8p.

    >>> multiply(7.0, 8.0, 11.0, 1 / 11), multiply(7.0, 9.0, 11.0, 1 / 11)
    (1.0, -3.0)
    """
    high = a * b
    low = fma(a, b, -high)
    return fma(-rint(high * p_inverse), p, high) + low


@cached_njit(nogil=True, forceinline=True)
def reduce(a: Lanes, p: float, p_inverse: float) -> Lanes:
    """An integer r ≡ a (mod p) with |r| ≤ p/2 + 2, for any integer |a| ≤ 2^53.

    For p > 4, r is then 0 exactly when p divides a. An integer up to 2^104 gives |r| ≤ p/2 + |a|/2^52.

    >>> reduce(20.0, 11.0, 1 / 11)
    -2.0
    """
    return fma(-rint(a * p_inverse), p, a)


@inlined
def product(a: Lanes, b: Lanes, p: float) -> Lanes:
    """`multiply`, for a loop in which p is constant, so that the compiler finds 1/p only once."""
    return multiply(a, b, p, 1.0 / p)


@inlined
def reduced(a: Lanes, p: float) -> Lanes:
    """`reduce`, for a loop in which p is constant."""
    return reduce(a, p, 1.0 / p)


@inlined
def from_integers(a: Lanes, p: float) -> Lanes:
    """Floats r ≡ a with |r| ≤ p/2 + 2^33, for any int64."""
    high, low = halves(a)
    return reduced(high, p) + low


@inlined
def started(addend: Lanes) -> Sums:
    """A sum that takes up to eleven products."""
    return splat(_OFFSET), addend


@inlined
def added(sums: Sums, a: Lanes, b: Lanes) -> Sums:
    """The sum plus a·b, in four operations."""
    high = fma(a, b, sums[0])
    return high, sums[1] + fma(a, b, sums[0] - high)


@inlined
def total(sums: Sums, p: float) -> Lanes:
    """The residue of the sum, within p/2 + 2 of zero."""
    return reduced(reduced(sums[0] - _OFFSET, p) + sums[1], p)


def run_dot(coefficients: Any, starts: Any, begin: int, end: int, memory: Any, offset: int, p: float) -> Any:
    # The bits of a float near either constant count its steps from there, so the parts add up as integers.
    highs, lows = splat((begin - end) * _COARSE_BITS), splat((begin - end) * _FINE_BITS)
    for k in range(begin, end):
        a, b = coefficients[np.uint64(k)], load(memory, starts[np.uint64(k)] + offset)
        high = fma(a, b, _COARSE)
        low = fma(a, b, splat(_COARSE + _FINE) - high)
        highs, lows = highs + bits(high), lows + bits(low)
    return reduced(reduced(from_integers(highs, p) * 2.0**50, p) + from_integers(lows, p), p)


def plus_products(addend: Lanes, scalars: Any, vectors: Any, p: float) -> Lanes:
    sums = started(addend)
    for k in range(len(scalars)):
        sums = added(sums, scalars[k], vectors[k])
    return total(sums, p)


def plus(a: Lanes, b: Lanes, p: float) -> Lanes:
    return reduced(a + b, p)


def from_floats(a: Lanes, p: float) -> Lanes:
    return a
