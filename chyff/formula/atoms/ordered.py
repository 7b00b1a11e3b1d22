"""What the atoms share that are a named function of an order of the legs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from chyff.formula.part import Language, Scope, call, commas, read_legs
from chyff.formula.tree import Atom
from chyff.kinematics.invariants import Word

# Written out, one n(α) has about 10³ operations at six legs and over ten times as many with each further leg.
MAX_LEGS_WRITTEN_OUT = 6


@dataclass(frozen=True, slots=True)
class OfOrder(Atom):
    """name(order) in every language. A subclass gives the three constants, its value and its preambles."""

    order: Word

    name: ClassVar[str] = ""
    function: ClassVar[str]
    """The name of the function that computes it in Python and C."""
    fixed: ClassVar[int]
    """How many legs the order leaves out at each end of 1..n."""
    fermions: ClassVar[bool] = False
    """Whether it is for a fermion pair. A file holds the kinds of its own line alone."""

    def relabelled(self, label: Mapping[int, int]) -> Self:
        return type(self)(tuple([label[leg] for leg in self.order]))

    def encoded(self) -> str:
        return f"{self.name}({commas(self.order)})"

    @classmethod
    def decoded(cls, text: str, scope: Scope) -> Self | None:
        order = (
            read_legs(text, scope, f"{cls.name}(", ")") if cls.name and cls.fermions == scope.fermions else ()
        )
        if order and sorted(order) == list(range(1 + cls.fixed, scope.legs + 1 - cls.fixed)):
            return cls(order)
        return None

    def spelling(self, language: Language, legs: int) -> str | None:
        return call(language, self.name, self.function, self.order)

    def sympy(self, printer: Any) -> Any:
        return printer.function(self) if printer.legs > MAX_LEGS_WRITTEN_OUT else printer.written_out(self)
