"""An exact, checked kinematic point."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any, ClassVar

from flint import nmod

from chyff.errors import InputError
from chyff.files import write_atomically
from chyff.kinematics.completion import LOOP_TABLES, Table, check_massless_loop, complete, loop_table
from chyff.kinematics.field import Field, plain_copy
from chyff.kinematics.invariants import LOOP, PRODUCTS, Kinematics, Pair, Scalar, polarized_legs
from chyff.kinematics.masses import lifted, squared_mass, with_scalars
from chyff.kinematics.momenta import States, from_momenta
from chyff.kinematics.sampling import (
    SPLIT_METRIC,
    random_invariants,
    random_loop,
    random_massive_momenta,
    random_spinors,
)
from chyff.kinematics.scalars import checked_legs, checked_prime, shown
from chyff.kinematics.signs import helicity_signs
from chyff.kinematics.spinors import from_spinors, helicity_vectors, momentum_vectors, spinor_rows

FORMAT_VERSION, PAIR_VERSION, LOOP_VERSION, FERMION_VERSION = 1, 2, 3, 4
"""The later ones are for a massive or scalar pair, a loop and fermions: earlier releases must refuse them."""


@dataclass(frozen=True, init=False, repr=False)
class Point:
    """The Lorentz invariants of n legs, as rational numbers or modulo a prime.

    `kk` is k_i·k_j, `ek` is ε_i·k_j, `ee` is ε_i·ε_j, and `mandelstams` is (k_i + k_j + …)². Each maps a
    tuple of legs, counted from 1, to an integer, a fraction, or the text of one; a decimal is read exactly.
    Any independent set is enough: n(n-3)/2 products of momenta and, for each polarised leg, n-2 of its `ek`
    and its `ee` with the others. Momentum conservation gives the rest, and redundant values are checked.

    The legs are massless, but for legs 1 and n if a `mass` or a `mass_squared` is given. Give the true
    products then; in `kinematics()`, k_1·k_n is p_1·p_n + m², as for massless legs in one more dimension.
    A point of one loop adds the lists `lk` and `le`, of ℓ·k_i and ℓ·ε_i.

    With a `prime` from 2^20 to 2^63 the numbers are residues, and so is every value at the point. A point is
    immutable and hashable, and it pickles. InputError names a value that is missing or inconsistent, and
    LimitError refuses more than 20 legs. For files and for rounded numbers, see `as_point`.

    >>> point = Point(4, {(1, 2): 3}, mandelstams={(2, 3): "1/2"})
    >>> point.kinematics().kk(1, 3)
    Fraction(-13, 4)
    >>> Point(4, {(1, 2): 3})
    Traceback (most recent call last):
    chyff.errors.InputError: the point has too few invariants: it is missing kk[2,3]
    """

    legs: int
    prime: int | None
    _polarized: tuple[int, ...]
    _values: tuple[int | Fraction, ...]  # in the order of `_layout`
    mass_squared: int | Fraction = 0
    """p_1·p_1 = p_n·p_n."""
    # An instance may have its own of these, which are no part of its value.
    _states: ClassVar[States] = None
    _scalars: ClassVar[bool] = False
    _loop: ClassVar[bool] = False
    _fermions: ClassVar[bool] = False
    _components: ClassVar[tuple[tuple[str, tuple[Pair, ...]], ...]] = ()
    """The name and the keys of each table that follows the products in `_values`."""
    _source: ClassVar[dict[str, Any] | None] = None
    """The momenta or spinors that it was made from, as the entries of a point file."""
    _written: ClassVar[bool] = False
    """Whether its file is that source, since its invariants are not enough."""
    _codes: ClassVar[tuple[int, ...]] = ()
    """The particle codes that its file had."""

    def __init__(
        self,
        legs: int,
        kk: Table | None = None,
        ek: Table | None = None,
        ee: Table | None = None,
        *,
        mandelstams: Table | None = None,
        prime: int | None = None,
        mass: Any = None,
        mass_squared: Any = None,
        lk: Any = None,
        le: Any = None,
    ) -> None:
        tables = {"kk": kk, "ek": ek, "ee": ee, "mandelstams": mandelstams}
        tables |= {"lk": loop_table("lk", lk), "le": loop_table("le", le)}
        field = Field.of(tables, prime)
        shell = squared_mass(mass, mass_squared, field) or 0
        self._store(field.finish(complete(checked_legs(legs), tables, field, shell)), field.prime, shell)

    @classmethod
    def from_momenta(
        cls,
        momenta: Any,
        polarizations: Any = None,
        *,
        metric: Any,
        helicities: Any = None,
        prime: int | None = None,
        mass: Any = None,
        mass_squared: Any = None,
        loop: Any = None,
    ) -> Point:
        """A point from exact outgoing momenta in any dimension, one row a leg.

        The metric is a row of signs such as "+---", or "mostly-minus", "mostly-plus" or "euclidean". In four
        dimensions, helicities such as "--++" may stand in for the polarisations. InputError names the
        leg that is off shell or not transverse. Rounded momenta are refused here: `as_point` repairs them.
        `loop` is a loop momentum, which may be any vector.

        >>> beams, jets = [[-5, 0, 0, -5], [-5, 0, 0, 5]], [[5, 3, 0, 4], [5, -3, 0, -4]]
        >>> Point.from_momenta(beams + jets, metric="+---").kinematics().kk(1, 3)
        Fraction(-5, 1)
        """
        field = Field.of([momenta, polarizations, loop], prime)
        square = squared_mass(mass, mass_squared, field) or 0
        tables, states, shell = from_momenta(momenta, polarizations, helicities, metric, field, square, loop)
        source = {"metric": metric, "momenta": momenta, "polarizations": polarizations}
        source |= {"helicities": helicities, "mass": mass, "mass_squared": mass_squared}
        return cls._trusted(field.finish(tables), field.prime, states, shell)._from(plain_copy(source))

    @classmethod
    def from_spinors(
        cls, angles: Any, squares: Any, helicities: Any = None, *, prime: int | None = None
    ) -> Point:
        """A four-dimensional point from the two components of each |i⟩ and each |i].

        ⟨ij⟩[ji] = 2 k_i·k_j, and the helicity states are 1/√2 times the usual ones: see docs/points.md.
        InputError if Σ |i⟩[i| is not zero.

        >>> angles, squares = [[1, 2], [3, 1], [1, 0], [0, 1]], [[1, 1], [2, -1], [-7, 2], [-4, -1]]
        >>> Point.from_spinors(angles, squares, "--++").kinematics().kk(1, 2)  # ½ (-5)(-3)
        Fraction(15, 2)
        """
        field = Field.of([angles, squares], prime)
        point = cls._trusted(field.finish(from_spinors(angles, squares, helicities, field)), field.prime, ())
        return point._from(plain_copy({"angles": angles, "squares": squares, "helicities": helicities}))

    @classmethod
    def random(
        cls,
        legs: int,
        *,
        seed: int = 0,
        prime: int | None = None,
        helicities: Any = None,
        mass: Any = None,
        mass_squared: Any = None,
        loop: bool = False,
    ) -> Point:
        """A point with polarisations, at which no s_I or k_1·k_I vanishes.

        It is in general dimension, or in four if helicities such as "--+++" are given. A prime below
        2^(n+1) is too small to avoid every zero, and none is avoided. The same seed gives the same point.
        With a mass and helicities, legs 1 and n get no polarisations: they serve as a scalar pair.
        `loop` adds a loop momentum to the same point.

        >>> Point.random(6, seed=1, prime=2**31 - 1, helicities="--++++")
        <Point: 6 legs, modulo 2147483647, with polarisations>
        """
        legs, prime = checked_legs(legs), None if prime is None else checked_prime(prime)
        shell = squared_mass(mass, mass_squared, Field(prime)) or 0
        if loop is not False:
            if loop is not True:
                raise InputError(f"loop must be True or False for a point, not {shown(loop)}")
            check_massless_loop(shell)
            return cls.random(legs, seed=seed, prime=prime, helicities=helicities)._looped(seed, helicities)
        if helicities is not None and shell:
            square = Fraction(shell if prime is None else int(shell))
            momenta = random_massive_momenta(legs, seed, prime, square)
            found = cls.from_momenta(
                momenta, metric=SPLIT_METRIC, helicities=helicities, prime=prime, mass_squared=square
            )
            return cls._trusted(found.kinematics(), prime, (), shell)._from(found._source)
        if helicities is not None:
            return cls.from_spinors(*random_spinors(legs, seed, prime), helicities, prime=prime)
        return cls._trusted(random_invariants(legs, seed, prime), prime, None, shell)

    def kinematics(self) -> Kinematics:
        """The full tables, as Fractions or as FLINT's nmod.

        >>> Point(4, {(1, 2): 3, (2, 3): 4}).kinematics().s([2, 4])
        Fraction(-7, 1)
        """
        return self._tables(Fraction) if self.prime is None else self._reduced(self.prime)

    def modulo(self, prime: int) -> Kinematics:
        """The full tables as nmod, which also serve as `at=`.

        ZeroDivisionError if the prime divides a denominator, and InputError if the point has another prime.

        >>> Point(4, {(1, 2): 3, (2, 3): "1/2"}).modulo(2**31 - 1)
        <Kinematics: 4 legs, modulo 2147483647, no polarisations>
        """
        prime = checked_prime(prime)
        if self.prime not in (None, prime):
            raise InputError(f"the point is given modulo {self.prime}, so it has no value modulo {prime}")
        return self._reduced(prime)

    def to_json(self) -> str:
        """The text of a point file with all the invariants: one line, the same for equal points.

        >>> Point(4, {(1, 2): 3, (2, 3): "1/2"}).to_json()[:57]
        '{"version": 1, "legs": 4, "kk": {"1,2": "3", "1,3": "-7/2'
        """
        version = PAIR_VERSION if self.mass_squared or self._scalars else FORMAT_VERSION
        if self._written and self._source:
            head = {"version": FERMION_VERSION if self._fermions else version, "legs": self.legs}
            return json.dumps(head | ({"pair": "fermion"} if self._fermions else {}) | self._source) + "\n"
        content: dict[str, object] = {"version": LOOP_VERSION if self._loop else version, "legs": self.legs}
        if self.prime is not None:
            content["prime"] = self.prime
        tables = self._tables(lambda value: value)
        if self.mass_squared:
            content["mass_squared"] = str(self.mass_squared)
            tables = lifted(tables, -self.mass_squared)  # a file has the true p_1·p_n
            tables = tables.map(lambda _, __, value: value % self.prime if self.prime else value)
        if self._scalars:
            content["pair"] = "scalar"
        for name, table in tables.entries.items():
            if name in LOOP_TABLES:
                content[name] = [str(table[i,]) if (i,) in table else None for i in range(1, self.legs + 1)]
            elif table:
                content[name] = {f"{i},{j}": str(value) for (i, j), value in table.items()}
        return json.dumps(content) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the point file, whole or not at all."""
        write_atomically(path, self.to_json())

    def __repr__(self) -> str:
        field = "rational" if self.prime is None else f"modulo {self.prime}"
        words = [f"{self.legs} legs", field, polarized_legs(self._polarized, self.legs)]
        if self.mass_squared:
            words.append(f"mass² {shown(self.mass_squared)}")
        if self._loop:
            words.append("one loop")
        if self._scalars or self._fermions:
            words.append("scalar pair" if self._scalars else "fermion pair")
        if self._states == "textbook":
            words.append("textbook")
        return f"<Point: {', '.join(words)}>"

    @cached_property
    def _fingerprint(self) -> str:
        """What stores and seeds know the point by."""
        return hashlib.sha256(self.to_json().encode()).hexdigest()[:32]

    @property
    def _shape(self) -> tuple[object, ...]:
        """Points of one shape have the same entries at the same places of `_values`."""
        return self.legs, self._polarized, len(self._values), self._fermions

    def _columns(self) -> dict[str, Mapping[Any, int]]:
        """The place in `_values` of each entry of each table."""
        return self._with(tuple(range(len(self._values))))._tables(int).tables

    def _with(self, values: tuple[Any, ...]) -> Point:
        """Another point of this kind. So all that differs from point to point must be in `_values`."""
        point = Point.__new__(Point)
        vars(point).update(vars(self), _values=values)
        for name in ("_fingerprint", "_source", "_codes"):
            vars(point).pop(name, None)
        return point

    def _from(self, source: dict[str, Any] | None, fermions: bool = False, written: bool = False) -> Point:
        """This point, which has just been made, with its source."""
        attributes = {"_source": source, "_fermions": fermions, "_written": written}
        vars(self).update({name: value for name, value in attributes.items() if value})
        return self

    def _looped(self, seed: int, helicities: Any) -> Point:
        """The random point of this seed, with a loop momentum in the dimension of its other vectors."""
        vectors = None
        if helicities is not None:
            spinors = spinor_rows(*random_spinors(self.legs, seed, self.prime), Field(self.prime).number)
            signs = helicity_signs(helicities, self.legs)
            k = momentum_vectors(spinors[0], spinors[1], SPLIT_METRIC, None)
            e = helicity_vectors(spinors[0], spinors[1], signs, None, SPLIT_METRIC, None)
            vectors = dict(enumerate(k, 1)), dict(enumerate(e, 1))
        tables = random_loop(self.kinematics(), seed, self.prime, vectors)
        return self._trusted(tables, self.prime, self._states)

    @classmethod
    def _zero(cls, legs: int, prime: int, polarized: bool, shell: int, loop: bool = False) -> Point:
        """The point whose invariants all vanish, to give `_with` others."""
        layout = _layout(legs, tuple(range(1, legs + 1)) if polarized else (), loop)
        tables = {name: dict.fromkeys(pairs, 0) for name, pairs in layout.items()}
        return cls._trusted(Kinematics(legs, **tables), prime, None, shell)

    @classmethod
    def _trusted(
        cls,
        kinematics: Kinematics,
        prime: int | None,
        states: States = None,
        shell: Scalar = 0,
        scalars: bool = False,
    ) -> Point:
        """A point from full tables that are known to be consistent."""
        point = cls.__new__(cls)
        point._store(with_scalars(kinematics) if scalars else kinematics, prime, shell)
        if scalars:
            vars(point)["_scalars"] = True
        if states is not None:
            vars(point)["_states"] = states
        return point

    def _store(self, kinematics: Kinematics, prime: int | None, shell: Scalar) -> None:
        polarized = tuple(sorted({i for i, _ in kinematics.tables["ek"]}))
        layout = _layout(kinematics.legs, polarized, kinematics.has_loop)
        if components := {name: list(x) for name, x in kinematics.tables.items() if name not in PRODUCTS}:
            vars(self)["_components"] = tuple((name, tuple(keys)) for name, keys in components.items())
            layout = layout | components
        values = [kinematics.tables[name][pair] for name, pairs in layout.items() for pair in pairs]
        if prime is None:
            stored = tuple(value.numerator if value.denominator == 1 else value for value in values)
        else:
            stored = tuple(int(value) % prime for value in values)
        vars(self).update(legs=kinematics.legs, prime=prime, _polarized=polarized, _values=stored)
        if kinematics.has_loop:
            vars(self)["_loop"] = True
        if shell:
            vars(self)["mass_squared"] = Fraction(shell) if prime is None else int(shell) % prime

    def _reduced(self, prime: int) -> Kinematics:
        def residue(value: int | Fraction) -> nmod:
            if isinstance(value, int):
                return nmod(value, prime)
            return nmod(value.numerator, prime) / nmod(value.denominator, prime)

        return self._tables(residue)

    def _tables(self, convert: Callable[[int | Fraction], Scalar]) -> Kinematics:
        values = map(convert, self._values)
        layout = (*_layout(self.legs, self._polarized, self._loop).items(), *self._components)
        tables = {name: dict(zip(pairs, values, strict=False)) for name, pairs in layout}
        return Kinematics(self.legs, **tables)


@lru_cache(maxsize=64)
def _layout(legs: int, polarized: tuple[int, ...], loop: bool) -> dict[str, list[Pair]]:
    labels = range(LOOP if loop else 1, legs + 1)
    return {
        "kk": list(combinations(labels, 2)),
        "ek": [(i, j) for i in polarized for j in labels if j != i],
        "ee": list(combinations(polarized, 2)),
    }
