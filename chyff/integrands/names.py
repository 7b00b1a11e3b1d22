"""The names of the integrand language."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, NoReturn

from chyff.errors import InputError
from chyff.integrands import blocks
from chyff.integrands.expression import Integrand, as_integrand
from chyff.integrands.grammar import TypedArithmetic
from chyff.integrands.labels import named_legs, split_name

_BLOCKS = (
    blocks.Difference,
    blocks.ParkeTaylor,
    blocks.S,
    blocks.KK,
    blocks.EK,
    blocks.EE,
    blocks.ReducedPfaffian,
    blocks.ReducedPfaffianA,
    blocks.PartialPfaffian,
    blocks.Diagonal,
    blocks.Projector,
)
_BY_NAME = {block.name.lower(): block for block in _BLOCKS}
# Only these take a prime: Pf'(1,2,3,4) must not be read as the unreduced Pfaffian, which vanishes.
_BY_NAME |= {"pf'psi": blocks.ReducedPfaffian, "pf'a": blocks.ReducedPfaffianA}


class IntegrandNames(TypedArithmetic):
    def __init__(self, legs: int) -> None:
        self._legs = legs

    def constant(self, value: Fraction) -> Integrand:
        return as_integrand(value)

    def symbol(self, name: str, labels: tuple[int, ...] | None) -> Integrand:
        block = self.block(name, labels)
        block.check_legs(self._legs)
        return block

    def block(self, name: str, labels: tuple[Any, ...] | None) -> blocks.Block:
        """Its labels are not yet checked against the number of legs."""
        key = _key(name)
        stem, digits = split_name(key)
        if re.search("[.·]", key):
            # Sorting puts ε before k, as in ek.
            left, right = sorted(re.split("[.·]", key))
            stem, digits = left[0] + right[0], [left[1:], right[1:]]
        block: blocks.Block
        if labels is None and (match := re.fullmatch(r"z_?(0|[1-9][0-9]?)", key)):
            block = blocks.Position(int(match[1]))
        elif key == "z" and labels is not None and len(labels) == 1:
            block = blocks.Position(labels)
        elif key in _BY_NAME:
            block = _BY_NAME[key](labels or ())
        elif labels is None and stem in ("s", "kk", "ek", "ee"):
            block = _BY_NAME[stem](named_legs(stem, digits, self._legs, name))
        else:
            known = ", ".join(block.name + "(…)" * bool(block.fewest) for block in _BLOCKS)
            raise InputError(
                f"unknown name {name!r:.40} (the names are {known}; s12, ek12, e1.k2, …; and z0, z2, z3, …)"
            )
        return block

    def is_function(self, name: str, bracket: str) -> bool:
        """A block that needs labels is asked about only if its bracket holds something else."""
        return _key(name) in _BY_NAME and _BY_NAME[_key(name)].fewest > 0

    def call(self, name: str, bracket: str, arguments: list[Any]) -> NoReturn:
        raise InputError(f"the labels of {name} must be integers")


def _key(name: str) -> str:
    return name.replace("′", "'").replace("Ψ", "Psi").replace("σ", "z").lower()
