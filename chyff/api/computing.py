"""What the calls share: from a request to its values at a point, or to its formula."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from chyff.api.repeated import kept_request
from chyff.engine.exact import Value
from chyff.engine.quantities import Quantity
from chyff.engine.run import Options, running
from chyff.engine.solutions import Solutions
from chyff.engine.values import array_at
from chyff.errors import InputError
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.notices import warn
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.lines import VECTORS, Line, line_at
from chyff.reading.keywords import POINT_FLAGS, PointKeywords, PointOptions
from chyff.reading.points import announced
from chyff.results.result import Result
from chyff.results.values import read_for, read_many_for, shaped, shaped_many
from chyff.rounded.value import RoundedValue, caution
from chyff.subjects.commands import request_of
from chyff.subjects.requests import Request
from chyff.subjects.subject import Subject
from chyff.theories import check_massive

if TYPE_CHECKING:
    from chyff.reading.many import ManyReadings

PointSource: TypeAlias = (
    Point
    | RoundedPoint
    | Solutions
    | Kinematics
    | str
    | os.PathLike[str]
    | Mapping[Any, Any]
    | Sequence[Any]
    | NDArray[Any]
)
"""What `at` may be."""

Place: TypeAlias = "Point | RoundedPoint | Solutions | ManyReadings"
"""A point, or many, that have been read and checked."""

AnyValue: TypeAlias = Value | RoundedValue


class CallOptions(Options, PointKeywords, total=False):
    """The keywords of every call: how it runs, and how its point is read."""

    method: str


def call(command: str, legs: int, *argument: Any, at: Any, options: CallOptions, **keywords: Any) -> Any:
    """A Python call, from its arguments to its answer."""
    method, where, how = split(options)
    request = kept_request(command, legs, *argument, method=method, pair=where.pair, **keywords)
    return answer(*settled(request, at, where), how)


def settled(request: Request, at: Any, where: PointOptions) -> tuple[Request, Place | None]:
    """`located`, with the request for a fermion pair if the point has one that the caller did not name."""
    place, subject = located(request, at, where), request.subject
    if place is not None and subject.theory and not subject.pair and (line := line_of(place)).has_spinors:
        check_massive(subject.theory, line)
        request = replace(request_of(replace(subject, pair=line.name)), method=request.method)
    return request, place


def split(options: CallOptions) -> tuple[str, PointOptions, Options]:
    """The method, what is said about the point, and how the job runs."""
    how: dict[str, Any] = dict(options)
    where = PointOptions(**{name: how.pop(name) for name in POINT_FLAGS if name in how})
    return how.pop("method", "auto"), where, cast(Options, how)


def located(request: Request, at: Any, where: PointOptions) -> Place | None:
    """The point of a request, or None for its formula. Options that do not go with either are refused."""
    if at is None:
        _check_no_point(request, where)
        check_formula(request)
        return None
    request.check_values()
    if many := read_many_for(request.subject, at, where):
        return many
    source = at.point if isinstance(at, Solutions) else at
    point = announced(read_for(request.subject, source, where))
    # The quantities at a Solutions share its algebra, unless the options have made it another point.
    return at if point is source else point


def line_of(place: Place) -> Line:
    """The line that the points were read with."""
    if isinstance(place, Point | RoundedPoint | Solutions):
        return line_at(place.point if isinstance(place, Solutions) else place)
    points = place.points
    lines = set(map(line_at, points if isinstance(points, list) else points[:1])) or {VECTORS}
    if len(lines) > 1:
        raise InputError("the points must all have the same pair")
    return lines.pop()


def check_formula(request: Request) -> None:
    """Refuse a formula that is known to be out of reach."""
    if request.expand:
        from chyff.results.expansion import check_expansion

        check_expansion(request.subject)
    request.check_formula()


def answer(request: Request, place: Place | None, how: Options) -> Any:
    """A Result if there is no point. Else one value, the rows of a matrix, or the array of all numerators."""
    subject = request.subject
    if place is not None:
        return shaped_values(subject, request.quantity, request.name, place, how, request.method)
    with running(request.formula_name, how) as run:
        formulas, probes = request.formulas(run)
    result = Result(subject, tuple(formulas), probes)
    return result.expand() if request.expand else result


def shaped_values(
    subject: Subject, quantity: Quantity, name: str, place: Place, how: Options, method: str
) -> Any:
    """The values of a quantity in the shape of a subject, at one point or at many."""
    if subject.terms or subject.alpha_prime:
        from chyff.results.strings import many_floats, normalisations

        one = place.point if isinstance(place, Solutions) else place
        name += normalisations([one] if isinstance(one, Point | RoundedPoint) else one.points)
    if isinstance(place, Point | RoundedPoint | Solutions):
        found = array(quantity, name, place, how, method)
        return found if subject.every else shaped(subject, found.tolist())
    from chyff.engine.many import many_values

    # The store's keys tell the points apart, so it stays good when points are added.
    with running(f"{name} at many points", how) as run:
        if not quantity.rational:
            return shaped_many(subject, many_floats(quantity, place.points, run.derived(name)), place.box)
        return shaped_many(subject, many_values(quantity, place.points, run.derived(name), method), place.box)


def array(
    quantity: Quantity, name: str, place: Point | RoundedPoint | Solutions, how: Options, method: str
) -> NDArray[Any]:
    """The values, as uint64, Fractions or RoundedValues. `name` tells the job from others in a store."""
    point = place.point if isinstance(place, Solutions) else place
    if isinstance(point, RoundedPoint) or not quantity.rational:
        from chyff.rounded.quantities import quantity_values

        with running(f"{name} at a rounded point", how) as run:
            found = quantity_values(quantity, point, run.derived(name), method)
        warn(caution(found))
        return np.fromiter(found, object, len(found))
    # Only a store needs the fingerprint, which takes longer than a value on the lanes.
    job = name if how.get("store") is None else f"{name} at the point {point._fingerprint}"
    with running(job, how) as run:
        if isinstance(place, Solutions):  # its quantities share their primes
            return array_at(quantity, place, run, method)
        # The primes depend on the expression too, so its numbers cannot be made of them.
        return array_at(quantity, point, run.derived(name), method)


def _check_no_point(request: Request, where: PointOptions) -> None:
    given = where.given
    if given.pop("pair", None) is not None and not request.subject.pair:
        raise InputError("a pair needs --at here: only amplitudes and numerators have formulas for a pair")
    if checked_normalisation(given.pop("normalisation", "rational")) != "rational":
        raise InputError(
            "a formula has s_ij = k_i·k_j: the textbook normalisation is for its value at a point"
        )
    if given.keys() & {"mass", "mass_squared"}:
        raise InputError(
            "a mass belongs to a point. For a formula give the pair alone: it holds for any mass"
        )
    if given:
        raise InputError(
            f"{next(iter(given))} describes the point of --at (at= in Python), and there is none. "
            "`chyff point` makes one"
        )
