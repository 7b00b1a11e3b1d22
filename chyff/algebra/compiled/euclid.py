"""Euclid's algorithm on polynomials. It is quadratic, but with AVX-512 several times faster than FLINT's at
nine and ten legs, and about level at eleven.
"""

import numpy as np

from chyff.algebra.compiled.linear import Residues, inverse, multiply_add, scaled, short_dot
from chyff.algebra.compiled.simd import WIDTH, inlined, kernel, padded, store, zeros

_MARGIN = 2 * WIDTH


@inlined
def _degree(memory: Residues, start: int, degree: int) -> int:
    while degree >= 0 and memory[start + degree] == 0:
        degree -= 1
    return degree


@kernel
def _add_multiple(
    memory: Residues, target: int, source: int, shift: int, last: int, a: int, b: int, p: int
) -> None:
    """Add (a·u^shift + b·u^(shift-1))·source to the target, up to the power `last`."""
    coefficients, starts = (1, a, b), (target, source - shift, source - shift + 1)
    for i in range(max(shift - 1, 0) // WIDTH * WIDTH, last + 1, WIDTH):
        store(memory, target + i, short_dot(coefficients, starts, 0, 3, memory, i, p))


@kernel
def euclid(modulus: Residues, value: Residues, bound: int, p: int) -> tuple[Residues, Residues]:
    """The first remainder r of degree below `bound`, and the t with r ≡ t·value. `value` is the shorter."""
    length = padded(len(modulus))
    stride = length + _MARGIN
    # Two remainders, and then their two cofactors, with zeros around each.
    memory = zeros(4 * stride + _MARGIN)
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
            shift, zero = old_degree - new_degree, np.int64(0)
            a = multiply_add(memory[old + old_degree], scale, zero, p)
            below = multiply_add(a, memory[new + new_degree - 1], memory[old + old_degree - 1], p)
            b = multiply_add(below, scale, zero, p) if shift else zero
            _add_multiple(memory, old, new, shift, old_degree, a, b, p)
            _add_multiple(memory, old + cofactor, new + cofactor, shift, shift + cofactor_degree, a, b, p)
            old_degree = _degree(memory, old, old_degree)
        old, new, old_degree, new_degree = new, old, new_degree, old_degree
    return memory[new : new + length], memory[new + cofactor : new + cofactor + length]


def inverse_modulo(value: Residues, modulus: Residues, p: int) -> Residues | None:
    """1/value, as long as `value`, or None if the two have a common factor."""
    remainder, cofactor = euclid(modulus, value, 1, p)
    return scaled(cofactor[: len(value)], inverse(remainder[0], p), p) if remainder[0] else None


def minimal_polynomial(sequence: Residues, p: int) -> Residues:
    """The least annihilator of a sequence, up to a constant, from at least twice its degree in terms."""
    power = np.zeros(len(sequence) + 1, np.int64)
    power[-1] = 1
    return euclid(power, sequence[::-1].copy(), len(sequence) // 2, p)[1]
