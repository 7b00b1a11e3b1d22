"""Amplitudes at an array of real momenta, as event generators and integrators ask for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chyff.api.floats import FloatJob, real_array
from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.floats import METRIC, Floats, Integers
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.signs import helicity_signs
from chyff.reading.keywords import MomentaKeywords, PointOptions
from chyff.recursion.amplitudes import Recursion
from chyff.rounded.traced import takes_helicities
from chyff.subjects.commands import ask
from chyff.subjects.orders import Orders
from chyff.subjects.requests import Request

Helicities: TypeAlias = str | ArrayLike | None
Values: TypeAlias = NDArray[np.complex128]


class EventKeywords(MomentaKeywords, total=False):
    """Those keywords of `amplitude` that `amplitudes` takes, and its loop momenta."""

    loop: str | Sequence[str] | None
    dimension: int | None
    loop_momenta: ArrayLike | None
    alpha_prime: Any


@overload
def amplitudes(
    legs: int,
    theory: str,
    momenta: ArrayLike,
    helicities: Helicities = None,
    orders: Orders = None,
    normalisation: str | None = None,
    *,
    errors: Literal[False] = False,
    **options: Unpack[EventKeywords],
) -> Values: ...
@overload
def amplitudes(
    legs: int,
    theory: str,
    momenta: ArrayLike,
    helicities: Helicities = None,
    orders: Orders = None,
    normalisation: str | None = None,
    *,
    errors: Literal[True],
    **options: Unpack[EventKeywords],
) -> tuple[Values, Floats]: ...
def amplitudes(
    legs: int,
    theory: str,
    momenta: ArrayLike,
    helicities: Helicities = None,
    orders: Orders = None,
    normalisation: str | None = None,
    *,
    errors: bool = False,
    **options: Unpack[EventKeywords],
) -> Values | tuple[Values, Floats]:
    """A theory's amplitude at each of many points, as complex numbers that are right to 1e-8.

    `momenta` are floats of shape (points, legs, 4): E, x, y, z in the metric +---, all outgoing. A point is
    repaired first, as by `amplitude`, whose `helicities`, `orders`, `normalisation`, `mass`, `mass_squared`,
    `pair`, `digits`, `reorder` and `massless` these are. The normalisation is "rational" unless it is given.
    `helicities` may also have the shape (points, legs), as `read_events` gives them. Those belong to the rows
    of the momenta, and are reordered with them. A `loop`, with its `dimension`, needs `loop_momenta` of shape
    (points, 4). A string needs `alpha_prime`.

    With `errors`, an estimate of each value's absolute error comes too. It leaves out the input's own
    rounding, but with `massless` it counts the change of the momenta.

    A pole, or a point further off shell than its digits explain, gives NaN. The call then gives one
    ChyffWarning, which also says what was assumed and names the normalisation. Beams with positive energy, or
    the energy last, are recognised if the whole array has them. Other bad input raises InputError.

    >>> import numpy as np
    >>> angles = np.linspace(1, 2, 3)
    >>> jet = np.stack([np.ones(3), np.sin(angles), np.zeros(3), np.cos(angles)], axis=1)
    >>> momenta = np.stack([[[-1, 0, 0, -1]] * 3, [[-1, 0, 0, 1]] * 3, jet, jet * [1, -1, -1, -1]], axis=1)
    >>> values = amplitudes(4, "yang-mills", momenta, helicities="--++", normalisation="textbook")
    >>> np.allclose(abs(values), 2 / (1 + np.cos(angles)))  # s12/|s23|
    True
    """
    if unknown := options.keys() - EventKeywords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = dict(options)
    loop_momenta = given.pop("loop_momenta", None)
    asked = {key: given.pop(key, None) for key in ("loop", "dimension", "alpha_prime")}
    request = ask("amplitude", legs, theory, order=orders, pair=given.get("pair"), **asked)
    if (loop_momenta is None) == bool(request.subject.loop):
        raise InputError(
            "loop and loop_momenta go together: one names the particle, and one has ℓ for each point"
        )
    legs, normalisation = request.subject.legs, checked_normalisation(normalisation or "rational")
    each = _helicities_of_each(helicities)
    said = PointOptions(legs, helicities if each is None else None, METRIC, None, normalisation, **given)
    said = replace(said, loop=loop_momenta is not None)
    polarized = _check_states(request, said, each is not None)
    job = FloatJob(request, momenta, said)
    if each is not None:
        if each.shape != (shape := job.momenta.shape[:2]):
            raise InputError(f"helicities for each point must have the shape {shape}, not {each.shape}")
        job.others |= {"helicities": each} if polarized else {}
    if loop_momenta is not None:
        job.others["loop"] = real_array(loop_momenta, "loop momenta", (4,))
        if len(job.others["loop"]) != len(job.momenta):
            raise InputError(
                f"there are loop momenta for {len(job.others['loop'])} of {len(job.momenta)} points"
            )
        if not np.array_equal(np.abs(job.momenta), np.abs(np.asarray(momenta, float)), equal_nan=True):
            raise InputError("with loop momenta, the energy must be the first component")
    values, bounds = job(errors)
    return (values, bounds) if errors else values


def _check_states(request: Request, options: PointOptions, each_has_helicities: bool) -> bool:
    """Refuse now what every point would refuse. Returns whether the theory takes helicities."""
    subject, recursion, legs = request.subject, request.quantity.recursion, request.subject.legs
    polarized = (
        takes_helicities(recursion)
        if isinstance(recursion, Recursion)
        else getattr(recursion, "polarized", True)
    )
    bare = subject.line is not None and not subject.line.polarized
    if massive := bool(squared_mass(options.mass, options.mass_squared, Field(None))):
        subject.check_mass()
        if polarized and not bare:
            raise InputError('massive vectors have no helicities: give pair="scalar", or use `amplitude`')
    if subject.line is not None and subject.line.has_spinors:
        bare = massive = False  # every leg has a helicity
    if options.helicities is not None:
        helicity_signs(options.helicities, legs, bare or massive)
    elif polarized and not each_has_helicities:
        example = "-" + "+" * (legs - 3) if bare else "--" + "+" * (legs - 2)
        raise InputError(f"{subject.expression} needs helicities, such as {example!r}")
    return polarized


def _helicities_of_each(helicities: Any) -> Integers | None:
    """None if they are one row, for all the points."""
    try:
        array = np.asarray(helicities)
    except ValueError:
        return None
    if array.ndim < 2:
        return None
    if array.dtype.kind not in "iuf" or not np.isin(array, (-1, 0, 1)).all():
        raise InputError("helicities for each point must be 1, -1 or 0")
    return array.astype(np.int64)
