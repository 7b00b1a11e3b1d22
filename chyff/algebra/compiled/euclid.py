"""Euclid's algorithm on polynomials: quadratic in a kernel, or by FLINT's half-gcd where that is faster."""

from math import inf
from typing import Any

import numpy as np
from flint import fmpz_mod_poly_ctx

from reconstruct.field.compiled.jit import AVX512, inlined, kernel
from reconstruct.field.compiled.linear import (
    Balanced,
    FloatOrInt,
    inverse,
    multiply_add,
    plus_products,
    scaled,
    to_integers,
    to_polynomial,
    to_residues,
)
from reconstruct.field.compiled.simd import WIDTH, load, padded, store, zeros

# Zeros between the polynomials, for the vectors that are read from before the start of one.
_MARGIN = 2 * WIDTH

# The degrees from which FLINT is faster without AVX-512, by the type of the residues. They are where the
# times cross that were measured at degrees 720, 5,040 and 40,320, on Zen 5 with kernels compiled for AVX2.
# With AVX-512 the kernel was faster at all three.
_FLINT_INVERTS = {} if AVX512 else {float: 40_000, int: 4_000}
_FLINT_FINDS_RECURRENCES = {} if AVX512 else {int: 14_000}


@inlined
def _degree(memory: Balanced, start: int, degree: int) -> int:
    while degree >= 0 and memory[start + degree] == 0:
        degree -= 1
    return degree


@inlined
def _add_multiple(
    memory: Balanced, target: int, source: int, shift: int, last: int, ab: Any, p: FloatOrInt
) -> None:
    """Add (a·u^shift + b·u^(shift-1))·source to the target, up to the power `last`."""
    for i in range(max(shift - 1, 0) // WIDTH * WIDTH, last + 1, WIDTH):
        shifted = load(memory, source - shift + i), load(memory, source - shift + i + 1)
        store(memory, target + i, plus_products(load(memory, target + i), ab, shifted, p))


@kernel
def euclid(modulus: Balanced, value: Balanced, bound: int, p: FloatOrInt) -> tuple[Balanced, Balanced]:
    """The first remainder r of degree below `bound`, and the t with r ≡ t·value. `value` is the shorter."""
    length = padded(len(modulus))
    stride = length + _MARGIN
    # Two remainders, and then their two cofactors, with zeros around each.
    memory = zeros(4 * stride + _MARGIN).view(value.dtype)
    old, new, cofactor = _MARGIN, _MARGIN + stride, 2 * stride
    for i in range(len(modulus)):
        memory[old + i] = modulus[i]
        memory[new + i] = value[i] if i < len(value) else 0
    memory[new + cofactor] = 1
    old_degree, new_degree = _degree(memory, old, length - 1), _degree(memory, new, length - 1)
    whole_degree = old_degree
    while new_degree >= bound:
        scale = -inverse(memory[new + new_degree], p)
        cofactor_degree = whole_degree - old_degree
        while old_degree >= new_degree:
            # Two terms of the quotient in one pass: it seldom has more.
            shift, zero = old_degree - new_degree, p - p
            a = multiply_add(memory[old + old_degree], scale, zero, p)
            below = multiply_add(a, memory[new + new_degree - 1], memory[old + old_degree - 1], p)
            b = multiply_add(below, scale, zero, p) if shift else zero
            _add_multiple(memory, old, new, shift, old_degree, (a, b), p)
            _add_multiple(memory, old + cofactor, new + cofactor, shift, shift + cofactor_degree, (a, b), p)
            old_degree = _degree(memory, old, old_degree)
        old, new, old_degree, new_degree = new, old, new_degree, old_degree
    return memory[new : new + length], memory[new + cofactor : new + cofactor + length]


def inverse_modulo(value: Balanced, modulus: Balanced, p: FloatOrInt) -> Balanced | None:
    """1/value, as long as `value`, or None if the two have a common factor."""
    if len(value) >= _FLINT_INVERTS.get(type(p), inf):
        gcd, result, _ = to_polynomial(value, p).xgcd(to_polynomial(modulus, p))
        return to_residues(result.coeffs(), p, len(value)) if gcd.degree() == 0 else None
    remainder, cofactor = euclid(modulus, value, 1, p)
    return scaled(cofactor[: len(value)], inverse(remainder[0], p), p) if remainder[0] else None


def minimal_polynomial(sequence: Balanced, p: FloatOrInt) -> Balanced:
    """The least annihilator of a sequence, up to a constant, from at least twice its degree in terms."""
    if len(sequence) // 2 >= _FLINT_FINDS_RECURRENCES.get(type(p), inf):
        return to_residues(fmpz_mod_poly_ctx(int(p)).minpoly(to_integers(sequence, p)).coeffs(), p)
    power = np.zeros(len(sequence) + 1, sequence.dtype)
    power[-1] = 1
    return euclid(power, sequence[::-1].copy(), len(sequence) // 2, p)[1]
