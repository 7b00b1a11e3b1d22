"""Linear combinations modulo a prime p < 2^63, eight at a time.

A residue is an integer of size at most p/2, or a hair more, so it is 0 exactly when p divides it. It is held
in a float64 if p < 2^50 (`doubles`), and else in an int64 (`words`). The kernels take p as a number of the
same type, from `modulus`, and that type chooses the arithmetic when they are compiled.
"""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeAlias

import numpy as np
from flint import nmod_poly
from numba import types
from numba.extending import overload
from numpy.typing import NDArray

from reconstruct.field.compiled import doubles, simd, words
from reconstruct.field.compiled.jit import inlined, kernel
from reconstruct.field.compiled.simd import WIDTH, empty, first, fma, load, padded, splat, store

Balanced: TypeAlias = NDArray[Any]
"""Residues between -p/2 and p/2, held as their prime is."""
FloatOrInt: TypeAlias = Any
"""A prime or one residue, as the kernels hold it: a float for a prime below 2^50, and else an int."""


def modulus(prime: int) -> FloatOrInt:
    return float(prime) if prime < 2**50 else prime


def zeros(count: int, p: FloatOrInt) -> Balanced:
    return simd.zeros(count).view(type(p))


def balanced(value: Any, p: FloatOrInt) -> FloatOrInt:
    """An int or an nmod as a residue."""
    prime = int(p)
    return type(p)((int(value) + prime // 2) % prime - prime // 2)


def to_residues(values: Iterable[Any], p: FloatOrInt, length: int = 0) -> Balanced:
    """Numbers from 0 to p-1 as residues, with zeros after them up to `length` and to a whole vector."""
    numbers = np.fromiter(map(int, values), np.int64)
    residues = zeros(padded(max(len(numbers), length)), p)
    residues[: len(numbers)] = np.where(numbers > int(p) // 2, numbers - int(p), numbers)
    return residues


def to_integers(residues: Balanced, p: FloatOrInt) -> list[Any]:
    """Numbers from 0 to p-1, in nested lists."""
    return (residues.astype(np.int64) % int(p)).tolist()


def to_polynomial(residues: Balanced, p: FloatOrInt) -> nmod_poly:
    return nmod_poly(to_integers(residues, p), int(p))


def _either(for_doubles: Callable[..., Any], for_words: Callable[..., Any]) -> Callable[..., Any]:
    """For kernels: the one function or the other, by the type of its last argument, which is p."""

    @wraps(for_doubles)
    def choose(*arguments: Any) -> Any:
        return for_doubles if isinstance(arguments[-1], types.Float) else for_words

    def name(*arguments: Any) -> Any:
        raise TypeError(f"{choose.__name__} is for kernels alone")

    options = {key: x for key, x in inlined(for_doubles).targetoptions.items() if key != "nopython"}
    overload(name, jit_options=options, strict=False)(choose)
    return name


plus = _either(doubles.plus, words.plus)
"""(a, b, p): a + b for two vectors or two numbers."""
loose_plus = _either(lambda a, b, p: a + b, words.plus)
"""(a, b, p): a + b. Doubles leave it loose: up to twelve products and residues may be added so."""
plus_signed = _either(lambda a, b, c, p: fma(b, c, a), lambda a, b, c, p: plus(a, b * c, p))
"""(a, b, c, p): a loose a + b·c, where b or c holds only 0 and ±1."""
times = _either(lambda a, b, p: doubles.product(a, b, p), words.times)
"""(a, b, p): a loose a·b, for two vectors or two numbers. In doubles it is below 0.6·p."""
reduced = _either(lambda a, p: doubles.reduced(a, p), lambda a, p: a)
"""(a, p): the residue of what is loose."""
plus_products = _either(doubles.plus_products, words.plus_products)
"""(addend, scalars, vectors, p): addend + Σ_k scalars[k]·vectors[k], for tuples of at most four."""
from_floats = _either(doubles.from_floats, words.from_floats)
"""(a, p): a vector of whole floats below 2^51 in the type of p. It is not reduced."""
to_floats = _either(lambda a, q, p: a, lambda a, q, p: doubles.from_integers(a, q))
"""(a, q, p): a vector of residues as floats of at most 2^49, equal to them modulo another prime q < 2^49."""
_run_dot = _either(doubles.run_dot, words.run_dot)
_run = _either(lambda p: doubles.RUN, lambda p: words.RUN)


@inlined
def dot(coefficients: Any, starts: Any, begin: int, end: int, memory: Any, offset: int, p: FloatOrInt) -> Any:
    """Σ_k coefficients[k]·(the vector at starts[k] + offset)."""
    total, run = splat(p - p), begin
    while run < end:
        more = _run_dot(coefficients, starts, run, min(run + _run(p), end), memory, offset, p)
        total = more if run == begin else plus(total, more, p)
        run += _run(p)
    return total


@kernel
def combine(coefficients: Balanced, starts: Any, memory: Balanced, out: Balanced, p: FloatOrInt) -> None:
    """out[i] = Σ_k coefficients[k]·memory[starts[k] + i]. `out` is whole vectors, and may be one term."""
    for i in range(0, len(out), WIDTH):
        store(out, i, dot(coefficients, starts, np.int64(0), len(coefficients), memory, i, p))


def matrix_product(left: Balanced, right: Balanced, p: FloatOrInt) -> Balanced:
    """The rows of `right` are whole vectors."""
    out = zeros(len(left) * right.shape[1], p).reshape(len(left), -1)
    starts, memory = np.arange(len(right)) * right.shape[1], right.ravel()
    for row, result in zip(left, out, strict=True):
        combine(row, starts, memory, result, p)
    return out


@kernel
def added(a: Balanced, b: Balanced, sign: FloatOrInt, p: FloatOrInt) -> Balanced:
    """a + b or a - b."""
    out = empty(len(a)).view(a.dtype)
    for i in range(0, len(a), WIDTH):
        store(out, i, plus(load(a, i), load(b, i) * sign, p))
    return out


@kernel
def scaled(a: Balanced, scalar: FloatOrInt, p: FloatOrInt) -> Balanced:
    out = empty(len(a)).view(a.dtype)
    for i in range(0, len(a), WIDTH):
        store(out, i, plus_products(splat(p - p), (scalar,), (load(a, i),), p))
    return out


@kernel
def multiply_add(a: FloatOrInt, b: FloatOrInt, c: FloatOrInt, p: FloatOrInt) -> FloatOrInt:
    """a·b + c."""
    return first(plus_products(splat(c), (a,), (splat(b),), p))


@kernel
def inverse(a: FloatOrInt, p: FloatOrInt) -> FloatOrInt:
    """1/a, for a residue that is not 0."""
    result = words.inverse(int(abs(a)), int(p))
    return type(p)(result if a > 0 else -result)
