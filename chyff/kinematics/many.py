"""Many exact points modulo one prime, in one array."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.kinematics.array_field import ArrayField, field_arrays
from chyff.kinematics.completion import check_massless_loop
from chyff.kinematics.field import Field, as_list, plain_copy
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.masses import squared_mass
from chyff.kinematics.matrices import checked_matrices, checked_table, table_with_loop
from chyff.kinematics.momenta import from_momenta
from chyff.kinematics.point import Point
from chyff.kinematics.scalars import checked_prime
from reconstruct import FieldArray

Words: TypeAlias = NDArray[np.uint64]


class Points(Sequence[Point]):
    """Many points modulo one prime. As `at=` it gives a masked array, with the points first.

    `kk`, `ek` and `ee` are k_i·k_j, ε_i·k_j and ε_i·ε_j, as integers of any size and sign in arrays of shape
    (points, legs, legs). Each matrix is whole: `kk` and `ee` are symmetric, and the rows of `kk` and `ek` sum
    to zero. The diagonal of `ee` is not used. With a `mass` or a `mass_squared`, give the true products, so
    that the diagonal of `kk` has m² at legs 1 and n. For one loop, `lk` and `le` are ℓ·k_i and ℓ·ε_i, in
    arrays of shape (points, legs).

    InputError names the first bad point by its index. It is an immutable sequence of `Point`s, and pickles.

    >>> import chyff
    >>> kk = [[[0, s, -s - t, t], [s, 0, t, -s - t], [-s - t, t, 0, s], [t, -s - t, s, 0]]
    ...       for s, t in [(1, 1), (0, 1), (-1, 1)]]
    >>> points = Points(kk, prime=2**31 - 1)
    >>> points
    <Points: 3 of 4 legs, modulo 2147483647, no polarisations>
    >>> chyff.amplitude(4, "biadjoint", at=points).tolist()  # 1/s12 + 1/s14
    [2, None, 0]
    """

    legs: int
    prime: int
    _like: Point
    """It has all that the points have in common."""
    _table: Words
    """A row for each point, with its `Point._values`."""
    _scales: Words | None
    """For helicity states from momenta, the `Point._states` of each point."""
    _vectors: tuple[dict[str, Any], dict[str, NDArray[Any]]] | None = None
    """If they were made from momenta: what `Point.from_momenta` takes for them all, and for each."""

    def __init__(
        self,
        kk: Any,
        ek: Any = None,
        ee: Any = None,
        *,
        prime: int,
        mass: Any = None,
        mass_squared: Any = None,
        lk: Any = None,
        le: Any = None,
    ) -> None:
        prime = checked_prime(prime)
        shell = int(squared_mass(mass, mass_squared, Field(prime)) or 0)
        arrays = checked_matrices({"kk": kk, "ek": ek, "ee": ee})
        like = Point._zero(arrays["kk"].shape[1], prime, "ek" in arrays, shell)
        layout = {name: list(table) for name, table in like._tables(int).tables.items()}
        if lk is None and le is None:
            self._store(like, checked_table(arrays, layout, prime, shell), prime, None)
            return
        check_massless_loop(shell)
        like = Point._zero(like.legs, prime, "ek" in arrays, 0, loop=True)
        self._store(like, table_with_loop(arrays, lk, le, layout, like._columns(), prime), prime, None)

    @classmethod
    def from_momenta(
        cls,
        momenta: Any,
        polarizations: Any = None,
        *,
        metric: Any,
        helicities: Any = None,
        prime: int,
        mass: Any = None,
        mass_squared: Any = None,
        loop: Any = None,
    ) -> Points:
        """As `Point.from_momenta`, for vectors of shape (points, legs, dimension), and `loop` with one each.

        `helicities` are those of all the points, or a row for each. Integers with one row of helicities are
        read all at once, and anything else point by point.

        >>> beams = [[-5, 0, 0, -5], [-5, 0, 0, 5]]
        >>> momenta = [[*beams, [5, x, 0, z], [5, -x, 0, -z]] for x, z in [(3, 4), (4, 3), (4, 4)]]
        >>> Points.from_momenta(momenta[:2], metric="+---", prime=2**31 - 1)[1].kinematics().kk(1, 2)
        50
        >>> Points.from_momenta(momenta, metric="+---", prime=2**31 - 1)  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        chyff.errors.InputError: points[2]: leg 3 is off the mass shell: ...
        """
        prime = checked_prime(prime)
        square = int(squared_mass(mass, mass_squared, Field(prime)) or 0)
        if not (count := _count(momenta, "momenta")):
            raise InputError("there are no momenta")
        for name, vectors in (("polarizations", polarizations), ("loop momenta", loop)):
            if vectors is not None and _count(vectors, name) != count:
                raise InputError(f"there are {name} for {len(vectors)} points, and momenta for {count}")
        rows = as_list(helicities) or [None]
        varied = len(rows) == count and all(map(_is_row, rows))

        def one(k: int) -> Point:
            return Point.from_momenta(
                momenta[k],
                None if polarizations is None else polarizations[k],
                metric=metric,
                helicities=rows[k] if varied else helicities,
                prime=prime,
                mass_squared=square,
                loop=None if loop is None else loop[k],
            )

        def together(field: ArrayField) -> tuple[Kinematics, Any]:
            k, e = (None if x is None else field_arrays(x, prime) for x in (momenta, polarizations))
            ell = None if loop is None else field_arrays([[row] for row in loop], prime)[0]
            return from_momenta(k, e, helicities, metric, field, square, ell)[:2]

        found = gathered(count, one, None if varied else together)
        points = found if isinstance(found, Points) else cls._stacked(found)
        common = {"metric": metric, "helicities": None if varied else helicities}
        each = {"momenta": momenta, "polarizations": polarizations, "helicities": rows if varied else None}
        vars(points)["_vectors"] = (
            plain_copy(common | {"mass": mass, "mass_squared": mass_squared}),
            {name: _kept(x) for name, x in each.items() if x is not None},
        )
        return points

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> Points: ...
    def __getitem__(self, index: Any) -> Point | Points:
        """One `Point`; or the `Points` of a slice, of an array of indices or of a mask."""
        if not isinstance(index, slice) and np.ndim(index) == 0:
            point = self._like._with(tuple(self._table[operator.index(index)].tolist()))
            if self._scales is not None:
                vars(point)["_states"] = tuple(map(tuple, self._scales[index].tolist()))
            return point
        if isinstance(index, tuple) or np.ndim(index) > 1:
            raise IndexError("Points have one axis")
        scales = None if self._scales is None else self._scales[index]
        points = self._trusted(self._like, self._table[index], self.prime, scales)
        if self._vectors is not None:
            common, each = self._vectors
            vars(points)["_vectors"] = common, {name: array[index] for name, array in each.items()}
        return points

    def _with_vectors(self, index: int) -> Point:
        """One point, with its momenta if those are known. Only fermions and squares need them."""
        if self._vectors is None:
            return self[index]
        common, each = self._vectors
        return self[index]._from(common | {name: plain_copy(x[index]) for name, x in each.items()})

    def __repr__(self) -> str:
        return f"<Points: {len(self):,} of {repr(self._like).partition(' ')[2]}"

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("Points are immutable")

    def _store(self, like: Point, table: Words, prime: int, scales: Words | None) -> None:
        table = np.ascontiguousarray(table)
        vars(self).update(legs=like.legs, prime=prime, _like=like, _table=table, _scales=scales)

    @classmethod
    def _trusted(cls, like: Point, table: Words, prime: int, scales: Words | None = None) -> Points:
        points = cls.__new__(cls)
        points._store(like, table, prime, scales)
        return points

    @classmethod
    def _stacked(cls, points: Sequence[Point]) -> Points:
        """Of modular points that have one prime and one mass."""
        like = points[0]
        assert like.prime is not None
        for k, point in enumerate(points):
            if point._shape != like._shape:
                raise InputError(f"points[{k}] has other legs, or other polarised legs, than points[0]")
        scaled = isinstance(like._states, tuple) and like._states
        scales = np.array([point._states for point in points], np.uint64) if scaled else None
        return cls._trusted(like, table_of(points), like.prime, scales)

    def _arrays(self) -> Kinematics:
        """The tables, with a FieldArray for each entry."""
        columns = np.ascontiguousarray(self._table.T)
        return self._like._with(tuple(columns))._tables(lambda column: FieldArray(column, self.prime))


def table_of(points: Sequence[Point]) -> Words:
    """The rows of modular points of one shape."""
    count, width = len(points), len(points[0]._values)
    values = chain.from_iterable(point._values for point in points)
    return np.fromiter(values, np.uint64, count * width).reshape(count, width)


@contextmanager
def at_point(index: int) -> Iterator[None]:
    """Put the index of a point before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"points[{index}]: {error}") from None


