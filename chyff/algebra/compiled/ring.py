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
from chyff.algebra.compiled.simd import empty, padded
from chyff.algebra.compiled.transforms import Floats

# A spectrum takes seven times the room of its element. This many serve a Pfaffian at eleven legs.
_KEPT_SPECTRA = 256


class _Term(NamedTuple):
    sign: float
    left: Element
    right: Element


class Element:
    """Coefficients, if any, plus products that are still to be taken."""

    __slots__ = ("__weakref__", "_base", "_lent", "_ring", "_spectrum", "_terms")

    def __init__(self, ring: TransformRing, base: Residues | None, terms: tuple[_Term, ...] = ()) -> None:
        self._ring = ring
        self._base = base
        self._terms = terms
        self._lent = False
        self._spectrum: Floats | None = None

    def __add__(self, other: Element) -> Element:
        return self._plus(other, 1)

    def __sub__(self, other: Element) -> Element:
        return self._plus(other, -1)

    def __neg__(self) -> Element:
        return self * -1

    def __mul__(self, other: Element | nmod | int) -> Element:
        if isinstance(other, Element):
            # Settle the factors now, so that no chain of pending products grows.
            self.values(), other.values()
            return Element(self._ring, None, (_Term(1.0, self, other),))
        p = self._ring.prime
        return Element(self._ring, linear.scaled(self.values(), balanced(other, p), p))

    def values(self) -> Residues:
        """The coefficients of 1, u, u², …, and zeros up to a whole vector."""
        if self._terms:
            products = self._ring.sum_of_products(self._terms)
            self._base, self._terms = self._sum(self._base, products, 1), ()
        assert self._base is not None
        return self._base

    def spectrum(self) -> Floats:
        if self._spectrum is not None:
            return self._spectrum
        self._spectrum = spectrum = self._ring.spectrum(self.values())
        holders = self._ring.spectrum_holders
        holders.append(ref(self))
        if len(holders) > _KEPT_SPECTRA and (oldest := holders.popleft()()):
            oldest._spectrum = None
        return spectrum

    def _plus(self, other: Element, sign: int) -> Element:
        for element in (self, other):
            # Pending products go into one sum only, or each sum would take them again.
            if element._lent or len(element._terms) > transforms.MOST_TERMS // 2:
                element.values()
            element._lent = True
        terms = (*self._terms, *(_Term(sign * term.sign, term.left, term.right) for term in other._terms))
        return Element(self._ring, self._sum(self._base, other._base, sign), terms)

    def _sum(self, a: Residues | None, b: Residues | None, sign: int) -> Residues | None:
        if a is None or b is None:
            return a if b is None else b if sign > 0 else -b
        return linear.added(a, b, sign, self._ring.prime)


class TransformRing:
    """Polynomials modulo a monic χ, with Barrett's reduction."""

    def __init__(self, chi: nmod_poly) -> None:
        self.prime = p = chi.modulus()
        self.size = size = chi.degree()
        self.spectrum_holders: deque[ref[Element]] = deque()
        self._width = padded(size)
        self._half = transforms.SHORTEST
        while self._half <= self._width:
            self._half *= 2
        self._roots = transforms.root_table(2 * self._half)
        self._weights = transforms.remainder_weights(p)
        self._chi = to_residues(chi.coeffs(), p)
        self._chi_spectrum = transforms.forward(self._chi, self._half, self._roots)
        # 1/χ = Σ series[k]/u^(size+k), so backwards it is the quotient of u^(2·size) by χ.
        series = chi.reverse().inverse_series_trunc(size + 1)
        self._reciprocal = self.spectrum(to_residues(reversed(_coefficients(series, size + 1)), p))

    def element(self, polynomial: nmod_poly) -> Element:
        """A polynomial of lower degree than χ."""
        return Element(self, to_residues(polynomial.coeffs(), self.prime, self.size))

    def coefficients(self, element: Element) -> list[nmod]:
        return [nmod(value, self.prime) for value in element.values()[: self.size].tolist()]

    def inverse(self, element: Element) -> Element | None:
        values = euclid.inverse_modulo(element.values(), self._chi, self.prime)
        return None if values is None else Element(self, values)

    def pairings(
        self, weight: Element, lefts: Sequence[Element], rights: Sequence[Element]
    ) -> list[list[nmod]]:
        """The coefficient of u^(size-1) in each weight·left·right."""
        duals = np.empty((len(lefts), self.size), np.int64)
        for dual, left in zip(duals, lefts, strict=True):
            # The coefficient for right = u^k is that of 1/u^(k+1) in weight·left/χ.
            product = self._product(self.spectrum((weight * left).values()), self._reciprocal)
            dual[::-1] = self._coefficients(product, self.size, self._width)[: self.size]
        columns = empty(self.size * padded(len(rights))).reshape(self.size, -1)
        columns[:, len(rights) :] = 0
        for column, right in enumerate(rights):
            columns[:, column] = right.values()[: self.size]
        table = linear.matrix_product(duals, columns, self.prime)[:, : len(rights)]
        return [[nmod(value, self.prime) for value in row] for row in table.tolist()]

    def spectrum(self, values: Residues) -> Floats:
        return transforms.forward(values, 2 * self._half, self._roots)

    def sum_of_products(self, terms: Sequence[_Term]) -> Residues:
        size, width, half, p = self.size, self._width, self._half, self.prime
        total = empty(6 * half).view(np.float64)
        for k, (sign, left, right) in enumerate(terms):
            transforms.accumulate_product(total, k > 0, sign, left.spectrum(), right.spectrum())
        whole = self._coefficients(total, 0, half + width)
        quotient = self._product(self.spectrum(whole[size : size + width]), self._reciprocal)
        # The remainder is short, so whole - quotient·χ may be taken modulo u^half - 1.
        short = transforms.forward(self._coefficients(quotient, size, width), half, self._roots)
        multiple = self._coefficients(self._product(short, self._chi_spectrum), 0, width)
        return linear.added(linear.added(whole[:width], whole[half:], 1, p), multiple, -1, p)

    def _product(self, spare: Floats, other: Floats) -> Floats:
        product = empty(len(spare)).view(np.float64)
        transforms.accumulate_product(product, False, 1.0, spare, other)
        return product

    def _coefficients(self, spectrum: Floats, begin: int, size: int) -> Residues:
        return transforms.backward(spectrum, begin, size, self._roots, self._weights, self.prime)


def _coefficients(polynomial: nmod_poly, length: int) -> list[nmod]:
    return polynomial.coeffs() + [0] * (length - len(polynomial))
