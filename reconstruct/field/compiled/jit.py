"""The decorators that make kernels."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding
from numba import config, njit

# These only save time, and numba does not promise to keep them.
_PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper")


def _features() -> str:
    if config.CPU_FEATURES is not None:
        return str(config.CPU_FEATURES)
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM does not know this processor
        return ""


AVX512 = "+avx512dq" in _features()
"""Whether the processor compiled for multiplies and converts vectors of int64. It affects only speed."""

COMPILED = not config.DISABLE_JIT
"""If not, kernels run in Python, where they are far slower than NumPy and have no vectors."""


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, with a cache on disk wherever a folder can hold one.

    The kernel is compiled again when anything that goes into it has changed, in its own file or in another,
    and when its file in the cache is damaged. Any number of processes may share a cache. `options` are those
    of `njit`; a private one such as `_nrt` is left out if this release of numba does not have it.

    >>> from reconstruct.field.modular import multiply
    >>> @cached_njit(nogil=True)
    ... def cube(x, p):
    ...     return multiply(multiply(x, x, p, 1 / p), x, p, 1 / p)
    >>> int(cube(5.0, 101.0)) % 101
    24
    """

    def decorate(function: Any) -> Any:
        kernel = njit(**_known(options))(function)
        # No folder can be written, or numba has changed inside. Then each process compiles for itself.
        with suppress(Exception):
            from reconstruct.field.compiled.cache import KernelCache

            if hasattr(kernel, "_cache"):
                kernel._cache = KernelCache(function, options)
        return kernel

    return decorate


def inner_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, for a function that only kernels call, and that allocates nothing.

    It is cached as a part of those kernels. It has no wrapper for Python, so it compiles several times
    faster, and it counts no references to its arrays, which can take longer than its arithmetic.

    >>> from reconstruct.field.modular import multiply
    >>> @inner_njit(forceinline=True)
    ... def square(x, p):
    ...     return multiply(x, x, p, 1 / p)
    >>> int(cached_njit()(lambda x, p: square(square(x, p), p))(5.0, 101.0)) % 101
    19
    """
    lean = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return njit(**_known(lean | options))


def _known(options: dict[str, Any]) -> dict[str, Any]:
    try:
        from numba.core.cpu import CPUTargetOptions as offered
    except ImportError:
        offered = None
    return {name: x for name, x in options.items() if name not in _PRIVATE_OPTIONS or hasattr(offered, name)}


kernel = cached_njit(nogil=True, error_model="numpy")
"""For a function that Python calls."""
inlined = inner_njit(forceinline=True, error_model="numpy")
"""For a small function that only kernels call."""
