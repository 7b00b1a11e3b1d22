"""Sums of products modulo any odd prime below 2^63, one residue at a time, in two words of uint64.

The method is that of Montgomery, Math. Comp. 44 (1985) 519. `total` divides by R = 2^64, so one factor of
each product is held times R. A `Modulus` is p, 1/p mod R, and R² mod p.
"""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from reconstruct.field.compiled.jit import inlined, kernel

Unsigned: TypeAlias = Any
Sums: TypeAlias = tuple[Unsigned, Unsigned]
Modulus: TypeAlias = tuple[Unsigned, Unsigned, Unsigned]

ZERO = np.uint64(0)
EMPTY = ZERO, ZERO
"""The sum of no products."""


def constants(prime: int) -> Modulus:
    return np.uint64(prime), np.uint64(pow(prime, -1, 2**64)), np.uint64(2**128 % prime)


@intrinsic
def _wide(_: Any, a: Any, b: Any, high: Any, low: Any) -> Any:
    """The two words of a·b + high·R + low."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double, word = ir.IntType(128), ir.IntType(64)
        a, b, high, low = (builder.zext(argument, double) for argument in arguments)
        total = builder.add(builder.mul(a, b), builder.or_(builder.shl(high, double(64)), low))
        halves = builder.trunc(builder.lshr(total, double(64)), word), builder.trunc(total, word)
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(*[types.uint64] * 4), generate


@inlined
def below(value: Unsigned, p: Unsigned) -> Unsigned:
    """The residue of a value below 2p. If the difference wraps around, it is the larger of the two."""
    return min(value, value - p)


@inlined
def added(sums: Sums, a: Unsigned, b: Unsigned, p: Unsigned) -> Sums:
    """The sum plus a·b, kept below p·R."""
    high, low = _wide(a, b, sums[0], sums[1])
    return below(high, p), low


@inlined
def total(sums: Sums, modulus: Modulus) -> Unsigned:
    """The sum divided by R, from 0 to p-1."""
    p = modulus[0]
    return below(sums[0] + p - _wide(sums[1] * modulus[1], p, ZERO, ZERO)[0], p)


@inlined
def product(a: Unsigned, b: Unsigned, modulus: Modulus) -> Unsigned:
    """a·b/R."""
    return total(_wide(a, b, ZERO, ZERO), modulus)


@kernel
def dot(lefts: NDArray[np.uint64], rights: NDArray[np.uint64], modulus: Modulus) -> Unsigned:
    """Σ left·right, of residues that are not held times R."""
    sums = EMPTY
    for k in range(len(lefts)):
        sums = added(sums, lefts[k], rights[k], modulus[0])
    return product(total(sums, modulus), modulus[2], modulus)
