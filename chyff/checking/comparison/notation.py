"""What the names and the functions in an expression mean."""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction
from functools import reduce

import chyff.checking.comparison.feyncalc as feyncalc
from chyff.checking.comparison.operations import Dimension, Fields, Operations, Thing, VectorSum, number
from chyff.checking.comparison.tape import TapeNumber
from chyff.errors import InputError
from chyff.formula.nodes import (
    Local,
    Mandelstam,
    Master,
    Momentum,
    Polarization,
    Symbol,
    Trace,
    Velocity,
    dot,
    polarization_atom,
)
from chyff.integrands.labels import LABEL_COUNTS, named_legs, split_name
from chyff.kinematics.notices import warn

# The labels of pe and ke are swapped: pe[1,2] is k_1·ε_2.
_ALIASES = {"p": "k", "trace": "tr", "pp": "kk", "ep": "ek", "pe": "ek", "ke": "ek"}
_ALIASES |= dict.fromkeys(["eps", "epsilon", "ε", "ϵ", r"\[epsilon]", r"\[curlyepsilon]"], "e")

MASS = Symbol("m")
FOREIGN_FUNCTIONS = {"pp", "pe", "ep", "ke", "L", "rat", "den", "chain", "Complex", *feyncalc.FUNCTIONS}
_COUPLING = re.compile(r'g(_?(s|S|YM))?|f_?pi|kappa|lambda|[κλ]|\\\[(Kappa|Lambda)\]|SMP\["\w+"\]')

_ACCEPTED = (
    "s12, s123, s_12, s(1,2) or s[1,2]; kk12, ek12 and ee12, spelled likewise; dot products such as k1.k2, "
    "e1.(k2 + k3) and e1.F2.F3.e4; tr(F2.F3); n(2,3); L(1,2,3,4); I and sqrt(2); FORM's i_, rat and den; "
    "FeynCalc's SP, SPD, Pair, Momentum, Polarization, FAD and SFAD; "
    "an overall coupling g, gs, kappa or lambda"
)


