"""F_p[u]/χ with transforms. A sum of products is reduced once, when it is needed."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple
from weakref import ref

import numpy as np
from flint import nmod, nmod_poly

from chyff.algebra.compiled import euclid, linear, transforms
from chyff.algebra.compiled.linear import Residues, balanced, to_residues
from chyff.algebra.compiled.simd import WIDTH, empty, kernel, load, padded, store, zeros
from chyff.algebra.compiled.transforms import Floats
from chyff.errors import LimitError

# A spectrum takes seven times the room of its element. This many serve a Pfaffian at eleven legs.
_KEPT_SPECTRA = 256


class _Term(NamedTuple):
    sign: float
    left: Element
    right: Element


class Element:
    """Coefficients, if any, plus products that are still to be taken."""

    __slots__ = ("__weakref__", "_lent", "_parts", "_ring", "_spectrum")

    def __init__(self, ring: TransformRing, base: Residues | None, terms: tuple[_Term, ...] = ()) -> None:
        self._ring = ring
        # One attribute, so that another thread never sees the products both taken and pending.
        self._parts = (base, terms)
        self._lent = False
        self._spectrum: Floats | None = None

    def __add__(self, other: Element) -> Element:
        return self._plus(other, 1)

    def __sub__(self, other: Element) -> Element:
        return self._plus(other, -1)

    def __neg__(self) -> Element:
        return Element(self._ring, -self.values())

    def __mul__(self, other: Element | nmod | int) -> Element:
        if isinstance(other, Element):
            # Settle the factors now, so that no chain of pending products grows.
            self.values()
            other.values()
            return Element(self._ring, None, (_Term(1.0, self, other),))
        p = self._ring.prime
        return Element(self._ring, linear.scaled(self.values(), balanced(nmod(1, p) * other, p), p))

    def values(self) -> Residues:
        """The coefficients of 1, u, u², …, and zeros up to a whole vector."""
        base, terms = self._parts
        if terms:
            base = self._sum(base, self._ring.sum_of_products(terms), 1)
            self._parts = (base, ())
        assert base is not None
        return base

    def spectrum(self) -> Floats:
        if (spectrum := self._spectrum) is not None:
            return spectrum
        self._spectrum = spectrum = self._ring.spectrum(self.values())
        holders = self._ring.spectrum_holders
        holders.append(ref(self))
        if len(holders) > _KEPT_SPECTRA and (oldest := holders.popleft()()):
            oldest._spectrum = None
        return spectrum

    def _plus(self, other: Element, sign: int) -> Element:
        for element in (self, other):
            # Pending products go into one sum only, or each sum would take them again.
            if element._lent or len(element._parts[1]) > transforms.MOST_TERMS // 2:
                element.values()
            element._lent = True
        (base, terms), (other_base, other_terms) = self._parts, other._parts
        terms += tuple(_Term(sign * term.sign, term.left, term.right) for term in other_terms)
        return Element(self._ring, self._sum(base, other_base, sign), terms)

    def _sum(self, a: Residues | None, b: Residues | None, sign: int) -> Residues | None:
        if a is None or b is None:
            return a if b is None else b if sign > 0 else -b
        return linear.added(a, b, sign, self._ring.prime)


class TransformRing:
    """The `Ring` of `chyff.algebra.quotient`, with transforms."""

    def __init__(self, chi: nmod_poly, weight: nmod_poly) -> None:
        self.prime = p = chi.modulus()
        self.spectrum_holders: deque[ref[Element]] = deque()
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
        self._chi = to_residues(chi.coeffs(), p)
        self._chi_spectrum = transforms.forward(self._chi, half, self._roots)
        self._reciprocal, self._moments = (
            self.spectrum(to_residues((numerator.left_shift(2 * size) // chi).coeffs(), p))
            for numerator in (chi**0, weight)
        )

    def element(self, polynomial: nmod_poly) -> Element:
        return Element(self, to_residues(polynomial.coeffs(), self.prime, self._size))

    def coefficients(self, element: Element) -> list[nmod]:
        return [nmod(value, self.prime) for value in element.values()[: self._size].tolist()]

    def inverse(self, element: Element) -> Element | None:
        values = euclid.inverse_modulo(element.values(), self._chi, self.prime)
        return None if values is None else Element(self, values)

    def residues(self, lefts: Sequence[Element], rights: Sequence[Element]) -> list[list[nmod]]:
        size = self._size
        duals = np.empty((len(lefts), size), np.int64)
        for dual, left in zip(duals, lefts, strict=True):
            dual[::-1] = _upper_part(left.values(), self._moments, size, *self._constants)[:size]
        columns = zeros(size * padded(len(rights))).reshape(size, -1)
        for column, right in enumerate(rights):
            columns[:, column] = right.values()[:size]
        table = linear.matrix_product(duals, columns, self.prime)[:, : len(rights)]
        return [[nmod(value, self.prime) for value in row] for row in table.tolist()]

    def spectrum(self, values: Residues) -> Floats:
        return transforms.forward(values, self._length, self._roots)

    def sum_of_products(self, terms: Sequence[_Term]) -> Residues:
        total = empty(3 * self._length).view(np.float64)
        for k, (sign, left, right) in enumerate(terms):
            transforms.multiply(total, left.spectrum(), right.spectrum(), sign, k > 0)
        return _remainder(total, self._reciprocal, self._chi_spectrum, self._size, *self._constants)


@kernel
def _upper_part(
    values: Residues, other: Floats, size: int, roots: Floats, weights: Residues, p: int
) -> Residues:
    """`size` coefficients of a product, from that of u^size on."""
    product = transforms.forward(values, len(other) // 3, roots)
    transforms.multiply(product, product, other, 1.0, np.bool_(False))
    return transforms.backward(product, size, len(values), roots, weights, p)


@kernel
def _remainder(
    total: Floats, reciprocal: Floats, chi: Floats, size: int, roots: Floats, weights: Residues, p: int
) -> Residues:
    """Barrett's reduction of a spectrum, with `reciprocal` that of the quotient of u^(2·size) by χ."""
    width, half, start = padded(size), len(chi) // 3, np.int64(0)
    whole = transforms.backward(total, start, half + width, roots, weights, p)
    quotient = _upper_part(whole[size : size + width], reciprocal, size, roots, weights, p)
    # The remainder is short, so whole - quotient·χ may be taken modulo u^half - 1.
    product = transforms.forward(quotient, half, roots)
    transforms.multiply(product, product, chi, -1.0, np.bool_(False))
    remainder = transforms.backward(product, start, width, roots, weights, p)
    for i in range(0, width, WIDTH):
        folded = linear.plus(load(whole, i), load(whole, half + i), p)
        store(remainder, i, linear.plus(load(remainder, i), folded, p))
    return remainder
