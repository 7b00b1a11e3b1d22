"""One value at each of many points of floats: on kernels where those pay, and else point by point."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chyff import cores
from chyff.engine.plan import float_threads, kernels_pay
from chyff.engine.run import Run
from chyff.errors import InputError, PoleError
from chyff.kinematics.digits import checked_digits
from chyff.kinematics.floats import Floats, Integers
from chyff.kinematics.notices import warn
from chyff.kinematics.scalars import shown
from chyff.lines import VECTORS, line_named
from chyff.reading.floats import KNOWN_OPTIONS, FloatRows, outgoing, read_floats
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import checked_order
from chyff.reading.points import read
from chyff.recursion.amplitudes import Recursion
from chyff.recursion.threads import share
from chyff.rounded.arrays import ACCURACY, FloatAmplitude, FloatKernels, FloatValues
from chyff.rounded.fermions import FloatFermions
from chyff.rounded.quantities import quantity_values
from chyff.subjects.requests import Request
from chyff.summed.floats import FloatSquare
from chyff.summed.square import Square

# The temporary arrays of this many points stay in the cache, and they take 20 ms at ten legs.
_POINTS_AT_ONCE = 2048


def float_kernels(
    request: Request, options: PointOptions, points: int, accuracy: float, estimate: bool
) -> tuple[FloatKernels, int] | None:
    """The kernels of a request and their threads, if it has some that pay at so many points."""
    quantity, line = request.quantity, VECTORS if options.pair is None else line_named(options.pair)
    recursion = quantity.recursion
    if options.loop or not options.given.keys() <= KNOWN_OPTIONS:
        return None
    if isinstance(quantity, Square):
        pays = kernels_pay("recursion.kernels.floats", points * quantity.seconds_in_balls)
        return (FloatSquare(line, True, accuracy, estimate, quantity), cores.available()) if pays else None
    if not (isinstance(recursion, Recursion) and quantity.outputs == 1):
        return None
    if line.has_spinors != recursion.line_ends:  # a file has a pair that its task does not name
        return None
    threads, textbook = float_threads(quantity, points), options.normalisation == "textbook"
    kind = FloatFermions if line.has_spinors else FloatAmplitude
    return (kind(line, textbook, accuracy, estimate, recursion), threads) if threads else None


class FloatJob:
    """The options must have the legs, the metric and the normalisation."""

    def __init__(
        self, request: Request, momenta: ArrayLike, options: PointOptions, numbers: Any = None
    ) -> None:
        """`numbers` are what messages call the points, if those are a part of the caller's array."""
        if options.digits is not None:
            checked_digits(options.digits)
        if options.reorder is not None:
            checked_order(options.reorder, options.legs)
        if options.massless not in (None, True):
            raise InputError(f"massless must be true or false, not {shown(options.massless)}")
        self._request, self._options = request, options
        self.momenta, assumed = outgoing(real_array(momenta, "momenta", (request.subject.legs, 4)))
        self._numbers = range(len(self.momenta)) if numbers is None else numbers
        self.notes = [assumed] if assumed else []
        """What the user should know."""
        self.others: dict[str, NDArray[Any]] = {}
        """Further keys of a point file, with an entry for each point."""
        self._notes, self._faults = Counter[str](), dict[int, str]()

    def __call__(self, errors: bool) -> tuple[NDArray[np.complex128], Floats]:
        """The values and, if they are asked for, their errors. One warning says all there is to say."""
        found = self.values(errors)
        if self.notes:
            warn("; ".join([*self.notes, f"the normalisation is {self._options.normalisation}"]))
        return found

    def values(self, errors: bool) -> tuple[NDArray[np.complex128], Floats]:
        """The same, with more `notes` in the place of the warning."""
        count, estimate = len(self.momenta), errors and bool(self._options.massless)
        found, sure, hopeless = self._on_kernels(estimate)
        for index in np.flatnonzero(np.isnan(found.errors) & (sure | ~hopeless)).tolist():
            if value := self._alone(index, estimate, noted=sure[index]):
                found.put(index, value)
        self.notes += [
            f"at {times:,} of {count:,} points, {note}" for note, times in self._notes.most_common()
        ]
        if len(failed := np.flatnonzero(np.isnan(found.errors))):
            if (first := int(failed[0])) not in self._faults:
                self._alone(first, estimate=False, noted=True)
            self.notes.append(
                f"{len(failed):,} of {count:,} points have no value, and give NaN. "
                f"The first is point {self._numbers[first]}, counted from 0: "
                + self._faults.get(first, "it is off shell")
            )
        return found.values, found.errors + found.roundings

    def _on_kernels(self, estimate: bool) -> tuple[FloatValues, NDArray[np.bool_], NDArray[np.bool_]]:
        """The values that the kernels find, and which points are `sure` and `hopeless`."""
        count, helicities = len(self.momenta), self.others.get("helicities")
        found, sure, hopeless = FloatValues.missing(count), np.zeros(count, bool), np.zeros(count, bool)
        kernels, threads = float_kernels(self._request, self._options, count, ACCURACY, estimate) or (None, 1)
        notes = dict[int, Counter[str]]()

        def work(start: int) -> None:
            span = slice(start, start + _POINTS_AT_ONCE)
            signs: Integers | None = None if helicities is None else helicities[span]
            rows = FloatRows(self.momenta[span].astype(float, copy=False), signs)
            points, sure[span], hopeless[span], notes[start] = read_floats(rows, self._options, units=False)
            if kernels is not None and len(places := np.flatnonzero(sure[span])):
                found.put(start + places, kernels(points if sure[span].all() else points.at(places)))

        # The first piece records the tapes, which the threads would each do again.
        starts = range(0, count, _POINTS_AT_ONCE)
        share(work, starts[:1], 1)
        share(work, starts[1:], threads)
        self._notes = sum((notes[start] for start in starts), Counter[str]())
        return found, sure, hopeless

    def _alone(self, index: int, estimate: bool, noted: bool) -> Any:
        """The value of one point with its two errors, or None."""
        content = {name: array[index] for name, array in {"momenta": self.momenta, **self.others}.items()}
        try:
            point, notes = read(content, self._options)
            if any(note.startswith("assumed") for note in notes):
                raise InputError(
                    "it is not written as the other points are, all outgoing and with the energy first"
                )
            [value] = quantity_values(self._request.quantity, point, Run(), estimate=estimate)
        except (PoleError, InputError) as error:
            self._faults[index] = str(error)
            return None
        self._notes.update(() if noted else notes)
        return value, value.error, value.rounding if estimate else 0.0


def real_array(numbers: ArrayLike, name: str, shape: tuple[int, ...]) -> NDArray[Any]:
    """With the points first. Single precision is kept, since it tells how many digits the numbers have."""
    wanted = f"(points, {', '.join(map(str, shape))})"
    try:
        array = np.asarray(numbers)
        if array.dtype.kind in "iuO":
            array = array.astype(float)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"the {name} must be real numbers, in the shape {wanted}") from None
    if array.dtype.kind != "f":
        raise InputError(f"the {name} must be real numbers, not {array.dtype.name}")
    if array.shape[1:] != shape:
        raise InputError(f"the {name} must have the shape {wanted}, not {array.shape}")
    return array
