"""Modular arithmetic on doubles, for numba kernels that should vectorise. Importing this loads numba.

A residue is a float64 that holds a signed integer. The prime `p` is a float64 below 2^50, and
`p_inverse` is `1.0 / p`. The functions are inlined into the kernel that calls them, which must not be
compiled with `fastmath`: it would simplify the error terms away.

The method is that of van der Hoeven, Lecerf and Quintin, "Modular SIMD arithmetic in Mathemagix".
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

__all__ = ["cached_njit", "fma", "multiply", "reduce"]


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, with its cache on disk if there is a folder that can hold it."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # the installation and the home folder are both read-only
            return njit(**options)(function)

    return decorate


@intrinsic
def _fused(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@cached_njit(nogil=True, forceinline=True)
def fma(a: float, b: float, c: float) -> float:
    """a·b + c, rounded once."""
    return _fused(a, b, c)


@cached_njit(nogil=True, forceinline=True)
def multiply(a: float, b: float, p: float, p_inverse: float) -> float:
    """An integer r ≡ a·b (mod p), with |r| ≤ p/2 + 3·|a·b|/2^53.

    It is exact whenever |a·b| ≤ 16·p². Since p < 2^50, |a·b| ≤ k·p² gives |r| ≤ (1/2 + 3k/8)·p:

    - |a|, |b| ≤ p gives |r| ≤ 0.875·p, so products can be chained for ever;
    - |a|, |b| ≤ 2p (sums of two products) gives |r| ≤ 2p.

    Sums are exact while they stay within 2^53, which is at least 8p.
    """
    high = a * b
    low = _fused(a, b, -high)
    return _fused(-np.rint(high * p_inverse), p, high) + low


@cached_njit(nogil=True, forceinline=True)
def reduce(a: float, p: float, p_inverse: float) -> float:
    """An integer r ≡ a (mod p) with |r| ≤ p/2 + 2, for any integer |a| ≤ 2^53.

    For p > 4, r is 0 exactly when p divides a.
    """
    return _fused(-np.rint(a * p_inverse), p, a)
