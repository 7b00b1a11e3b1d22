"""What a form of the numerator is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from chyff.engine.analytic_costs import Work
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.errors import LimitError
from chyff.formula.nodes import Formula
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.lines import Line
from chyff.numerators.graphs import Graph, graph_text
from chyff.theories import NUMERATOR_THEORY
from chyff.theories.ladders import HalfLadders
from chyff.theories.theory import Theory


class Numerator(NamedTuple):
    """Which numerator a form is asked for."""

    legs: int
    theory: Theory
    order: Word
    """It is empty for all the half ladders of the form's basis."""
    graph: Graph | None = None
    """None for the half ladder. Leg i of the graph is leg i of the order."""
    line: Line | None = None
    """None if legs 1 and n are massless."""

    @property
    def ladders(self) -> HalfLadders:
        ladders = self.theory.of(self.line).ladders
        assert ladders is not None
        return ladders


@dataclass(frozen=True)
class Form:
    """All that chyff knows of one form: its orders, value, formula, independent check, reach and cost."""

    name: str
    about: str
    """What the help says of it."""
    max_legs: int
    max_all_legs: int
    max_formula_legs: int
    """The reach of one value, of the values of all orders, and of a formula."""

    polynomial: ClassVar[bool] = False
    """Whether it has no poles. Such a form serves every theory that has half ladders, and not only gluons."""
    fixed_ends: ClassVar[int] = 1
    """How many legs stand still at the end of the orders of its basis, which all start with leg 1."""
    line: ClassVar[Line | None] = None
    """The one line that it is written for, if its formula is not that of vectors."""
    takes_graphs: ClassVar[bool] = True
    independent_route: ClassVar[str] = "its definition"

    @property
    def recorded(self) -> str:
        """What a subject calls it. Forms that are only other formulas of the default have no name there."""
        return self.name

    def for_formula(self, legs: int) -> Form:
        """The form that writes the formula."""
        return self

    def described(self, every: bool) -> str:
        """What the message of a limit calls its numerators."""
        return f"{'all ' if every else ''}numerators of the {self.name} form"

    def title(self, numerator: Numerator) -> str:
        theory = "" if numerator.theory is NUMERATOR_THEORY else numerator.theory.name
        name, order = " ".join(filter(None, [self.recorded, theory, "BCJ numerator"])), numerator.order
        if numerator.graph is not None:
            return f"{name} of the graph {graph_text(numerator.graph, order)}, rooted at {order[-1]}"
        return f"{name} N({commas(order)})" if order else f"{name}s"

    def checked_order(self, word: Word) -> Word:
        """An order of all the legs, if this form has a half ladder for it."""
        return word

    def quantity(self, numerator: Numerator) -> Quantity:
        """What gives its values. For scalars it is that of vectors, and the point makes them scalars."""
        raise NotImplementedError

    def check_formula(self, numerator: Numerator) -> None:
        """Refuse a formula that is out of reach."""
        if numerator.legs > self.max_formula_legs:
            raise LimitError(
                f"formulas of the {self.name} form reach {self.max_formula_legs} legs. "
                "Use --at for the value at a point"
            )

    def formula(self, numerator: Numerator, run: Run, method: str) -> tuple[Formula, int]:
        """That of massless vectors, unless the form has a `line`; and the number of probes."""
        raise NotImplementedError

    def probed(self, method: str) -> bool:
        """Whether this method reconstructs the formula from probes."""
        return False

    def work(self, numerator: Numerator, method: str) -> Iterator[Work]:
        """What the formula costs, in steps. By default that is too little to count."""
        return iter(())

    def independent(self, numerator: Numerator, kinematics: Kinematics) -> Scalar:
        """Its value by a route of `chyff.independent`."""
        raise NotImplementedError


def commas(word: Word) -> str:
    return ",".join(map(str, word))
