"""Monomials in the independent ε·ε and ε·k, and the polarisations that single one out."""

from __future__ import annotations

from chyff.errors import InputError
from chyff.integrands.blocks import EE, EK
from chyff.integrands.expression import Integrand, Product
from chyff.kinematics.invariants import Kinematics, polarization_coordinates
from chyff.lines import Line


def probing_polarizations(legs: int, monomial: Integrand, line: Line) -> Kinematics:
    """Each factor of the monomial is one, and every other coordinate zero.

    A function that is linear in each polarisation takes there the value of that monomial's coefficient.
    """
    if line.has_spinors:
        raise InputError(
            f"the numerator of a {line.name} pair holds spinors, and so is no sum of such monomials"
        )
    coordinates = polarization_coordinates(legs)
    chosen, polarized = set(), []
    for base, exponent in monomial.factors if isinstance(monomial, Product) else [(monomial, 1)]:
        if not isinstance(base, EK | EE) or exponent != 1:
            raise InputError(f"{monomial} is not a product of ek(i,j) and ee(i,j)")
        i, j = base.labels if isinstance(base, EK) else sorted(base.labels)
        if (base.name, i, j) not in coordinates:
            raise InputError(
                f"{base} is not independent: momentum conservation removes "
                f"ek(i,{legs}) and ek({legs},{legs - 1})"
            )
        chosen.add((base.name, i, j))
        polarized += [i] if isinstance(base, EK) else [i, j]
    if line.polarized and sorted(polarized) != list(range(1, legs + 1)):
        raise InputError(f"{monomial} must hold the polarisation of each of the {legs} legs once")
    if not line.polarized and sorted(polarized) != list(range(2, legs)):
        raise InputError(
            f"{monomial} must hold the polarisation of each of the legs 2 to {legs - 1} once: "
            f"legs 1 and {legs} are {line.name}s, and have none"
        )
    units = [int(coordinate in chosen) for coordinate in coordinates]
    return line.tables(Kinematics.from_coordinates(legs, [0] * (legs * (legs - 3) // 2), units))
