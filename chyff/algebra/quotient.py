"""The algebra as polynomials in u = σ_{n-2} modulo χ(u), at one point over F_p."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from flint import nmod, nmod_mat, nmod_poly

from chyff import cores
from chyff.algebra.krylov import dense_moments
from chyff.algebra.protocol import Element
from chyff.duality.pencil import pencil
from chyff.kinematics.invariants import Kinematics

# Loading numba and the kernels takes 0.4 s, and FLINT needs 14 ms for an amplitude at eight legs. At nine
# legs FLINT takes longer than the loading.
COMPILED_LEGS = 9
# Without the kernels, a point takes dense matrices of (n-3)! rows: a second at nine legs, minutes at ten.
MAX_DENSE_LEGS = 9
# Twelve legs would take hours, and some 20 GB.
ALGEBRA_LEGS = 11


class Ring(Protocol):
    """The arithmetic modulo χ, made from χ and a weight.

    The weight has Σ_k residue(u^k f)/u^(k+1) = (f·weight mod χ)/χ for every f.
    """

    def element(self, polynomial: nmod_poly) -> Element:
        """A polynomial of lower degree than χ."""

    def inverse(self, element: Element) -> Element | None:
        """1/element, or None if it has a factor in common with χ."""

    def residues(self, lefts: Sequence[Element], rights: Sequence[Element]) -> list[list[nmod]]:
        """The residue of each left times each right, in a row for each left. Neither list is empty."""


class FlintElement:
    """A polynomial modulo χ."""

    __slots__ = ("chi", "value")

    def __init__(self, value: nmod_poly, chi: nmod_poly) -> None:
        self.value = value
        self.chi = chi

    def __add__(self, other: FlintElement) -> FlintElement:
        return FlintElement(self.value + other.value, self.chi)

    def __sub__(self, other: FlintElement) -> FlintElement:
        return FlintElement(self.value - other.value, self.chi)

    def __neg__(self) -> FlintElement:
        return FlintElement(-self.value, self.chi)

    def __mul__(self, other: FlintElement | nmod | int) -> FlintElement:
        if isinstance(other, FlintElement):
            return FlintElement(self.value * other.value % self.chi, self.chi)
        return FlintElement(self.value * other, self.chi)


class FlintRing:
    """The `Ring` of FLINT's polynomials."""

    def __init__(self, chi: nmod_poly, weight: nmod_poly) -> None:
        self._chi = chi
        self._size = chi.degree()
        self._moments = weight.left_shift(2 * self._size) // chi

    def element(self, polynomial: nmod_poly) -> FlintElement:
        return FlintElement(polynomial, self._chi)

    def inverse(self, element: FlintElement) -> FlintElement | None:
        gcd, inverse, _ = element.value.xgcd(self._chi)
        return self.element(inverse) if gcd.degree() == 0 else None

    def residues(self, lefts: Sequence[FlintElement], rights: Sequence[FlintElement]) -> list[list[nmod]]:
        size, prime = self._size, self._chi.modulus()
        # Coefficient size-1-k of a dual is the residue of left·u^k.
        duals = [left.value.mul_low(self._moments, 2 * size).right_shift(size) for left in lefts]
        # Turning a polynomial into a row costs about as much as two products.
        if len(lefts) * len(rights) <= 2 * (len(lefts) + len(rights)):
            return [[(dual * right.value)[size - 1] for right in rights] for dual in duals]
        rows = nmod_mat([self._padded(dual)[::-1] for dual in duals], prime)
        return (rows * nmod_mat([self._padded(right.value) for right in rights], prime).transpose()).tolist()

    def _padded(self, polynomial: nmod_poly) -> list[nmod]:
        return polynomial.coeffs() + [nmod(0, polynomial.modulus())] * (self._size - len(polynomial))


class QuotientAlgebra:
    """F_p[u]/χ. Raises ZeroDivisionError at a point where u does not generate the algebra.

    `compiled` chooses between numba's kernels (from five legs) and FLINT; the values are the same. The
    kernels are the default from nine legs, and pay from eight once they are loaded. FLINT takes χ from
    `moments`.
    """

    def __init__(
        self,
        kinematics: Kinematics,
        *,
        compiled: bool | None = None,
        moments: Callable[[Kinematics], tuple[nmod_poly, list[nmod_poly]]] = dense_moments,
    ) -> None:
        self.kinematics = kinematics
        normalisation = pencil(kinematics.legs).top_residue(kinematics)
        self._ring: Ring
        if compiled is None:
            compiled = kinematics.legs >= COMPILED_LEGS and (
                kinematics.legs > MAX_DENSE_LEGS or cores.can_compile()
            )
        if compiled and kinematics.legs > 4:
            cores.require_compiler(f"the paper's method at {kinematics.legs} legs")
            from chyff.algebra.compiled.ring import TransformRing
            from chyff.algebra.compiled.wiedemann import sparse_moments

            chi, numerators = sparse_moments(kinematics)
            self._ring = TransformRing(chi, numerators[0] * normalisation)
        else:
            chi, numerators = moments(kinematics)
            self._ring = FlintRing(chi, numerators[0] * normalisation)
        self.chi = chi
        self.one = self._ring.element(chi**0)
        weight, *weighted = map(self._ring.element, numerators)
        unweight = self.inverse(weight)
        u = self._ring.element(nmod_poly([0, 1], chi.modulus()) % chi)
        self._sigmas = [*(element * unweight for element in weighted), u]

    def sigma(self, leg: int) -> Element:
        return self._sigmas[leg - 2]

    def inverse(self, element: Element) -> Element:
        inverse = self._ring.inverse(element)
        if inverse is None:
            raise ZeroDivisionError("the function vanishes on a solution")
        return inverse

    def residues(self, lefts: Sequence[Element], rights: Sequence[Element]) -> list[list[nmod]]:
        if not lefts or not rights:
            return [[] for _ in lefts]
        return self._ring.residues(lefts, rights)
