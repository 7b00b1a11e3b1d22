"""Expressions for a fermion pair: Dirac matrices between spinors, as we, FORM and FeynCalc write them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from chyff.checking.comparison.notation import MASS, Notation
from chyff.checking.comparison.operations import Dimension, Fields, Thing, VectorSum, number
from chyff.checking.comparison.tape import TapeNumber
from chyff.errors import InputError, LimitError
from chyff.formula.nodes import DiracChain, FermionLocal, FermionMaster, Momentum, Polarization, Vector
from chyff.independent.dirac import DiracPoint, slash
from chyff.integrands.labels import named_legs, split_name
from chyff.kinematics.invariants import Scalar

_SPINORS = {"ubar": "ubar", "ū": "ubar", "xi": "xi", "ξ": "xi", "v": "v"}
_FUNCTIONS = re.compile(r"dirac|nf|Lf|slash|gi?_|GSD?|DiracGamma|Spinor(UBar|V)?")
_MOST_TERMS, _MOST_MATRICES = 100_000, 100

Slashed = tuple[tuple[Vector, Fraction], ...]
Letters = tuple[Slashed | str, ...]
"""Slashed vectors, and the names of spinors."""


class Sandwich(NamedTuple):
    """A string from ū to ξ or v, which is a number."""

    letters: Letters

    def value(self, point: DiracPoint) -> Scalar:
        def components(vector: Vector) -> Any:
            if isinstance(vector, Polarization):
                return point.e[vector.leg]
            assert isinstance(vector, Momentum)
            return sum((point.k[leg] for leg in vector.legs), 0 * point.k[1])

        row = point.ubar
        for letter in self.letters[1:-1]:
            assert not isinstance(letter, str)
            row *= slash(sum((components(x) * point.number(c) for x, c in letter), 0 * point.k[1]))
        return (row * (point.xi if self.letters[-1] == "xi" else point.v))[0, 0]


@dataclass(frozen=True)
class Strings:
    """A sum of products of matrices, which may start with ū or end on a spinor."""

    terms: dict[Letters, TapeNumber]


class FermionNotation(Notation):
    def __init__(self, legs: int) -> None:
        super().__init__(legs, (), massive=True)

    def is_function(self, name: str, bracket: str) -> bool:
        return _FUNCTIONS.fullmatch(name) is not None

    def _new_name(self, text: str) -> Any:
        letters, labels = split_name(text)
        if text in _SPINORS:
            return Strings({(_SPINORS[text],): Fraction(1)})
        if text == "dirac" or letters == "dirac":
            return self._chain(named_legs("f", labels, self.legs, text) if labels else ())
        return super()._new_name(text)

    def _labelled(self, letters: str, labels: list[str], text: str) -> Thing:
        found = super()._labelled(letters, labels, text)
        ends = {Polarization(1), Polarization(self.legs)}
        if (isinstance(found, VectorSum) and ends & found.parts.keys()) or letters in ("n", "L"):
            raise InputError(f"{text:.40} is for vectors, and legs 1 and {self.legs} are fermions")
        return found

    def call(self, function: str, arguments: list[Thing]) -> Any:
        if not _FUNCTIONS.fullmatch(function):
            return super().call(function, arguments)
        labels, mass = tuple(int(x) for x in arguments if isinstance(x, Fraction)), self.tape.atom(MASS)
        first, last = (VectorSum({Momentum((leg,)): Fraction(1)}) for leg in (1, self.legs))
        if labels == tuple(arguments):
            if function == "dirac":
                return self._chain(labels)
            if function == "nf" and sorted(labels) == list(range(2, self.legs)):
                return self.tape.atom(FermionMaster(labels))
            if function == "Lf" and (1, *sorted(labels[1:-1]), self.legs) == (
                *labels[:1],
                *range(2, self.legs),
                *labels[-1:],
            ):
                return self.tape.atom(FermionLocal(labels))
        match function, arguments:
            case "g_" | "gi_", [Fraction(), *vectors]:
                return reduce(self.dot, map(_slashed, vectors), Strings({(): Fraction(1)}))
            case "slash" | "GS" | "GSD", [_, *_]:
                return reduce(self.dot, map(_slashed, arguments))
            case "DiracGamma", [vector] | [vector, Dimension()]:
                return _slashed(vector)
            case "SpinorUBar" | "Spinor", [p, m] | [p, m, 1] if (p, m) == (first, mass):
                return self.name("ubar")
            case "SpinorV", [p, m] | [p, m, 1] if (p, m) == (last, mass):
                return self.name("v")
            case "Spinor", [p, m] | [p, m, 1] if (self.multiply(Fraction(-1), p), m) == (last, mass):
                return self.name("v")
        raise InputError(
            f"{function} is not used as in dirac(2,3), nf(2,3), Lf(1,2,3,4), slash(k2), g_(1,k2,e2), GS[k2], "
            f"SpinorUBar[k1, m] or SpinorV[k{self.legs}, m]"
        )

    def add(self, left: Any, right: Any) -> Any:
        if not (isinstance(left, Strings) or isinstance(right, Strings)):
            return super().add(left, right)
        return self._collected([*_terms(left).items(), *_terms(right).items()])

    def multiply(self, left: Any, right: Any) -> Any:
        """FORM joins matrices and spinors with a star."""
        if not (isinstance(left, Strings) or isinstance(right, Strings)):
            return super().multiply(left, right)
        lefts, rights = _terms(left), _terms(right)
        if len(lefts) * len(rights) > _MOST_TERMS:
            raise LimitError(f"a product of Dirac matrices has more than {_MOST_TERMS:,} terms")
        products = [(a + b, self.tape.multiply(x, y)) for a, x in lefts.items() for b, y in rights.items()]
        return self._collected(products)

    def dot(self, left: Any, right: Any) -> Any:
        matrices = isinstance(left, Strings) or isinstance(right, Strings)
        return self.multiply(left, right) if matrices else super().dot(left, right)

    def _chain(self, fields: tuple[int, ...]) -> TapeNumber:
        if len(set(fields)) < len(fields) or not all(1 < leg < self.legs for leg in fields):
            raise InputError(f"a chain between spinors holds different ones of the legs 2 to {self.legs - 1}")
        return self.tape.atom(DiracChain(fields))

    def _collected(self, terms: list[tuple[Letters, TapeNumber]]) -> Strings | TapeNumber:
        """A string that is closed at both ends becomes a number."""
        found: dict[Letters, TapeNumber] = {}
        for letters, factor in terms:
            if len(letters) > _MOST_MATRICES:
                raise LimitError(f"a product has more than {_MOST_MATRICES} Dirac matrices")
            if "ubar" in letters[1:] or {"xi", "v"} & {*letters[:-1]}:
                raise InputError("a string of Dirac matrices starts with ubar, and ends with xi or v")
            if letters[:1] == ("ubar",) and letters[-1] in ("xi", "v"):
                letters, factor = (), self.tape.multiply(factor, self.tape.atom(Sandwich(letters)))  # type: ignore[arg-type]
            found[letters] = self.tape.add(found[letters], factor) if letters in found else factor
        closed = any(isinstance(letter, str) for letters, _ in terms for letter in letters)
        return found[()] if closed and found.keys() == {()} else Strings(found)


def _slashed(vector: Thing) -> Strings:
    if not isinstance(vector, VectorSum) or vector.fields:
        raise InputError("a Dirac matrix takes a vector, as in slash(k1 + k2) or GS[k2]")
    return Strings({(tuple(vector.parts.items()),): Fraction(1)})


def _terms(thing: Any) -> dict[Letters, TapeNumber]:
    """A number is a multiple of the unit matrix, and F is ½ k̸ ε̸."""
    if isinstance(thing, Fields):
        vectors = (x for leg in thing.legs for x in (Momentum((leg,)), Polarization(leg)))
        return {tuple(((x, Fraction(1)),) for x in vectors): Fraction(1, 2 ** len(thing.legs))}
    return thing.terms if isinstance(thing, Strings) else {(): number(thing)}
