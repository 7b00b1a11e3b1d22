"""Squares of amplitudes, summed over colours and helicities: at one point, or at an array of real momenta."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from chyff.api.computing import AnyValue, CallOptions, PointSource, call
from chyff.api.floats import FloatJob, real_array
from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.floats import METRIC, Floats
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.notices import warn
from chyff.reading.flavours import processes
from chyff.reading.keywords import MomentaKeywords, PointOptions
from chyff.subjects.commands import ask
from chyff.subjects.requests import Request

# A quark whose p² is below this part of E² is massless, but for rounding.
_LEAST_MASS = 1e-6


def square(
    legs: int, *, at: PointSource, colours: int = 3, average: bool = False, **options: Unpack[CallOptions]
) -> AnyValue:
    """Σ|M|² at g = 1 in the textbook normalisation, summed over all colours of SU(`colours`).

    The legs are gluons or, with `pair="fermion"`, a quark, n - 2 gluons and an antiquark. The particle codes
    of an event say which, and any other particle is an InputError. It is summed over the helicities unless
    `helicities` gives them, and reaches eight legs, or nine at one helicity. `average` averages over the two
    incoming legs, and divides by the symmetry factor of the outgoing gluons.

    The point must have four-dimensional momenta or spinors. The value is exact at an exact point, and a
    `RoundedValue` at a rounded one. The other keywords are those of `amplitude`. PoleError where an s_I is 0.

    >>> beams, jets = [[-5, 0, 0, -5], [-5, 0, 0, 5]], [[5, 5, 0, 0], [5, -5, 0, 0]]
    >>> square(4, at=beams + jets, metric="+---", average=True)  # gg → gg at right angles
    Fraction(243, 16)
    >>> square(4, at=[jets[0], *beams, jets[1]], metric="+---", average=True, pair="fermion")
    Fraction(7, 48)
    """
    choice = {"helicities": options.get("helicities"), "colours": colours, "average": average}
    return call("square", legs, at=at, options=options, **choice)


class SquareKeywords(MomentaKeywords, total=False):
    colours: int
    average: bool
    codes: ArrayLike | None


@overload
def squares(
    legs: int,
    momenta: ArrayLike,
    helicities: Any = None,
    *,
    errors: Literal[False] = False,
    **options: Unpack[SquareKeywords],
) -> Floats: ...
@overload
def squares(
    legs: int,
    momenta: ArrayLike,
    helicities: Any = None,
    *,
    errors: Literal[True],
    **options: Unpack[SquareKeywords],
) -> tuple[Floats, Floats]: ...
def squares(
    legs: int,
    momenta: ArrayLike,
    helicities: Any = None,
    *,
    errors: bool = False,
    colours: int = 3,
    average: bool = False,
    codes: ArrayLike | None = None,
    **options: Unpack[MomentaKeywords],
) -> Floats | tuple[Floats, Floats]:
    """`square` at each of many points, as floats that are right to 1e-8.

    `momenta`, `errors` and the keywords for the points are those of `amplitudes`, and so are NaN and the
    warning for a point that has no value. `helicities` are one row, for all the points.

    With the `codes` of `read_events`, each point is its own process. Its quark line goes first and last, and
    has the `mass`, or else the mass that the momenta show. A point with other particles gives NaN.

    >>> import chyff
    >>> events = chyff.read_events("tests/data/inputs/top-pair.lhe")
    >>> f"{squares(5, events.momenta, codes=events.codes, average=True)[0]:.4e}"
    '1.2613e-03'
    """
    if unknown := options.keys() - MomentaKeywords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    pair = options.get("pair")
    request = ask("square", legs, pair=pair, helicities=helicities, colours=colours, average=average)
    said = PointOptions(request.subject.legs, None, METRIC, None, "textbook", square=True, **options)
    if codes is None:
        if pair is None and squared_mass(said.mass, said.mass_squared, Field(None)):
            raise InputError('gluons have no mass: give pair="fermion", or the codes')
        values, bounds = FloatJob(request, momenta, said)(errors)
    else:
        values, bounds = _by_process(request, momenta, codes, said, errors)
    return (values.real.copy(), bounds) if errors else values.real.copy()


def _by_process(
    request: Request, momenta: ArrayLike, codes: ArrayLike, options: PointOptions, errors: bool
) -> tuple[Any, Floats]:
    if options.reorder is not None:
        raise InputError("the codes decide the order of the legs, so they do not go with reorder")
    whole = FloatJob(request, momenta, options)
    given, numbers = whole.momenta, real_array(codes, "codes", (request.subject.legs,))
    if len(numbers) != len(given) or (numbers != np.rint(numbers)).any():
        raise InputError(f"the codes must be whole numbers, with a row for each of the {len(given):,} points")
    values, bounds, notes = np.full(len(given), np.nan), np.full(len(given), np.nan), whole.notes
    for places, said in processes(numbers.astype(np.int64), given, options):
        if isinstance(said, InputError):
            notes.append(
                f"{len(places):,} of {len(given):,} points give NaN, first point {places[0]}: {said}"
            )
            continue
        job = FloatJob(request, given[places], _with_mass(said, given[places]), numbers=places)
        found, bounds[places] = job.values(errors)
        values[places], notes = found.real, notes + job.notes
    if notes:
        warn("; ".join(notes))
    return values, bounds


def _with_mass(options: PointOptions, momenta: Floats) -> PointOptions:
    """Gluons have none. Quarks have the mass that was given, or else the median of their own."""
    if options.reorder is None:
        return replace(options, mass=None, mass_squared=None)
    if options.mass is not None or options.mass_squared is not None or options.massless:
        return options
    quarks = momenta[:, [options.reorder[0] - 1, options.reorder[-1] - 1]].astype(float) ** 2
    with np.errstate(all="ignore"):
        squares, shares = np.median(quarks @ METRIC), np.median(quarks @ METRIC / quarks[:, :, 0])
    return replace(options, mass_squared=float(squares)) if shares > _LEAST_MASS else options
