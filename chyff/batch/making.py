"""From the entries of a scan's source to its points: all at once where that can be done, else one by one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from chyff.batch.array_files import ArrayPoint, stacked
from chyff.batch.sources import Given
from chyff.errors import InputError
from chyff.kinematics.array_field import field_arrays
from chyff.kinematics.many import Points
from chyff.kinematics.point import Point
from chyff.kinematics.random_points import random_points
from chyff.kinematics.scalars import checked_prime
from chyff.reading.building import Reading
from chyff.reading.keywords import PointOptions
from chyff.reading.many import read_many
from chyff.reading.points import needs_vectors, read, read_written
from chyff.reading.random_vectors import random_vectors

# Fewer points than this are quicker to make one by one.
_FEWEST_AT_ONCE = 16


@dataclass(frozen=True)
class PointMaker:
    options: PointOptions
    """They are spelled in one way, since stores know a scan by them."""

    def __call__(self, given: Given) -> Reading:
        options = self.options
        if isinstance(given, InputError):
            raise given
        if isinstance(given, str):
            return read_written(given, replace(options, event=None))  # the source has picked the event
        if isinstance(given, ArrayPoint):
            return read(given.content(), options)
        assert options.legs is not None
        if needs_vectors(options):
            return Reading(random_vectors(options.legs, given, options))
        return self._adapted(
            Point.random(options.legs, seed=given, loop=bool(options.loop), **self._for_random)
        )

    def many(self, givens: Sequence[Any]) -> Points | list[Reading | InputError]:
        """The reading of each entry of one source, or why it has none; or all the points, if that will do."""
        if len(givens) >= _FEWEST_AT_ONCE:
            with suppress(InputError):  # then each entry gets its own message
                if found := self._at_once(givens):
                    return found
        return list(map(self.alone, givens))

    def alone(self, given: Given) -> Reading | InputError:
        try:
            return self(given)
        except InputError as error:
            return error.with_traceback(None)

    def _at_once(self, givens: Sequence[Any]) -> Points | list[Reading | InputError] | None:
        options = self.options
        assert options.legs is not None
        if isinstance(givens[0], int):
            if options.loop or needs_vectors(options):
                return None
            points = random_points(options.legs, givens, **self._for_random)
            if isinstance(points, Points) and options.normalisation is None:
                return _as_one_array(points, PointOptions(options.legs, pair=options.pair))
            return list(map(self._adapted, points))
        if not isinstance(givens[0], ArrayPoint):
            return None
        arrays, common = stacked(givens), givens[0].common
        prime = options.prime or common.get("prime")
        if prime is None or needs_vectors(options) or any(x.dtype.kind not in "iu" for x in arrays.values()):
            return None
        content, prime = dict(common), checked_prime(prime)
        for name, array in arrays.items():
            is_list = name in ("lk", "le", "loop")
            content[name] = field_arrays(array[:, None], prime)[0] if is_list else field_arrays(array, prime)
        return _as_one_array(content, options)

    @property
    def _for_random(self) -> dict[str, Any]:
        options = self.options
        return {
            "prime": options.prime,
            "helicities": options.helicities,
            "mass_squared": options.mass_squared,
        }

    def _adapted(self, point: Point) -> Reading:
        normalisation, pair = self.options.normalisation, self.options.pair
        if normalisation is None and pair is None:
            return Reading(point)
        return read(point, PointOptions(normalisation=normalisation, pair=pair))


def _as_one_array(source: Any, options: PointOptions) -> Points | None:
    found = read_many(source, options, read)
    return found.points if found and not found.notes and isinstance(found.points, Points) else None
