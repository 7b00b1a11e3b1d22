"""The algebra as polynomials in u = σ_{n-2} modulo χ(u), at one point over F_p."""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod, nmod_mat, nmod_poly

from chyff.algebra.krylov import Moments, dense_moments
from chyff.duality.pencil import pencil
from chyff.kinematics.invariants import Kinematics


class Polynomial:
    """A polynomial modulo χ."""

    __slots__ = ("chi", "value")

    def __init__(self, value: nmod_poly, chi: nmod_poly) -> None:
        self.value = value
        self.chi = chi

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial(self.value + other.value, self.chi)

    def __sub__(self, other: Polynomial) -> Polynomial:
        return Polynomial(self.value - other.value, self.chi)

    def __neg__(self) -> Polynomial:
        return Polynomial(-self.value, self.chi)

    def __mul__(self, other: Polynomial | nmod | int) -> Polynomial:
        if isinstance(other, Polynomial):
            return Polynomial(self.value * other.value % self.chi, self.chi)
        return Polynomial(self.value * other, self.chi)


class QuotientAlgebra:
    """F_p[u]/χ. Raises ZeroDivisionError at a point where u does not generate the algebra."""

    def __init__(self, kinematics: Kinematics, moments: Moments | None = None) -> None:
        self.kinematics = kinematics
        layout = pencil(kinematics.legs)
        normalisation = layout.top_residue(kinematics)
        chi, numerators = moments or dense_moments(kinematics)
        self.chi = chi
        self.size = layout.size
        self.one = Polynomial(chi**0, chi)
        # Σ_k residue(u^k f)/u^(k+1) = (f·weight mod χ)/χ for every f.
        weight, *weighted = (Polynomial(numerator, chi) for numerator in numerators)
        unweight = self.inverse(weight)
        u = Polynomial(nmod_poly([0, 1], chi.modulus()) % chi, chi)
        self._sigmas = [*(element * unweight for element in weighted), u]
        self._weight = weight * normalisation

    def sigma(self, leg: int) -> Polynomial:
        return self._sigmas[leg - 2]

    def inverse(self, element: Polynomial) -> Polynomial:
        gcd, inverse, _ = element.value.xgcd(self.chi)
        if gcd.degree() != 0:
            raise ZeroDivisionError("the function vanishes on a solution")
        return Polynomial(inverse, self.chi)

    def coefficients(self, element: Polynomial) -> list[nmod]:
        """The `size` coefficients of 1, u, u², …"""
        values = element.value.coeffs()
        return values + [self.kinematics.zero] * (self.size - len(values))

    def residues(self, lefts: Sequence[Polynomial], rights: Sequence[Polynomial]) -> list[list[nmod]]:
        weighted = [left * self._weight for left in lefts]
        if len(rights) < 3 or not lefts:
            return [[(left * right).value[self.size - 1] for right in rights] for left in weighted]
        size, prime = self.size, self.chi.modulus()
        series = self.chi.reverse().inverse_series_trunc(size)
        duals = [nmod_poly(self.coefficients(left)[::-1], prime).mul_low(series, size) for left in weighted]
        rows = nmod_mat([self.coefficients(Polynomial(dual, self.chi)) for dual in duals], prime)
        return (rows * nmod_mat([self.coefficients(right) for right in rights], prime).transpose()).tolist()
