"""What the names and the functions in an expression mean."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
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

_ALIASES = {"p": "k", "trace": "tr"} | dict.fromkeys(
    ["eps", "epsilon", "ε", "ϵ", r"\[epsilon]", r"\[curlyepsilon]"], "e"
)
# The fewest and the most legs that each name takes.
_LABELS = {"s": (2, 99), "k": (1, 99), "e": (1, 1), "f": (1, 1), "kk": (2, 2), "ek": (2, 2), "ee": (2, 2)}
_LABELS["n"] = _LABELS["l"] = (1, 99)

MASS = Symbol("m")
FOREIGN_FUNCTIONS = {"L", "rat", "den", "chain", "Complex", *feyncalc.FUNCTIONS}
_COUPLING = re.compile(r'g(_?(s|S|YM))?|f_?pi|kappa|lambda|[κλ]|\\\[(Kappa|Lambda)\]|SMP\["\w+"\]')

_ACCEPTED = (
    "s12, s123, s_12, s(1,2) or s[1,2]; kk12, ek12 and ee12, spelled likewise; dot products such as k1.k2, "
    "e1.(k2 + k3) and e1.F2.F3.e4; tr(F2.F3); n(2,3); L(1,2,3,4); I and sqrt(2); FORM's i_, rat and den; "
    "FeynCalc's SP, SPD, Pair, Momentum, Polarization and FAD; an overall coupling g, gs, kappa or lambda"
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
        found = re.fullmatch(r"([^\W\d_]+)_?\{?([0-9]+(?:[_,][0-9]+)*)\}?", text.replace(" ", ""))
        # l1 would be a loop momentum, so L is only ever a function.
        if not (self.legs and found and _stem(found[1]) in _LABELS.keys() - {"l"} and len(found[2]) < 100):
            raise self._unknown("symbol", text)
        return self._labelled(_stem(found[1]), re.split("[_,]", found[2]), text)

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
        if not self.legs or stem not in _LABELS:
            raise self._unknown("function", function)
        if not all(isinstance(a, Fraction) and a.denominator == 1 and 0 <= a < 10**20 for a in arguments):
            raise InputError(f"the arguments of {function} must be labels of legs")
        labels = list(map(str, arguments))
        return self._labelled(stem, labels, f"{function}({','.join(labels)})")

    def entries(self, thing: Thing) -> tuple[tuple[int, int] | None, list[TapeNumber]]:
        """The shape of a matrix, or None, and its entries row by row."""
        if not isinstance(thing, list):
            return None, [number(thing)]
        if not thing or not all(isinstance(row, list) and len(row) == len(thing[0]) for row in thing):
            raise InputError("a matrix is a list of rows of one length; group terms with round brackets")
        return (len(thing), len(thing[0])), [number(entry) for row in thing for entry in row]

    def _labelled(self, stem: str, labels: list[str], text: str) -> Thing:
        legs = self._legs(stem, labels, text[:40])
        match stem:
            case "s":
                return self.tape.atom(Mandelstam(tuple(sorted(legs))))
            case "k":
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

    def _legs(self, stem: str, labels: list[str], text: str) -> tuple[int, ...]:
        """Digits that run together are read as several legs, if there is one way to do so."""
        fewest, most = _LABELS[stem]
        readings = [tuple(map(int, labels))]
        if len(labels) == 1 and (fewest > 1 or readings[0][0] > self.legs):
            readings = list(self._splittings(labels[0], ()))
        readings = [
            legs
            for legs in readings
            if fewest <= len(legs) <= most
            and all(1 <= leg <= self.legs for leg in legs)
            and (len(set(legs)) == len(legs) or most == 2)
        ]
        if len(readings) > 1:
            raise InputError(f"{text} is ambiguous with {self.legs} legs: put commas between the labels")
        if not readings:
            count = {(1, 1): "one", (2, 2): "two", (1, 99): "different ones", (2, 99): "two or more"}
            hint = "; write k1.(k2 + k4) for s_{1,24}" if stem == "s" and len(labels) == 2 else ""
            raise InputError(
                f"{text} must name {count[fewest, most]} of the legs 1 to {self.legs}, each once{hint}"
            )
        return readings[0]

    def _splittings(self, digits: str, taken: Sequence[int]) -> Iterator[tuple[int, ...]]:
        if not digits:
            yield tuple(taken)
        for length in range(1, min(2, len(digits)) + 1):
            leg = int(digits[:length])
            if digits[0] != "0" and leg <= self.legs and (leg not in taken or len(taken) == 1):
                yield from self._splittings(digits[length:], (*taken, leg))

    def _unknown(self, kind: str, text: str) -> InputError:
        accepted = _ACCEPTED if self.legs else ", ".join([*sorted(self.parameters), "I"]) + " and sqrt(2)"
        return InputError(f"unknown {kind} {text[:40]!r}. Accepted: {accepted}")


def _stem(name: str) -> str:
    return _ALIASES.get(name.lower(), name.lower())
