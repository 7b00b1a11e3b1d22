"""Linear combinations modulo a prime p < 2^63, eight at a time.

A residue is an int64 of size at most p/2, or a hair more, so it is 0 exactly when p divides it. A sum of
products is taken twice: modulo 2^64 in integers, and roughly in floats. The rough sum gives the multiple
of p to take off, and what is left fits in 64 bits, so the wrapped sum gives it exactly.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from chyff.algebra.compiled.simd import (
    WIDTH,
    Vector,
    empty,
    first,
    fma,
    inlined,
    kernel,
    load,
    padded,
    rint,
    splat,
    store,
    to_float,
    to_integer,
    zeros,
)

Residues: TypeAlias = NDArray[np.int64]

# Below this a product is at most 2^98. From here on the coefficients are cut in two, and it is below 2^94.
_WIDE = 2**50
# 256 products add up to at most 2^106, with a rounding error below 256·2^53, well within the 2^63 allowed.
_RUN = 256
_WHOLE, _HIGH, _LOW = range(3)


def balanced(value: Any, p: int) -> int:
    """An int or an nmod as a residue."""
    return (int(value) + p // 2) % p - p // 2


def to_residues(values: Iterable[Any], p: int, length: int = 0) -> Residues:
    """Numbers from 0 to p-1 as residues, with zeros after them up to `length` and to a whole vector."""
    numbers = np.fromiter(map(int, values), np.int64)
    residues = zeros(padded(max(len(numbers), length)))
    residues[: len(numbers)] = numbers - p * (numbers > p // 2)
    return residues


def to_polynomial(residues: Residues, p: int) -> nmod_poly:
    return nmod_poly((residues % p).tolist(), p)


@inlined
def settle(wrapped: Vector, rough: Vector, p: int) -> Vector:
    """The residue of an integer that is known modulo 2^64, and as a float to within 2^62."""
    reciprocal = 1.0 / p
    small = wrapped - to_integer(rint(rough * reciprocal)) * p
    return small - to_integer(rint(to_float(small) * reciprocal)) * p


@inlined
def _part(coefficient: int, part: int) -> Vector:
    high = (coefficient + 2**31) >> 32
    return splat(coefficient if part == _WHOLE else high if part == _HIGH else coefficient - (high << 32))


@inlined
def _sums(coefficients: Any, starts: Any, begin: int, end: int, memory: Any, offset: int, part: int) -> Any:
    wrapped = splat(0)
    # The float sums take turns, so that none waits for the one before.
    rough = other = splat(0.0)
    for k in range(begin, end):
        a, b = _part(coefficients[np.uint64(k)], part), load(memory, starts[np.uint64(k)] + offset)
        wrapped = wrapped + a * b
        rough, other = other, fma(to_float(a), to_float(b), rough)
    return wrapped, rough + other


@inlined
def short_dot(coefficients: Any, starts: Any, begin: int, end: int, memory: Any, offset: int, p: int) -> Any:
    """Σ_k coefficients[k]·(the vector at starts[k] + offset), for at most 256 values of k."""
    if p < _WIDE:
        wrapped, rough = _sums(coefficients, starts, begin, end, memory, offset, _WHOLE)
    else:
        wrapped, rough = _sums(coefficients, starts, begin, end, memory, offset, _HIGH)
        high = settle(wrapped, rough, p)
        wrapped, rough = _sums(coefficients, starts, begin, end, memory, offset, _LOW)
        wrapped, rough = wrapped + high * 2**32, rough + to_float(high) * 2.0**32
    return settle(wrapped, rough, p)


@inlined
def plus(a: Vector, b: Vector, p: int) -> Vector:
    return settle(a + b, to_float(a) + to_float(b), p)


@inlined
def dot(coefficients: Residues, starts: Any, begin: int, end: int, memory: Any, offset: int, p: int) -> Any:
    """`short_dot` of any length."""
    total = splat(0)
    for run in range(begin, end, _RUN):
        more = short_dot(coefficients, starts, run, min(run + _RUN, end), memory, offset, p)
        total = more if run == begin else plus(total, more, p)
    return total


@kernel
def combine(coefficients: Residues, starts: Any, memory: Residues, out: Residues, p: int) -> None:
    """out[i] = Σ_k coefficients[k]·memory[starts[k] + i]. `out` is whole vectors, and may be one term."""
    for i in range(0, len(out), WIDTH):
        store(out, i, dot(coefficients, starts, np.int64(0), len(coefficients), memory, i, p))


@kernel
def matrix_product(left: Residues, right: Residues, p: int) -> Residues:
    """The rows of `right` are whole vectors."""
    out = np.empty((len(left), right.shape[1]), np.int64)
    starts = np.arange(len(right)) * right.shape[1]
    for i in range(len(left)):
        combine(left[i], starts, right.ravel(), out[i], p)
    return out


@kernel
def added(a: Residues, b: Residues, sign: int, p: int) -> Residues:
    """a + b or a - b."""
    out = empty(len(a))
    for i in range(0, len(a), WIDTH):
        store(out, i, plus(load(a, i), load(b, i) * sign, p))
    return out


@inlined
def times(vector: Vector, scalar: int, p: int) -> Vector:
    high, low = _part(scalar, _HIGH), _part(scalar, _LOW)
    upper = settle(vector * high, to_float(vector) * to_float(high), p)
    rough = fma(to_float(vector), to_float(low), to_float(upper) * 2.0**32)
    return settle(vector * low + upper * 2**32, rough, p)


@kernel
def scaled(a: Residues, scalar: int, p: int) -> Residues:
    out = empty(len(a))
    for i in range(0, len(a), WIDTH):
        store(out, i, times(load(a, i), scalar, p))
    return out


@kernel
def multiply_add(a: int, b: int, c: int, p: int) -> int:
    """a·b + c."""
    return first(plus(times(splat(a), b, p), splat(c), p))


@kernel
def inverse(a: int, p: int) -> int:
    """1/a, for a residue that is not 0."""
    before, rest, earlier, cofactor = p, abs(a), 0, 1
    while rest > 1:
        quotient = before // rest
        before, rest = rest, before - quotient * rest
        earlier, cofactor = cofactor, earlier - quotient * cofactor
    return cofactor if a > 0 else -cofactor
