"""α′, zeta values and Yang-Mills amplitudes in an expression."""

from __future__ import annotations

import re
from fractions import Fraction

from chyff.checking.comparison.notation import Notation
from chyff.checking.comparison.operations import Thing
from chyff.errors import InputError
from chyff.strings.atoms import AlphaPrime, GluonAmplitude, Pi, Zeta
from chyff.strings.products import MAX_WEIGHT

_FUNCTIONS = ("zeta", "Zeta", "ζ", "A")


class StringNotation(Notation):
    def __init__(self, legs: int) -> None:
        super().__init__(legs, ())

    def is_function(self, name: str, bracket: str) -> bool:
        return name in _FUNCTIONS

    def _new_name(self, text: str) -> Thing:
        if re.fullmatch("ap|alpha_?[Pp](rime)?", text):
            return self.tape.atom(AlphaPrime())
        if text in ("pi", "Pi", "pi_", "π"):
            return self.tape.atom(Pi())
        if match := re.fullmatch("(?:zeta|ζ)_?([0-9]{1,2}(?:_[0-9]{1,2})*)", text):
            return self.call("zeta", list(map(Fraction, match[1].split("_"))))
        return super()._new_name(text)

    def call(self, function: str, arguments: list[Thing]) -> Thing:
        if function not in _FUNCTIONS:
            return super().call(function, arguments)
        labels = tuple(int(x) for x in arguments if isinstance(x, Fraction) and x > 0)
        if labels != tuple(arguments):
            raise InputError(f"the arguments of {function} must be positive whole numbers")
        if function == "A":
            if sorted(labels) != list(range(1, self.legs + 1)):
                raise InputError(f"the arguments of A must be an order of all {self.legs} legs")
            return self.tape.atom(GluonAmplitude(labels))
        if function == "Zeta" and len(labels) > 1:
            raise InputError("Zeta[a, b] is Hurwitz's function: write a multiple zeta value as zeta[3, 5]")
        if not labels or labels[-1] < 2 or sum(labels) > MAX_WEIGHT:
            raise InputError(
                f"a zeta value has a last index of at least 2, as in zeta(1,2), and a weight to {MAX_WEIGHT}"
            )
        return self.tape.atom(Zeta(labels))

    def _unknown(self, kind: str, text: str) -> InputError:
        return InputError(f"{super()._unknown(kind, text)}; ap, zeta(3), zeta(3,5), Pi and A(1,2,3,4)")
