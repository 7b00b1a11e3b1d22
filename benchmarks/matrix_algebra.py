"""The algebra as the paper has it: FLINT matrices in the canonical basis, from the full local duality."""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod, nmod_mat

from chyff.duality.monomials import factorials
from chyff.duality.operators import LocalDuality
from chyff.duality.prepared import canonical_exponents, lowest_order, monomial_residue
from chyff.duality.reduction import multiplication_matrices
from chyff.kinematics.point import Point


class MatrixAlgebra:
    """The element q is the inverse of the reduction matrix M_q. It reaches eight legs."""

    def __init__(self, point: Point) -> None:
        self.kinematics = point.kinematics()
        *self._sigmas, self.one = multiplication_matrices(point)
        prime, lowest = self.one.modulus(), lowest_order(point.legs)
        basis = canonical_exponents(point.legs)
        self._residues = nmod_mat([[monomial_residue(self.kinematics, gamma)] for gamma in basis], prime)
        # The function 1 is σ_0^m0, and the D_i of order m0 read off its coordinates.
        unit = (0,) * (point.legs - 3) + (lowest,)
        coordinates = [d.coefficients[unit] for d in LocalDuality(point, lowest).operators]
        self._unit = nmod_mat([coordinates], prime) * (nmod(factorials(unit), prime) / factorials(basis[0]))

    def sigma(self, leg: int) -> nmod_mat:
        return self._sigmas[leg - 2]

    def inverse(self, element: nmod_mat) -> nmod_mat:
        return element.inv()

    def residues(self, lefts: Sequence[nmod_mat], rights: Sequence[nmod_mat]) -> list[list[nmod]]:
        columns = [right * self._residues for right in rights]
        return [[(row * column)[0, 0] for column in columns] for row in (self._unit * left for left in lefts)]
