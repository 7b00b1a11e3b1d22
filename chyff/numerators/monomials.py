"""Monomials in the independent ε·ε and ε·k, and the polarisations that single one out."""

from __future__ import annotations

from chyff.errors import InputError
from chyff.integrands.blocks import EE, EK
from chyff.integrands.expression import Integrand, Product
from chyff.kinematics.invariants import Kinematics, polarization_coordinates
from chyff.kinematics.point import Point


def probing_point(point: Point, monomial: Integrand) -> Point:
    """The point's momenta, with each factor of the monomial one and every other coordinate zero.

    A function that is linear in each polarisation takes there the value of that monomial's coefficient.
    """
    legs, coordinates = point.legs, polarization_coordinates(point.legs)
    chosen, polarized = set(), []
    for base, exponent in monomial.factors if isinstance(monomial, Product) else [(monomial, 1)]:
        if not isinstance(base, EK | EE) or exponent != 1:
            raise InputError(f"{monomial} is not a product of ek(i,j) and ee(i,j)")
        i, j = base.labels if isinstance(base, EK) else sorted(base.labels)
        if (base.name, i, j) not in coordinates:
            raise InputError(
                f"{base} is not independent: momentum conservation removes ek(i,{legs}) and ek({legs},{legs - 1})"
            )
        chosen.add((base.name, i, j))
        polarized += [i] if isinstance(base, EK) else [i, j]
    if sorted(polarized) != list(range(1, legs + 1)):
        raise InputError(f"{monomial} must hold the polarisation of each of the {legs} legs once")
    momenta = point.kinematics().tables["kk"]
    units = [int(coordinate in chosen) for coordinate in coordinates]
    tables = Kinematics.from_coordinates(legs, [0] * (legs * (legs - 3) // 2), units).tables
    exact = momenta if point.prime is None else {pair: int(value) for pair, value in momenta.items()}
    return Point(legs, exact, tables["ek"], tables["ee"], prime=point.prime)