class Notation(Operations):
    """For a result with these legs, or for a local residue (no legs) with these parameters."""

    def __init__(self, legs: int, parameters: Collection[str], massive: bool = False) -> None:
        super().__init__()
        self.legs = legs
        self.parameters = parameters
        self.massive = massive
        self.has_decimals = False
        self.couplings: set[str] = set()
        self._names: dict[str, Thing] = {}
        self._momentum_letters: set[str] = set()
        self._feyncalc = feyncalc.FeynCalc(self)

    def has_meaning(self, text: str) -> bool:
        """Whether a name is a symbol of the formula, and so cannot be the name of one."""
        if text not in self.parameters and (text in ("D", "m", "M", "v") or _COUPLING.fullmatch(text)):
            return False
        try:
            self.name(text)
        except InputError:
            return False
        return True

    def is_function(self, name: str, bracket: str) -> bool:
        """Whether it has this function beside the usual ones, such as v[1,n] of our Mathematica files."""
        return (name, bracket) == ("v", "[") and self.massive

    def name(self, text: str) -> Thing:
        if text not in self._names:
            self._names[text] = self._new_name(text)
        return self._names[text]

    def _new_name(self, text: str) -> Thing:
        if text in self.parameters:
            return self.tape.atom(Symbol(text))
        if text in ("I", "i", "i_"):
            return self.tape.imaginary_unit()
        if self.legs and _COUPLING.fullmatch(text):
            self.couplings.add(text)
            return self.tape.atom(Symbol(text))
        if self.massive and text in ("m", "M"):
            return self.tape.atom(MASS)
        if self.massive and text == "v":
            return VectorSum({Velocity(self.legs): Fraction(1)})
        if self.legs and text == "D":
            return Dimension()
        letters, labels = split_name(text)
        # l1 would be a loop momentum, so L is only ever a function.
        if not self.legs or _stem(letters) not in LABEL_COUNTS.keys() - {"l"}:
            raise self._unknown("symbol", text)
        return self._labelled(letters, labels, text)

    def call(self, function: str, arguments: list[Thing]) -> Thing:
        stem = _stem(function)
        if function in self.parameters:
            raise InputError(f"{function} is a parameter: write * between it and the bracket")
        match stem, arguments:
            case "sqrt" | "sqrt_", [square]:
                return self.power(square, Fraction(1, 2))
            case "rational" | "rat", [numerator, denominator]:
                return self.multiply(numerator, self.power(denominator, Fraction(-1)))
            case "v", [Fraction(), Fraction()] if self.massive and arguments == [1, self.legs]:
                return self.name("v")
            case "den", [denominator]:
                return self.power(denominator, Fraction(-1))
            case "complex", [real, imaginary]:
                part = self.multiply(imaginary, self.tape.imaginary_unit())
                return part if real == 0 else self.add(real, part)
            case _ if self.legs and function in feyncalc.FUNCTIONS:
                return self._feyncalc.call(function, arguments)
            case "chain", [VectorSum() as left, *fields, VectorSum() as right]:
                return reduce(self.dot, [left, *(self.call("F", [label]) for label in fields), right])
            case "tr", [Fraction(), Fraction(), *_] if self.legs:
                return self.call(function, [self.call("F", [label]) for label in arguments])
            case "matrix", [list(rows)]:
                return rows
            case "dot" | "d_", [_, _, *_]:
                return reduce(self.dot, arguments)
            case "tr", [_, *_] if all(isinstance(argument, Fields) for argument in arguments):
                product = reduce(self.dot, arguments)
                assert isinstance(product, Fields)
                return self.tape.atom(Trace(product.legs))
            case "tr", _ if self.legs:
                raise InputError("a trace takes field strengths, as in tr(F2.F3)")
            case _, [list(labels)]:
                arguments = labels
        if not self.legs or stem not in LABEL_COUNTS:
            raise self._unknown("function", function)
        if not all(isinstance(a, Fraction) and a.denominator == 1 and 0 <= a < 10**20 for a in arguments):
            raise InputError(f"the arguments of {function} must be labels of legs")
        labels = list(map(str, arguments))
        return self._labelled(function, labels, f"{function}({','.join(labels)})")

    def entries(self, thing: Thing) -> tuple[tuple[int, int] | None, list[TapeNumber]]:
        """The shape of a matrix, or None, and its entries row by row."""
        if not isinstance(thing, list):
            return None, [number(thing)]
        if not thing or not all(isinstance(row, list) and len(row) == len(thing[0]) for row in thing):
            raise InputError("a matrix is a list of rows of one length; group terms with round brackets")
        return (len(thing), len(thing[0])), [number(entry) for row in thing for entry in row]

    def _labelled(self, letters: str, labels: list[str], text: str) -> Thing:
        stem = _stem(letters)
        legs = named_legs(stem, labels, self.legs, text)
        if letters.lower() in ("pe", "ke"):
            legs = legs[::-1]
        match stem:
            case "s":
                return self.tape.atom(Mandelstam(tuple(sorted(legs))))
            case "k":
                self._note_letter(letters)
                return VectorSum({Momentum(tuple(sorted(legs))): Fraction(1)})
            case "e":
                return VectorSum({Polarization(legs[0]): Fraction(1)})
            case "f":
                return Fields(legs)
            case "kk":
                return self.tape.atom(dot(Momentum(legs[:1]), Momentum(legs[1:])))
            case "n":
                if sorted(legs) != list(range(2, self.legs)):
                    raise InputError(
                        f"in {text[:40]}, the labels must be an order of the legs 2 to {self.legs - 1}"
                    )
                return self.tape.atom(Master(legs))
            case "l":
                if len(legs) != self.legs:
                    raise InputError(f"in {text[:40]}, the labels must be an order of all {self.legs} legs")
                return self.tape.atom(Local(legs))
        return self.tape.atom(polarization_atom(stem, *legs))

    def _note_letter(self, letter: str) -> None:
        """FeynCalc's users write p for incoming momenta and k for outgoing ones, each counted from 1."""
        if len(self._momentum_letters) == 1 and letter not in self._momentum_letters:
            [first] = self._momentum_letters
            warn(
                f"momenta are named both {first} and {letter}, and {first}1 and {letter}1 are read as one "
                "vector, that of leg 1. If they are two, such as an incoming and an outgoing one, number "
                f"all legs with one letter, and with signs that make the {self.legs} momenta sum to zero"
            )
        self._momentum_letters.add(letter)

    def _unknown(self, kind: str, text: str) -> InputError:
        accepted = _ACCEPTED if self.legs else ", ".join([*sorted(self.parameters), "I"]) + " and sqrt(2)"
        return InputError(f"unknown {kind} {text[:40]!r}. Accepted: {accepted}")


def _stem(name: str) -> str:
    return _ALIASES.get(name.lower(), name.lower())
