"""What a result is the formula of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from math import factorial
from typing import Any, Self, cast

from chyff.errors import InputError
from chyff.formula.nodes import Formula
from chyff.formula.part import Scope
from chyff.kinematics.invariants import Word
from chyff.lines import Line, line_named
from chyff.numerators import MINIMAL, form_named, numerator_theory
from chyff.numerators.form import Form, Numerator, commas
from chyff.numerators.graphs import Graph
from chyff.theories import check_massive, theory_named
from chyff.theories.theory import Theory

_FIRST_FIELDS = ("kind", "legs", "expression", "orders", "ideal", "variables")
# Files have the fields of their format's version, and stores know a job by them, in this order.
_FIELDS = {
    1: _FIRST_FIELDS,
    2: (*_FIRST_FIELDS, "form", "graph"),
    3: (*_FIRST_FIELDS, "pair", "form", "graph"),
    4: (*_FIRST_FIELDS, "pair", "form", "graph"),
}


@dataclass(frozen=True, repr=False)
class Subject:
    """Enough to name a quantity, and to compute it again. It holds names, which the tables resolve."""

    kind: str
    """The command that made the result."""
    legs: int
    """0 for a local residue."""
    expression: str = ""
    """That of an integral, a residue or a matrix; or the theory, unless a numerator has the default."""
    orders: tuple[Word, ...] = ()
    """A numerator with none stands for all the half ladders of its basis."""
    ideal: str = ""
    variables: tuple[str, ...] = ()
    """These two belong to a local residue."""
    pair: str = ""
    """The line from leg 1 to leg n, if it holds for any mass of those two."""
    form: str = ""
    """It is empty for the minimal basis. An amplitude has a form only in the heavy-mass limit."""
    graph: Graph | None = None
    """None for the half ladder. Leg i of the graph is leg i of the order."""

    loop = cast("tuple[str, ...]", ())
    """What runs in its loop. This is no field here, since only a `LoopSubject` has one."""

    weight = cast("int | None", None)
    alpha_prime = ""
    """Only a `StringSubject` has one of these."""

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of the terms of an expansion, each of which has values of its own."""
        return ()

    def for_values(self, formulas: Sequence[Formula], point: Any = None) -> Sequence[Formula]:
        """From the formulas of a result to one for each of its values at this point."""
        return formulas

    def from_values(self, formulas: Sequence[Formula]) -> Sequence[Formula]:
        """The way back."""
        return formulas

    def check_formulas(self, formulas: Sequence[Formula]) -> None:
        """Refuse those of a file unless `for_values` understands them."""

    @property
    def remark(self) -> str:
        """What every output of it has to say, if anything."""
        return ""

    @property
    def has_dimension(self) -> bool:
        return False

    def with_dimension(self, dimension: Any, formulas: Sequence[Formula] = ()) -> tuple[Self, list[Formula]]:
        """It and its formulas, with a number for any symbol D. None stands for the default."""
        if dimension is not None:
            raise InputError(f"the dimension is that of a gluon in a loop, and the {self} has none")
        return self, list(formulas)

    @property
    def version(self) -> int:
        """The first version of the file format that can hold it."""
        if self.line is not None:
            return self.line.version
        return 2 if self.kind == "numerator" and (self.form or self.expression or self.graph) else 1

    @property
    def fields(self) -> dict[str, Any]:
        """The fields of that version."""
        return {name: getattr(self, name) for name in _FIELDS[self.version]}

    @property
    def theory(self) -> Theory | None:
        if self.kind == "numerator":
            return numerator_theory(self.expression or None)
        return theory_named(self.expression) if self.kind == "amplitude" else None

    @property
    def line(self) -> Line | None:
        return line_named(self.pair) if self.pair else None

    @property
    def numerator_form(self) -> Form:
        return form_named(self.form) if self.form else MINIMAL

    @property
    def numerator(self) -> Numerator:
        """What its form is asked for."""
        order = self.orders[0] if self.orders else ()
        return Numerator(self.legs, numerator_theory(self.expression or None), order, self.graph, self.line)

    @property
    def scope(self) -> Scope:
        """Which atoms its formulas may hold."""
        heavy, fermions = self.numerator_form.line is not None, bool(self.line and self.line.has_spinors)
        return Scope(self.legs, heavy, loop=bool(self.loop), fermions=fermions)

    @property
    def massless(self) -> Self:
        """What it is in one more dimension."""
        return replace(self, pair="")

    @property
    def every(self) -> bool:
        """Whether it is all the half ladders of a basis."""
        return self.kind == "numerator" and not self.orders

    def reordered(self, word: Word) -> Self:
        """The same quantity with this order of all the legs. Raises InputError if it has no such order."""
        if [len(own) for own in self.orders] != [self.legs]:
            raise InputError(
                f"an order applies to a result with one order of all legs, which the {self} is not"
            )
        if self.kind == "numerator" or self.form:
            self.numerator_form.checked_order(word)
        ends = {1, self.legs}
        moved = [leg in ends for leg in word] != [leg in ends for leg in self.orders[0]]
        if moved and self.line is not None and not self.line.polarized:
            raise InputError(
                f"the {self.pair}s, legs 1 and {self.legs}, must keep their places in the order of the {self}"
            )
        return replace(self, orders=(word,))

    def check_mass(self) -> None:
        """Raises InputError if a point with a massive pair means nothing for it."""
        if self.theory is not None:
            check_massive(self.theory)

    @property
    def order_count(self) -> int:
        """How many orders `every_order` gives."""
        return factorial(self._last_permuted - 1)

    def every_order(self) -> Iterator[Word]:
        """The half ladders of a numerator's basis, in lexicographic order."""
        last = self._last_permuted
        end = tuple(range(last + 1, self.legs + 1))
        return ((1, *alpha, *end) for alpha in permutations(range(2, last + 1)))

    def every_order_as_text(self) -> Iterator[str]:
        """The same orders, written with commas. It is quick enough for millions of lines."""
        last = self._last_permuted
        end = ",".join(map(str, range(last + 1, self.legs + 1)))
        return (f"1,{alpha},{end}" for alpha in map(",".join, permutations(map(str, range(2, last + 1)))))

    @property
    def _last_permuted(self) -> int:
        return self.legs - self.numerator_form.fixed_ends

    def __repr__(self) -> str:
        # The seeds of a job derive from this text, so it must stay as it is for stores to resume.
        return f"Subject({', '.join(f'{name}={value!r}' for name, value in self.fields.items())})"

    def __str__(self) -> str:
        if self.pair and self.numerator_form.line is None:
            return f"{self.massless} with a massive {self.pair} pair"
        match self.kind:
            case "numerator":
                return self.numerator_form.title(self.numerator)
            case "amplitude":
                limit = "heavy-mass limit of the " if self.form else ""
                orders = f" A({'|'.join(map(commas, self.orders))})" if self.orders else ""
                return f"{limit}{self.legs}-leg {self.expression} amplitude{orders}"
            case "matrix":
                return f"{self.legs}-leg reduction matrix of {self.expression}"
            case "local-residue":
                return (
                    f"residue of {self.expression} at the zero of {self.ideal} in {', '.join(self.variables)}"
                )
        return f"{self.legs}-leg {self.kind} of {self.expression}"
