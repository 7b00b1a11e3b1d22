"""Random points that keep their vectors, as a fermion pair and a square need them."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.four_vectors import FourVectors
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.point import Point
from chyff.kinematics.sampling import SPLIT_METRIC, random_massive_momenta, random_spinors
from chyff.kinematics.scalars import checked_legs, checked_prime
from chyff.kinematics.signs import helicity_signs, spelled
from chyff.reading.keywords import PointOptions
from chyff.reading.options import AnyPoint
from chyff.reading.points import needs_vectors, read


def random_with_pair(
    legs: int, seed: int, said: dict[str, Any], pair: str | None, spinors: bool, loop: Any
) -> Point:
    """`chyff.point` with one of its last keywords. What else it was given is `said`."""
    if loop is not False:
        raise InputError("a random point with a loop momentum takes neither a pair nor spinors")
    options = PointOptions(**said, pair=pair)
    if spinors or needs_vectors(options):
        point = random_vectors(legs, seed, options)
    else:
        point = read(Point.random(legs, seed=seed, **said), PointOptions(pair=pair)).point
    if not isinstance(point, Point):
        raise InputError(
            "the spinors of an exact point need a rational mass, and mass_squared has no such root"
        )
    return point


def random_vectors(legs: int, seed: int, options: PointOptions) -> AnyPoint:
    """A point whose file holds its spinors or, with a mass, its momenta in the metric +-+-."""
    legs, prime = checked_legs(legs), None if options.prime is None else checked_prime(options.prime)
    content: dict[str, Any]
    if square := squared_mass(options.mass, options.mass_squared, Field(None)):
        momenta = random_massive_momenta(legs, seed, prime, Fraction(square))
        content = {"metric": SPLIT_METRIC, "momenta": momenta}
    else:
        content = dict(zip(("angles", "squares"), random_spinors(legs, seed, prime), strict=True))
    point = read(content, options).point
    if not isinstance(point, Point) or point._written:
        return point
    if point._scalars:
        raise InputError("a scalar pair needs no spinors: leave out one of the two")
    content = FourVectors(point, "a file of spinors").content
    if options.helicities is not None:
        signs = spelled(helicity_signs(options.helicities, legs, bool(square)))
        content["helicities"] = f"0{signs[1:-1]}0" if square else signs
    return point._from(content, written=True)
