"""The three ways to give a rounded point. Each checks and repairs its numbers, and makes their invariants."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from typing import Any, Protocol, TypeAlias

from flint import fmpq

from chyff.kinematics.completion import check_massless_loop, complete
from chyff.kinematics.digits import Digits, exact, exponent, text
from chyff.kinematics.field import Field, TolerantField
from chyff.kinematics.gaussian import Gaussian, parts, size
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar
from chyff.kinematics.loop import with_loop_vector
from chyff.kinematics.masses import lifted, shell_of, shells
from chyff.kinematics.momenta import check_states
from chyff.kinematics.normalisation import ROOT_OF_HALF, check_time_axis, doubled, helicity_scales
from chyff.kinematics.numerals import Numeral
from chyff.kinematics.precision import ball, dyadic, precision, rational
from chyff.kinematics.repair import (
    I,
    Rows,
    hardest_pair,
    repaired_momenta,
    repaired_polarization,
    repaired_spinors,
)
from chyff.kinematics.signs import spelled
from chyff.kinematics.spinors import (
    as_matrix,
    check_conservation,
    helicity_vectors,
    references,
    spinor_products,
    split,
)
from chyff.kinematics.vectors import dot, products

Convert: TypeAlias = Callable[[Scalar], Scalar]
"""From an exact number, which may be Gaussian, to the kind of number that is wanted."""

# The repair keeps this many bits beyond the input's digits, so that its own rounding plays no part.
_GUARD_BITS, _FEWEST_BITS = 16, 64


class Given(Protocol):
    legs: int
    digits: int
    """Of the input; 0 if it is exactly on shell as it stands."""
    polarized: bool
    shell: Fraction
    """p_1·p_1 = p_n·p_n."""
    repaired: Any
    """The exact numbers of the repaired point."""

    def shaken(self, stream: random.Random) -> Any:
        """The same for an input in which each number has moved by half a unit of its last place."""

    def tables(self, numbers: Any, convert: Convert, textbook: bool) -> Kinematics: ...

    def content(self) -> dict[str, Any]:
        """The input, as the entries of a point file."""


class Momenta:
    """Outgoing momenta that have met their `Conditions`, with polarisation vectors or helicities.

    The repair takes away the masses of the `dropped` legs, which count from 1, as it does any other defect.
    A `loop` momentum meets no condition. It stands among the polarisations, as that of leg 0.
    """

    _dropped: Sequence[int] = ()
    _loop: Sequence[Numeral] | None = None

    def __init__(
        self,
        momenta: Sequence[Sequence[Numeral]],
        polarizations: Mapping[int, Sequence[Numeral]],
        helicities: Sequence[int] | None,
        signs: Sequence[int],
        digits: Digits,
        shell: Fraction = Fraction(0),
        dropped: Sequence[int] = (),
        loop: Sequence[Numeral] | None = None,
    ) -> None:
        check_states(polarizations, helicities, signs)
        self._dropped = dropped
        self._given, self._helicities = (momenta, polarizations), helicities
        self._signs, self._digits = signs, digits
        self._k = k = [list(map(exact, row)) for row in momenta]
        self._e = e = {leg: list(map(exact, row)) for leg, row in polarizations.items()}
        self.legs, self.polarized = len(k), bool(e or helicities)
        self.shell, self._massless = shell, slice(1, -1) if shell else slice(None)
        squares = [dot(row, row, signs) for row in k]
        conserved = all(sum(column) == 0 for column in zip(*k, strict=True))
        self._exact_momenta = conserved and squares == shells(rational(shell), len(k))
        transverse = all(dot(row, k[leg - 1], signs) == 0 for leg, row in e.items())
        self._e_digits = digits.beside(chain(*polarizations.values()))
        if loop is not None:
            check_massless_loop(shell)
            self._loop, e[LOOP] = loop, list(map(exact, loop))
        counts = [count for count in (digits.count, self._e_digits.count) if count]
        self.digits = 0 if self._exact_momenta and transverse else min(counts)
        self._pair = hardest_pair(k, signs, bool(shell))
        self._bits = _bits(digits, chain(*k)) if self.digits else 0
        self.repaired = self._repair(k, e) if self.digits else (k, e)
        # Which spinors a leg gets is decided once, and from the input: a beam stays a beam in every repair.
        self._places = (
            [lasting_entry(as_matrix(row, signs, I)) for row in k[self._massless]] if helicities else []
        )
        self._signs_of_states = helicities[self._massless] if helicities else ()
        angles, squares = self._spinors(self.repaired[0], I) if helicities else ([], [])
        self._references = references(angles, squares, self._signs_of_states, 1 + bool(shell))

    def shaken(self, stream: random.Random) -> tuple[Rows, dict[int, list[Scalar]]]:
        k = self._k
        if not self._exact_momenta:
            k = [
                [shaken_number(*pair, stream) for pair in zip(*rows, strict=True)]
                for rows in zip(k, self._doubt, strict=True)
            ]
        e = {}
        for leg, row in self._e.items():
            digits = self._digits.beside(self._loop or ()) if leg == LOOP else self._e_digits
            e[leg] = [shaken_number(x, digits.unit(x) / 2, stream) for x in row]
        return self._repair(k, e)

    def tables(
        self, numbers: tuple[Rows, dict[int, list[Scalar]]], convert: Convert, textbook: bool
    ) -> Kinematics:
        k = [list(map(convert, row)) for row in numbers[0]]
        e = {leg: list(map(convert, row)) for leg, row in numbers[1].items()}
        loop = e.pop(LOOP, None)
        plain = products(dict(enumerate(k, 1)), e, self._signs)
        plain = lifted(plain, convert(self.shell)) if self.shell else plain
        if not self._helicities:
            plain = with_loop_vector(plain, loop, dict(enumerate(k, 1)), e, self._signs) if loop else plain
            return doubled(plain, dict.fromkeys(e, convert(ROOT_OF_HALF))) if textbook else plain
        angles, squares = self._spinors(k, convert(I))
        helicities, chosen = self._signs_of_states, self._references
        if self.shell:
            e = dict(
                enumerate(helicity_vectors(angles, squares, helicities, chosen, self._signs, convert(I)), 2)
            )
            states = lifted(products(dict(enumerate(k, 1)), e, self._signs), convert(self.shell))
        else:
            states = spinor_products(angles, squares, helicities, chosen, plain.tables["kk"])
        if loop:
            vectors = helicity_vectors(angles, squares, helicities, chosen, self._signs, convert(I))
            states = with_loop_vector(
                states, loop, dict(enumerate(k, 1)), dict(enumerate(vectors, 1)), self._signs
            )
        if not textbook:
            return states
        check_time_axis(self._signs)
        pivots = [spinor[row] for spinor, (row, _) in zip(angles, self._places, strict=True)]
        return doubled(
            states, dict(enumerate(helicity_scales(pivots, helicities).values(), 1 + bool(self.shell)))
        )

    def content(self) -> dict[str, Any]:
        momenta, polarizations = self._given
        content: dict[str, Any] = {"metric": spelled(self._signs), "momenta": _texts(momenta)}
        content |= _stated(self._digits)
        if self._loop is not None:
            content["loop"] = list(map(text, self._loop))
        if self._dropped:
            content["massless"] = list(self._dropped)
        if self.shell:
            content["mass_squared"] = str(rational(shell_of(self.shell, self._signs)))
        if polarizations:
            content["polarizations"] = {str(leg): list(map(text, row)) for leg, row in polarizations.items()}
        return content | ({"helicities": spelled(self._helicities)} if self._helicities else {})

    @cached_property
    def _doubt(self) -> Rows:
        """Half a unit of the last place or, where the repair shows that it is off by more, that much."""
        return [
            [max(self._digits.unit(x) / 2, _short(size(x - y))) for x, y in zip(given, repaired, strict=True)]
            for given, repaired in zip(self._k, self.repaired[0], strict=True)
        ]

    def _repair(self, k: Rows, e: dict[int, list[Scalar]]) -> tuple[Rows, dict[int, list[Scalar]]]:
        if not self._exact_momenta:
            k = repaired_momenta(k, self._signs, self._bits, self._pair, rational(self.shell))
        return k, {
            leg: row if leg == LOOP else repaired_polarization(row, k[leg - 1], self._signs, self._noise(leg))
            for leg, row in e.items()
        }

    def _noise(self, leg: int) -> fmpq | None:
        """What rounding can leave in a polarisation of the helicity that it does not have."""
        if self.shell and leg in (1, self.legs):
            return None
        k, e, unit = self._k[leg - 1], self._e[leg], self._digits.unit
        tilt: Scalar = sum(map(unit, k)) / (max(map(size, k)) or 1)
        return 2 * (sum(map(self._e_digits.unit, e)) + (tilt + fmpq(1, 10**14)) * max(map(size, e)))

    def _spinors(self, momenta: Rows, i: Scalar) -> tuple[Rows, Rows]:
        pairs = [
            split(as_matrix(k, self._signs, i), place)
            for k, place in zip(momenta[self._massless], self._places, strict=True)
        ]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


class Spinors:
    """The two components of each |i⟩ and of each |i]."""

    shell = Fraction(0)

    def __init__(
        self,
        angles: Sequence[Sequence[Numeral]],
        squares: Sequence[Sequence[Numeral]],
        helicities: Sequence[int] | None,
        digits: int | None = None,
    ) -> None:
        self._given, self._helicities = (angles, squares), helicities or ()
        self._digits = Digits(chain(*angles, *squares), digits)
        self._numbers = [[list(map(exact, row)) for row in rows] for rows in (angles, squares)]
        self.legs, self.polarized = len(angles), bool(helicities)
        field = TolerantField(self._digits.tolerance)
        left, right = ([list(map(in_fractions, row)) for row in rows] for rows in self._numbers)
        check_conservation(left, right, field)
        self.digits = self._digits.count if field.lenient else 0
        self._bits = _bits(self._digits, ())
        self.repaired = self._repair(*self._numbers) if self.digits else self._numbers
        self._references = references(self.repaired[0], self.repaired[1], self._helicities)

    def shaken(self, stream: random.Random) -> list[Rows]:
        return self._repair(
            *(
                [[shaken_number(x, self._digits.unit(x) / 2, stream) for x in row] for row in rows]
                for rows in self._numbers
            )
        )

    def tables(self, numbers: list[Rows], convert: Convert, textbook: bool) -> Kinematics:
        angles, squares = ([list(map(convert, row)) for row in rows] for rows in numbers)
        tables = spinor_products(angles, squares, self._helicities, self._references)
        return doubled(tables) if textbook else tables

    def content(self) -> dict[str, Any]:
        content = {"angles": _texts(self._given[0]), "squares": _texts(self._given[1])} | _stated(
            self._digits
        )
        return content | ({"helicities": spelled(self._helicities)} if self._helicities else {})

    def _repair(self, angles: Rows, squares: Rows) -> list[Rows]:
        with precision(2 * self._bits):
            angles, squares = (
                [[dyadic(ball(x), self._bits) for x in row] for row in rows] for rows in (angles, squares)
            )
        return [angles, repaired_spinors(angles, squares)]


class Invariants:
    """Tables of invariants. The first independent ones are kept, and the others follow from them."""

    def __init__(
        self,
        legs: int,
        tables: Mapping[str, Mapping[Any, Numeral]],
        shell: Fraction,
        textbook: bool = False,
        digits: int | None = None,
    ) -> None:
        """With `textbook`, they are in that normalisation already."""
        self.legs, self._given, self.shell, self.textbook = legs, tables, shell, textbook
        self._digits = Digits((number for table in tables.values() for number in table.values()), digits)
        field = TolerantField(self._digits.tolerance)
        self.repaired = self._completed(lambda x: x, field)
        self.digits = self._digits.count if field.lenient else 0
        self.polarized = bool(self.repaired.tables["ek"])

    def shaken(self, stream: random.Random) -> Kinematics:
        # Equal entries, such as the two halves of a matrix, must stay equal.
        moved: dict[Any, Scalar] = {}
        return self._completed(
            lambda x: moved.setdefault(parts(x), shaken_number(x, self._digits.unit(x) / 2, stream)),
            TolerantField(None),
        )

    def tables(self, numbers: Kinematics, convert: Convert, textbook: bool) -> Kinematics:
        tables = numbers.map(lambda _, __, value: convert(value))
        return doubled(tables) if textbook and not self.textbook else tables

    def content(self) -> dict[str, Any]:
        head: dict[str, Any] = {"normalisation": "rational"} if self.textbook else {}
        head |= {"mass_squared": str(rational(self.shell))} if self.shell else {}
        head |= _stated(self._digits)
        return head | {
            name: {",".join(map(str, key)): text(number) for key, number in table.items()}
            for name, table in self._given.items()
            if table
        }

    def _completed(self, change: Convert, field: Field) -> Kinematics:
        tables = {
            name: {key: in_fractions(change(exact(number))) for key, number in table.items()}
            for name, table in self._given.items()
        }
        return complete(self.legs, tables, field, self.shell)


def _stated(digits: Digits) -> dict[str, Any]:
    return {"digits": digits.stated} if digits.stated else {}


def _bits(digits: Digits, numbers: Iterable[Scalar]) -> int:
    """For the repaired numbers. The smallest must not feel the last bit of the largest."""
    sizes = [size(x) for x in numbers if x != 0] or [fmpq(1)]
    spread = exponent(max(sizes)) - exponent(min(sizes))
    return max(_FEWEST_BITS, math.ceil((digits.count + spread) * math.log2(10)) + _GUARD_BITS)


def lasting_entry(matrix: Rows) -> tuple[int, int]:
    """The first entry of a rounded momentum's matrix that is not zero on shell.

    Of two opposite entries the smaller is lost to rounding, as E + z is near -z, so the others tell.
    """
    for row, column in product(range(2), repeat=2):
        entry, opposite = matrix[row][column], matrix[1 - row][1 - column]
        if size(opposite) > size(entry):
            entry = matrix[row][1 - column] * matrix[1 - row][column]
        if entry != 0:
            return row, column
    return 0, 0


def shaken_number(value: Scalar, amount: fmpq, stream: random.Random) -> Scalar:
    """The sizes vary a little, so that two moves cannot cancel exactly."""

    def move() -> fmpq:
        return amount * fmpq((768 + stream.getrandbits(9)) * (1 - 2 * stream.getrandbits(1)), 1024)

    return value + (Gaussian(move(), move()) if isinstance(value, Gaussian) else move())


def _short(value: fmpq) -> fmpq:
    """A power of two near a positive number."""
    return fmpq(2) ** (value.p.bit_length() - value.q.bit_length()) if value else value


def in_fractions(value: Scalar) -> Scalar:
    """The same number in Fractions, which a Field works in."""
    real, imag = (Fraction(int(part.p), int(part.q)) for part in map(rational, parts(value)))
    return Gaussian(real, imag) if imag else real


def _texts(rows: Sequence[Sequence[Numeral]]) -> list[list[str]]:
    return [list(map(text, row)) for row in rows]
