"""Expressions of one loop: the vector l, its products, the dimension D, t(ρ) and the named n-gons."""

from __future__ import annotations

import re
from fractions import Fraction

from chyff.checking.comparison.notation import Notation
from chyff.checking.comparison.operations import Thing, VectorSum
from chyff.errors import InputError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Atom, LoopDimension, LoopMomentum
from chyff.formula.part import Scope, commas
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.ladders.closed import PARTICLES

_FUNCTIONS = re.compile(rf"l[ke]|t|N(?:{'|'.join(PARTICLES)})[0-9]*")


class LoopNotation(Notation):
    def __init__(self, legs: int) -> None:
        super().__init__(legs, ())

    def is_function(self, name: str, bracket: str) -> bool:
        return _FUNCTIONS.fullmatch(name) is not None

    def _new_name(self, text: str) -> Thing:
        if text in ("l", "ℓ", "ell", r"\[ScriptL]"):
            return VectorSum({LoopMomentum(): Fraction(1)})
        if text == "D":
            return self.tape.atom(LoopDimension())
        if product := re.fullmatch("l([ke]_?[0-9]+)", text):
            return self.dot(self.name("l"), self.name(product[1]))
        return super()._new_name(text)

    def call(self, function: str, arguments: list[Thing]) -> Thing:
        if function == "Momentum" and arguments[1:] == [self.name("D")]:
            arguments = arguments[:1]
        if not _FUNCTIONS.fullmatch(function):
            return super().call(function, arguments)
        if function in ("lk", "le"):
            return self.dot(self.name("l"), self.call(function[1], arguments))
        atom = Atom.read(f"{function}({commas(arguments)})", Scope(self.legs, loop=True))
        if atom is None:
            which = "two or more" if function == "t" else "all"
            raise InputError(f"{function:.40} takes {which} of the legs 1 to {self.legs}, each once")
        return self.tape.atom(atom)


class InDimension(Evaluator):
    """It has a value for the symbol D."""

    def __init__(self, kinematics: Kinematics, dimension: int) -> None:
        super().__init__(kinematics)
        self._dimension = kinematics.number(dimension)

    def atom(self, atom: Atom) -> Scalar:
        return self._dimension if isinstance(atom, LoopDimension) else super().atom(atom)
