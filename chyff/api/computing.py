"""What the calls share: from a definition to its values at a point, or to its formula."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from chyff.api.pairs import with_pair
from chyff.engine.exact import Value, fingerprint
from chyff.engine.plan import methods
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
from chyff.reading.building import PointKeywords, PointOptions
from chyff.reading.points import announced, read
from chyff.results.result import Result
from chyff.results.values import shaped
from chyff.rounded.value import RoundedValue, caution
from chyff.subjects.definition import Definition, redefine
from chyff.subjects.subject import PairSubject, Subject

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

AnyValue: TypeAlias = Value | RoundedValue


class CallOptions(Options, PointKeywords, total=False):
    """The keywords of every call: how it runs, and how its point is read."""


def compute(definition: Definition, at: Any, options: CallOptions, method: str = "auto") -> Any:
    subject, quantity, expression = definition
    if at is not None:
        return shaped(subject, values(quantity, str(subject), at, options, method, subject))
    from chyff.analytic.integral import formulas

    methods(quantity, method)
    if options.get("pair") is not None and not hasattr(subject, "pair"):
        raise InputError("pair needs a point here: only amplitudes and numerators have formulas for a pair")
    how = for_formula(options)
    if isinstance(subject, PairSubject):
        return with_pair(subject, lambda: compute(redefine(subject.massless), None, {**how}, method))
    with running(str(subject), how) as run:
        found, probes = formulas(quantity, expression, run.derived(subject), method)
    return Result(subject, tuple(found), probes)


def values(
    quantity: Quantity,
    name: str,
    at: Any,
    options: CallOptions,
    method: str = "auto",
    subject: Subject | None = None,
) -> list[Any]:
    return array(quantity, name, at, options, method, subject).tolist()


def array(
    quantity: Quantity,
    name: str,
    at: Any,
    options: CallOptions,
    method: str = "auto",
    subject: Subject | None = None,
) -> NDArray[Any]:
    """Of uint64, Fractions or RoundedValues.

    `name` tells the job from others in a store. It leaves out the method, so either resumes the other.
    The `subject` says which pair the point is read with, and whether it may have a mass.
    """
    methods(quantity, method)
    how, reading = _split(options)
    source = at.point if isinstance(at, Solutions) else at
    reading["pair"] = getattr(subject, "pair", None) or reading.get("pair")
    place = announced(read(source, PointOptions(quantity.legs, **reading)))
    if subject is not None and place.mass_squared:
        subject.check_mass()
    if isinstance(place, RoundedPoint):
        from chyff.rounded.quantities import quantity_values

        with running(f"{name} at a rounded point", how) as run:
            found = quantity_values(quantity, place, run.derived(name), method)
        warn(caution(found))
        return np.fromiter(found, object, len(found))
    with running(f"{name} at the point {fingerprint(place)}", how) as run:
        if isinstance(at, Solutions) and place is source:  # its quantities share their primes
            return array_at(quantity, at, run, method)
        # The primes depend on the expression too, so its numbers cannot be made of them.
        return array_at(quantity, place, run.derived(name), method)


def for_formula(options: CallOptions) -> Options:
    """The keywords of a call without a point."""
    how, reading = _split(options)
    if checked_normalisation(reading.pop("normalisation", None) or "rational") != "rational":
        raise InputError(
            "a formula has s_ij = k_i·k_j: the textbook normalisation is for its value at a point"
        )
    reading.pop("pair", None)  # which the subject has
    if any(reading.get(key) is not None for key in ("mass", "mass_squared")):
        raise InputError(
            "a mass belongs to a point. For a formula give the pair alone: it holds for any mass"
        )
    if given := [key for key, value in reading.items() if value is not None]:
        raise InputError(f"{given[0]} describes the point of `at`, and there is none")
    return how


def listed_orders(orders: Any) -> list[Any]:
    """From None, one order, or several."""
    if not isinstance(orders, Iterable) or isinstance(orders, str):
        return [] if orders is None else [orders]
    listed = list(orders)
    return [listed] if listed and isinstance(listed[0], Integral) else listed


def _split(options: CallOptions) -> tuple[Options, dict[str, Any]]:
    reading = {key: value for key, value in options.items() if key in PointKeywords.__annotations__}
    return cast(Options, {key: value for key, value in options.items() if key not in reading}), reading
