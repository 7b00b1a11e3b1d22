"""Reading many points as one `at=`: `Points`, a list of `Point`s, or a point made of FieldArrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np
from flint import nmod

from chyff.errors import InputError
from chyff.kinematics.array_field import ArrayField
from chyff.kinematics.completion import complete
from chyff.kinematics.field import Field, as_list
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.many import Points, at_point, gathered
from chyff.kinematics.masses import squared_mass, without_ends
from chyff.kinematics.momenta import from_momenta
from chyff.kinematics.point import Point
from chyff.kinematics.rounded import RoundedPoint
from chyff.kinematics.spinors import from_spinors
from chyff.lines import line_named
from chyff.reading.building import Reading
from chyff.reading.entries import invariant_table
from chyff.reading.keywords import PointOptions
from chyff.reading.points import needs_vectors
from chyff.reading.record import record_of
from reconstruct import FieldArray

_DEEPEST = 6
# With any other option, which may treat each point in its own way, they are read one by one.
_UNIFORM_OPTIONS = {"helicities", "metric", "prime", "mass", "mass_squared", "pair"}

Reader = Callable[[Any, PointOptions], Reading]


class ManyReadings(NamedTuple):
    points: Sequence[Point]
    notes: tuple[str, ...]
    box: FieldArray | None = None
    """If the numbers were FieldArrays, a zero that is valid where they all are. Those are the points."""


def read_many(source: Any, options: PointOptions, read: Reader) -> ManyReadings | None:
    """None if the source is one point. `read` reads one, and `options` have the number of legs."""
    notes: dict[str, None] = {}

    def exact(given: Any, stated: PointOptions = options) -> Point:
        point, said = read(given, stated)
        if not isinstance(point, Point):
            raise InputError("it is rounded, and many points must be exact: `chyff.amplitudes` takes floats")
        notes.update(dict.fromkeys(said))
        return point

    if isinstance(source, Points):
        return ManyReadings(_adapted(source, options, exact), tuple(notes))
    if isinstance(source, np.ndarray) and source.ndim == 3 and source.shape[1] == options.legs:
        raise InputError(
            "an array of many points is for `chyff.amplitudes` if it has floats, "
            "and for `chyff.Points` if it has residues"
        )
    if isinstance(source, Kinematics):
        source = {"legs": source.legs, **source.entries}
    if (listed := as_list(source)) is not None and (not listed or any(map(_is_point, listed))):
        return ManyReadings(_one_by_one(listed, exact), tuple(notes))
    if not (arrays := list(_arrays_in([source, options.mass, options.mass_squared], _DEEPEST))):
        return None
    if len({(array.prime, len(array)) for array in arrays}) > 1:
        raise InputError("the FieldArrays of a point must have one prime and one length")
    box = reduce(add, arrays) * 0
    content = source if isinstance(source, Mapping) else {"momenta": source}
    return ManyReadings(_of_arrays(content, options, box, exact), tuple(notes), box)


def _is_point(item: Any) -> bool:
    """Whether an item of a list is a whole point, and no row of momenta."""
    if isinstance(item, Mapping):
        return not item.keys().isdisjoint(("kk", "mandelstams", "momenta", "angles"))
    return isinstance(item, Point | RoundedPoint)


def _one_by_one(points: Sequence[Any], exact: Callable[[Any], Point]) -> list[Point]:
    found = []
    for index, point in enumerate(points):
        with at_point(index):
            found.append(exact(point))
    return found


def _adapted(points: Points, options: PointOptions, exact: Callable[[Any], Point]) -> Sequence[Point]:
    if needs_vectors(options):
        return _one_by_one(list(map(points._with_vectors, range(len(points)))), exact)
    if exact(points._like) is points._like or not points:
        return points

    def together(field: ArrayField) -> tuple[Kinematics, Any]:
        return line_named(options.pair).tables(points._arrays()), None

    uniform = options.given.keys() <= _UNIFORM_OPTIONS
    return gathered(len(points), lambda k: exact(points[k]), together if uniform else None)


def _of_arrays(
    content: Mapping[Any, Any], options: PointOptions, box: FieldArray, exact: Callable[..., Point]
) -> Sequence[Point]:
    prime, valid = box.prime, np.flatnonzero(box.valid)
    if options.prime not in (None, prime):
        raise InputError(f"the point is given modulo {prime}, so it has no value modulo {options.prime}")
    if not len(valid):
        return []

    def one(k: int) -> Point:
        picked = partial(_mapped, lambda array: nmod(int(array.values[valid[k]]), prime))
        masses = {"mass": picked(options.mass), "mass_squared": picked(options.mass_squared)}
        return exact(picked(content), replace(options, prime=prime, **masses))

    def together(field: ArrayField) -> tuple[Kinematics, Any]:
        kept = _mapped(lambda array: FieldArray(array.values[valid], prime), content)
        return _tables(kept, options, field), None

    return gathered(len(valid), one, together if options.given.keys() <= _UNIFORM_OPTIONS else None)


def _tables(content: Mapping[Any, Any], options: PointOptions, field: ArrayField) -> Kinematics:
    """What `build` makes of a record in which nothing has to be inferred."""
    record, legs = record_of(content), options.legs
    assert legs is not None
    if record.normalisation is not None:
        raise InputError("a normalisation scales each point in its own way")
    said = {name: value for name, value in vars(record).items() if value is not None} | options.given
    square = int(squared_mass(said.get("mass"), said.get("mass_squared"), Field(field.prime)) or 0)
    line, vectors = line_named(said.get("pair", "vector")), record.vectors
    if record.invariants:
        tables = {name: invariant_table(name, table, legs < 10) for name, table in record.invariants.items()}
        if not line.polarized:
            tables = {name: without_ends(name, table, legs) for name, table in tables.items()}
        found = complete(legs, tables, field, square)
    elif "angles" in vectors:
        found = from_spinors(vectors["angles"], vectors["squares"], said.get("helicities"), field)
    else:
        k, e = vectors["momenta"], vectors.get("polarizations")
        found = from_momenta(k, e, said.get("helicities"), said.get("metric"), field, square, record.loop)[0]
    return line.tables(found)


def _arrays_in(value: Any, depth: int) -> Iterator[FieldArray]:
    if isinstance(value, FieldArray):
        yield value
    elif depth and (isinstance(value, Mapping) or _is_nested(value)):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _arrays_in(item, depth - 1)


def _mapped(function: Callable[[FieldArray], Any], value: Any, depth: int = _DEEPEST) -> Any:
    """The same nested value, with `function` of each FieldArray in it."""
    if isinstance(value, FieldArray):
        return function(value)
    if depth and isinstance(value, Mapping):
        return {key: _mapped(function, item, depth - 1) for key, item in value.items()}
    return [_mapped(function, item, depth - 1) for item in value] if depth and _is_nested(value) else value


def _is_nested(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and value.ndim > 0
    return isinstance(value, list | tuple)
