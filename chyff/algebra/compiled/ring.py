"""F_p[u]/χ with transforms. A sum of products is reduced once, when it is needed."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import ref

import numpy as np
from flint import nmod, nmod_poly

from chyff.algebra.compiled import euclid, transforms
from chyff.algebra.compiled.transforms import Floats
from chyff.errors import LimitError
from reconstruct.field.compiled import linear
from reconstruct.field.compiled.jit import kernel
from reconstruct.field.compiled.linear import Balanced, FloatOrInt, balanced, to_integers, to_residues, zeros
from reconstruct.field.compiled.simd import WIDTH, empty, load, padded, store

# A spectrum takes seven times the room of its element. This many serve a Pfaffian at eleven legs.
_KEPT_SPECTRA = 256


class _Term(NamedTuple):
    sign: float
    left: TransformElement
    right: TransformElement


class TransformElement:
    """Coefficients, if any, plus products that are still to be taken."""

    __slots__ = ("__weakref__", "_lent", "_parts", "_ring", "_spectrum")

    def __init__(self, ring: TransformRing, base: Balanced | None, terms: tuple[_Term, ...] = ()) -> None:
        self._ring = ring
        # One attribute, so that another thread never sees the products both taken and pending.
        self._parts = (base, terms)
        self._lent = False
        self._spectrum: Floats | None = None

    def __add__(self, other: TransformElement) -> TransformElement:
        return self._plus(other, 1)

    def __sub__(self, other: TransformElement) -> TransformElement:
        return self._plus(other, -1)

    def __neg__(self) -> TransformElement:
        return TransformElement(self._ring, -self.values())

    def __mul__(self, other: TransformElement | nmod | int) -> TransformElement:
        if isinstance(other, TransformElement):
            # Settle the factors now, so that no chain of pending products grows.
            self.values()
            other.values()
            return TransformElement(self._ring, None, (_Term(1.0, self, other),))
        scalar, p = nmod(1, self._ring.prime) * other, self._ring.modulus
        return TransformElement(self._ring, linear.scaled(self.values(), balanced(scalar, p), p))

    def values(self) -> Balanced:
        """The coefficients of 1, u, u², …, and zeros up to a whole vector."""
        base, terms = self._parts
        if terms:
            base = self._sum(base, self._ring.sum_of_products(terms), 1)
            self._parts = (base, ())
        assert base is not None
        return base

    def is_pending(self) -> bool:
        """Whether it has products that nothing has taken yet."""
        return bool(self._parts[1]) and not self._lent

    def unreduced(self) -> Balanced:
        """The coefficients of a polynomial of up to twice the degree, equal to this one modulo χ."""
        if not self.is_pending():
            return self.values()
        (base, terms), self._lent = self._parts, True
        whole = self._ring.unreduced_sum(terms)
        if base is not None:
            whole[: len(base)] = self._sum(whole[: len(base)], base, 1)
        return whole

    def spectrum(self) -> Floats:
        if (spectrum := self._spectrum) is not None:
            return spectrum
        self._spectrum = spectrum = self._ring.spectrum(self.values())
        holders = self._ring.spectrum_holders
        holders.append(ref(self))
        if len(holders) > _KEPT_SPECTRA and (oldest := holders.popleft()()):
            oldest._spectrum = None
        return spectrum

    def _plus(self, other: TransformElement, sign: int) -> TransformElement:
        for element in (self, other):
            # Pending products go into one sum only, or each sum would take them again.
            if element._lent or len(element._parts[1]) > transforms.MOST_TERMS // 2:
                element.values()
            element._lent = True
        (base, terms), (other_base, other_terms) = self._parts, other._parts
        terms += tuple(_Term(sign * term.sign, term.left, term.right) for term in other_terms)
        return TransformElement(self._ring, self._sum(base, other_base, sign), terms)

    def _sum(self, a: Balanced | None, b: Balanced | None, sign: int) -> Balanced | None:
        if a is None or b is None:
            return a if b is None else b if sign > 0 else -b
        p = self._ring.modulus
        return linear.added(a, b, type(p)(sign), p)


class TransformRing:
    """The `Ring` of `chyff.algebra.quotient`, with transforms."""

    def __init__(self, chi: nmod_poly, weight: nmod_poly) -> None:
        self.prime = chi.modulus()
        self.modulus = p = linear.modulus(self.prime)
        self.spectrum_holders: deque[ref[TransformElement]] = deque()
        self._size = size = chi.degree()
        if size > transforms.MOST_COEFFICIENTS:
            raise LimitError(f"the degree of χ must be at most {transforms.MOST_COEFFICIENTS}, not {size}")
        self._width = padded(size)
        half = transforms.SHORTEST
        while half <= self._width:
            half *= 2
        self._length = 2 * half
        self._roots = transforms.root_table(self._length)
        self._constants = (self._roots, transforms.remainder_weights(p), p)
        self._chi, self._weight = chi, weight
        self._chi_values = to_residues(chi.coeffs(), p)
        self._chi_spectrum = transforms.forward(self._chi_values, half, self._roots, p)
        self._inverse_series = (chi**0).left_shift(3 * size) // chi
        self._reciprocal, self._moments = self._series(chi**0), self._series(weight)

    def element(self, polynomial: nmod_poly) -> TransformElement:
        return TransformElement(self, to_residues(polynomial.coeffs(), self.modulus, self._size))

    def inverse(self, element: TransformElement) -> TransformElement | None:
        values = euclid.inverse_modulo(element.values(), self._chi_values, self.modulus)
        return None if values is None else TransformElement(self, values)

    def residues(
        self, lefts: Sequence[TransformElement], rights: Sequence[TransformElement]
    ) -> list[list[nmod]]:
        size, p = self._size, self.modulus
        # Reducing a right takes three transforms. Left as it is, it needs twice the moments of each left:
        # one more transform for each left, and a longer product for each entry, at about a fiftieth of one.
        lazy = 3 * sum(right.is_pending() for right in rights) > len(lefts) * (1 + len(rights) / 50)
        series = [self._moments, self._later_moments] if lazy else [self._moments]
        duals = np.empty((len(lefts), len(series), size), type(p))
        for dual, left in zip(duals, lefts, strict=True):
            spectrum = self.spectrum(left.values())
            for part, moments in zip(dual, series, strict=True):
                part[::-1] = _upper_part(spectrum, moments, size, *self._constants)[:size]
        columns = zeros(len(series) * size * padded(len(rights)), p).reshape(len(series) * size, -1)
        for column, right in enumerate(rights):
            values = (right.unreduced() if lazy else right.values())[: len(columns)]
            columns[: len(values), column] = values
        table = linear.matrix_product(duals.reshape(len(lefts), -1), columns, p)[:, : len(rights)]
        return [[nmod(value, self.prime) for value in row] for row in to_integers(table, p)]

    def spectrum(self, values: Balanced) -> Floats:
        return transforms.forward(values, self._length, self._roots, self.modulus)

    def sum_of_products(self, terms: Sequence[_Term]) -> Balanced:
        total = self._total(terms)
        return _remainder(total, self._reciprocal, self._chi_spectrum, self._size, *self._constants)

    def unreduced_sum(self, terms: Sequence[_Term]) -> Balanced:
        return transforms.backward(self._total(terms), 0, 2 * self._width, *self._constants)

    def _total(self, terms: Sequence[_Term]) -> Floats:
        total = empty(3 * self._length).view(np.float64)
        for k, (sign, left, right) in enumerate(terms):
            transforms.multiply(total, left.spectrum(), right.spectrum(), sign, k > 0)
        return total

    def _series(self, numerator: nmod_poly) -> Floats:
        """The spectrum of the first 2·size terms of numerator/χ in 1/u."""
        terms = (numerator * self._inverse_series).right_shift(self._size)
        return self.spectrum(to_residues(terms.coeffs(), self.modulus))

    @cached_property
    def _later_moments(self) -> Floats:
        return self._series(self._weight.left_shift(self._size) % self._chi)


@kernel
def _upper_part(a: Floats, b: Floats, size: int, roots: Floats, weights: Balanced, p: FloatOrInt) -> Balanced:
    """`size` coefficients of the product of two spectra, from that of u^size on."""
    product = empty(len(a)).view(np.float64)
    transforms.multiply(product, a, b, 1.0, np.bool_(False))
    return transforms.backward(product, size, padded(size), roots, weights, p)


@kernel
def _remainder(
    total: Floats, reciprocal: Floats, chi: Floats, size: int, roots: Floats, weights: Balanced, p: FloatOrInt
) -> Balanced:
    """Barrett's reduction of a spectrum, with `reciprocal` that of the quotient of u^(2·size) by χ."""
    width, half, start = padded(size), len(chi) // 3, np.int64(0)
    whole = transforms.backward(total, start, half + width, roots, weights, p)
    upper = transforms.forward(whole[size : size + width], 2 * half, roots, p)
    transforms.multiply(upper, upper, reciprocal, 1.0, np.bool_(False))
    quotient = transforms.backward(upper, size, width, roots, weights, p)
    # The remainder is short, so whole - quotient·χ may be taken modulo u^half - 1.
    product = transforms.forward(quotient, half, roots, p)
    transforms.multiply(product, product, chi, -1.0, np.bool_(False))
    remainder = transforms.backward(product, start, width, roots, weights, p)
    for i in range(0, width, WIDTH):
        folded = linear.plus(load(whole, i), load(whole, half + i), p)
        store(remainder, i, linear.plus(load(remainder, i), folded, p))
    return remainder
