"""Amplitudes at an array of real momenta, as event generators and integrators ask for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chyff.engine.plan import float_threads
from chyff.engine.run import Run
from chyff.errors import InputError, PoleError
from chyff.kinematics.digits import checked_digits
from chyff.kinematics.field import Field
from chyff.kinematics.floats import METRIC, Floats, Integers
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.normalisation import checked_normalisation
from chyff.kinematics.notices import warn
from chyff.kinematics.scalars import shown
from chyff.kinematics.signs import helicity_signs
from chyff.lines import VECTORS
from chyff.reading.floats import FloatRows, outgoing, read_floats
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import checked_order
from chyff.reading.points import read
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.threads import share
from chyff.rounded.arrays import FloatAmplitude, FloatValues
from chyff.rounded.quantities import quantity_values
from chyff.rounded.traced import takes_helicities
from chyff.subjects.commands import ask
from chyff.subjects.orders import Orders
from chyff.subjects.requests import Request

# The temporary arrays of this many points stay in the cache, and they take 10 ms at ten legs.
_POINTS_AT_ONCE = 2048

Helicities: TypeAlias = str | ArrayLike | None
Values: TypeAlias = NDArray[np.complex128]


class EventKeywords(TypedDict, total=False):
    """Those keywords of `as_point` that `amplitudes` takes."""

    mass: Any
    mass_squared: Any
    pair: str | None
    digits: int | None
    reorder: str | Sequence[int] | None
    massless: bool | None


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
    of the momenta, and are reordered with them.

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
    request = ask("amplitude", legs, theory, order=orders, pair=options.get("pair"))
    legs, normalisation = request.subject.legs, checked_normalisation(normalisation or "rational")
    given, assumed = outgoing(_checked(momenta, legs))
    each = _helicities_of_each(helicities, given.shape[:2])
    said = PointOptions(legs, helicities if each is None else None, METRIC, None, normalisation, **options)
    polarized = _check_options(request, said, each is not None)
    job = _Job(request, given, each if polarized else None, said, errors and bool(said.massless))
    found = job.values()
    notes = [assumed] if assumed else []
    notes += [f"at {count:,} of {len(given):,} points, {note}" for note, count in job.notes.most_common()]
    if len(failed := np.flatnonzero(np.isnan(found.errors))):
        notes.append(
            f"{len(failed):,} of {len(given):,} points have no value, and give NaN. "
            f"The first is point {failed[0]}, counted from 0: {job.fault(int(failed[0]))}"
        )
    if notes:
        warn("; ".join([*notes, f"the normalisation is {normalisation}"]))
    return (found.values, found.errors + found.roundings) if errors else found.values


class _Job:
    """The usual points go to the kernels where those pay, and the others are done one by one."""

    def __init__(
        self,
        request: Request,
        momenta: NDArray[Any],
        helicities: Integers | None,
        options: PointOptions,
        estimate: bool,
    ) -> None:
        self._request, self._momenta, self._helicities = request, momenta, helicities
        self._options, self._estimate = options, estimate
        self._faults: dict[int, str] = {}
        self.notes = Counter[str]()

    def values(self) -> FloatValues:
        quantity, count = self._request.quantity, len(self._momenta)
        found, threads = FloatValues.missing(count), float_threads(quantity, count)
        sure, hopeless, notes = np.zeros(count, bool), np.zeros(count, bool), dict[int, Counter[str]]()

        def work(start: int) -> None:
            span = slice(start, start + _POINTS_AT_ONCE)
            helicities = None if self._helicities is None else self._helicities[span]
            rows = FloatRows(self._momenta[span].astype(float, copy=False), helicities)
            points, sure[span], hopeless[span], notes[start] = read_floats(rows, self._options, units=False)
            if threads and len(places := np.flatnonzero(sure[span])):
                found.put(start + places, self._kernels(points if sure[span].all() else points.at(places)))

        # The first piece records the tapes, which the threads would each do again.
        starts = range(0, count, _POINTS_AT_ONCE)
        share(work, starts[:1], 1)
        share(work, starts[1:], threads)
        self.notes = sum((notes[start] for start in starts), Counter[str]())
        for index in np.flatnonzero(np.isnan(found.errors) & (sure | ~hopeless)).tolist():
            self._alone(index, found, noted=sure[index])
        return found

    def fault(self, index: int) -> str:
        """Why a point has no value."""
        if index not in self._faults:
            self._alone(index, FloatValues.missing(index + 1), noted=True)
        return self._faults.get(index, "it is off shell")

    @property
    def _kernels(self) -> FloatAmplitude:
        recursion, textbook = self._request.quantity.recursion, self._options.normalisation == "textbook"
        assert isinstance(recursion, Recursion)
        return FloatAmplitude(
            recursion, self._request.subject.line or VECTORS, textbook, estimate=self._estimate
        )

    def _alone(self, index: int, found: FloatValues, noted: bool) -> None:
        content = {"momenta": self._momenta[index]}
        if self._helicities is not None:
            content["helicities"] = self._helicities[index].tolist()
        try:
            point, notes = read(content, self._options)
            if any(note.startswith("assumed") for note in notes):
                raise InputError(
                    "it is not written as the other points are, all outgoing and with the energy first"
                )
            [value] = quantity_values(self._request.quantity, point, Run(), estimate=self._estimate)
        except (PoleError, InputError) as error:
            self._faults[index] = str(error)
        else:
            found.values[index], found.errors[index] = value, value.error
            found.roundings[index] = value.rounding if self._estimate else 0
            self.notes.update(() if noted else notes)


def _check_options(request: Request, options: PointOptions, each_has_helicities: bool) -> bool:
    """Refuse now what every point would refuse. Returns whether the theory takes helicities."""
    subject, recursion, legs = request.subject, request.quantity.recursion, request.subject.legs
    polarized = not isinstance(recursion, Recursion) or takes_helicities(recursion)
    bare = subject.line is not None and not subject.line.polarized
    if massive := bool(squared_mass(options.mass, options.mass_squared, Field(None))):
        subject.check_mass()
        if polarized and not bare:
            raise InputError('massive vectors have no helicities: give pair="scalar", or use `amplitude`')
    if options.helicities is not None:
        helicity_signs(options.helicities, legs, bare or massive)
    elif polarized and not each_has_helicities:
        example = "-" + "+" * (legs - 3) if bare else "--" + "+" * (legs - 2)
        raise InputError(f"{subject.expression} needs helicities, such as {example!r}")
    if options.digits is not None:
        checked_digits(options.digits)
    if options.reorder is not None:
        checked_order(options.reorder, legs)
    if options.massless not in (None, True):
        raise InputError(f"massless must be true or false, not {shown(options.massless)}")
    return polarized


def _helicities_of_each(helicities: Any, shape: tuple[int, ...]) -> Integers | None:
    """None if they are one row, for all the points."""
    try:
        array = np.asarray(helicities)
    except ValueError:
        return None
    if array.ndim < 2:
        return None
    if array.shape != shape or array.dtype.kind not in "iuf" or not np.isin(array, (-1, 0, 1)).all():
        raise InputError(f"helicities for each point must be 1, -1 or 0, in an array of the shape {shape}")
    return array.astype(np.int64)


def _checked(momenta: ArrayLike, legs: int) -> NDArray[Any]:
    """Single precision is kept, since it tells how many digits the numbers have."""
    try:
        array = np.asarray(momenta)
        if array.dtype.kind in "iuO":
            array = array.astype(float)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"the momenta must be real numbers, in the shape (points, {legs}, 4)") from None
    if array.dtype.kind != "f":
        raise InputError(f"the momenta must be real numbers, not {array.dtype.name}")
    if array.shape[1:] != (legs, 4):
        raise InputError(f"the momenta must have the shape (points, {legs}, 4), not {array.shape}")
    return array
