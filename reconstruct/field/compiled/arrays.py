"""Compiled twins of the products in `vector`, for any prime below 2^63."""

import numpy as np
from numpy.typing import NDArray

from reconstruct.field.compiled import doubles, words
from reconstruct.field.compiled.jit import COMPILED, inlined, kernel
from reconstruct.field.compiled.simd import nearest, short_to_float

__all__ = ["COMPILED", "multiply", "scale"]

Signed = NDArray[np.int64]


@inlined
def _short_product(a: int, b: int, p: int) -> int:
    """`words.product` for p < 2^50, in doubles."""
    result = doubles.product(short_to_float(a), short_to_float(b), float(p))
    return nearest(result + p if result < 0 else result)


@kernel
def multiply(a: Signed, b: Signed, p: int) -> Signed:
    result = np.empty_like(a)
    if p < 2**50:
        for i in range(a.size):
            result[i] = _short_product(a[i], b[i], p)
    else:
        for i in range(a.size):
            result[i] = words.product(a[i], b[i], p)
    return result


@kernel
def scale(a: Signed, b: int, p: int) -> Signed:
    result = np.empty_like(a)
    if p < 2**50:
        for i in range(a.size):
            result[i] = _short_product(a[i], b, p)
    else:
        for i in range(a.size):
            result[i] = words.product(a[i], b, p)
    return result