def gathered(
    count: int, one: Callable[[int], Point], together: Callable[[ArrayField], tuple[Kinematics, Any]] | None
) -> Sequence[Point]:
    """The modular points `one(k)`, of which there is at least one.

    `together` is a short cut to the tables and the states of them all. If it raises InputError, or does not
    agree with `one`, they are read one by one, into a list.
    """

    def named(k: int) -> Point:
        with at_point(k):
            return one(k)

    like = named(0)
    assert like.prime is not None
    field = ArrayField(like.prime, count)
    found = None if together is None else _read_together(like, together, field)
    if found is not None and not field.doubtful.all():
        sure = int(np.flatnonzero(~field.doubtful)[-1])
        for k in np.flatnonzero(field.doubtful).tolist():
            point = named(k)
            found._table[k] = point._values
            if found._scales is not None:
                found._scales[k] = np.array(point._states, np.uint64)
        if found[sure] == named(sure):
            return found
    return [like, *map(named, range(1, count))]


def _read_together(
    like: Point, together: Callable[[ArrayField], tuple[Kinematics, Any]], field: ArrayField
) -> Points | None:
    try:
        kinematics, states = together(field)
        tables = field.finish(kinematics).tables
        wanted = like._tables(int).tables
        columns = [field.plain(tables[name][pair]) for name, table in wanted.items() for pair in table]
    except (InputError, KeyError):
        return None
    scales = np.array(states, np.uint64).transpose(2, 0, 1) if isinstance(states, tuple) and states else None
    return Points._trusted(like, np.array(columns).T, field.zero.prime, scales)


def _count(vectors: Any, name: str) -> int:
    if not isinstance(vectors, list | tuple) and getattr(vectors, "ndim", 0) == 0:
        raise InputError(f"{name} must be an array or a list, with the points first")
    return len(vectors)


def _kept(entries: Any) -> NDArray[Any]:
    """A copy that can be indexed by points, and that pickles."""
    if isinstance(entries, np.ndarray) and entries.dtype != object:
        return entries.copy()
    return np.fromiter(map(plain_copy, entries), object, len(entries))


def _is_row(helicities: Any) -> bool:
    """Whether it has the signs of several legs. One sign takes up to two characters, as in "-1"."""
    return len(helicities if isinstance(helicities, str) else as_list(helicities) or ()) > 2
