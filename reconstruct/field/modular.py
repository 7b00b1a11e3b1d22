"""Modular arithmetic on doubles, for your own numba kernels. Importing this loads numba.

A residue is a float64 that holds a signed integer. The prime `p` is a float64 below 2^50, and
`p_inverse` is `1.0 / p`. The functions are inlined into the kernel that calls them, which must not be
compiled with `fastmath`: it would simplify the error terms away.
"""

from reconstruct.field.compiled import simd
from reconstruct.field.compiled.doubles import multiply, reduce
from reconstruct.field.compiled.jit import cached_njit, inner_njit

__all__ = ["cached_njit", "fma", "inner_njit", "multiply", "reduce"]


@cached_njit(nogil=True, forceinline=True)
def fma(a: float, b: float, c: float) -> float:
    """a·b + c, rounded once. So it gives what the rounding of a product lost:

    >>> x = 2.0**30 + 1
    >>> fma(x, x, -(x * x))
    1.0
    """
    return simd.fma(a, b, c)
