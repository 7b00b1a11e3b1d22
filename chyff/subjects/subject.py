"""What a result is the formula of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from math import factorial
from typing import Self

from chyff.errors import InputError
from chyff.numerators.forms import HEAVY, checked_order
from chyff.numerators.graphs import Graph, graph_text
from chyff.numerators.pairs import check_theory

KINDS = ("numerator", "amplitude", "integral", "residue", "matrix", "local-residue")


@dataclass(frozen=True)
class Subject:
    """Enough to name a quantity, and to compute it again."""

    kind: str
    """One of KINDS: the command that made the result."""
    legs: int
    """0 for a local residue."""
    expression: str = ""
    """The theory of an amplitude, or the expression of an integral, a residue or a matrix."""
    orders: tuple[tuple[int, ...], ...] = ()
    ideal: str = ""
    variables: tuple[str, ...] = ()
    """These two belong to a local residue."""

    def reordered(self, word: tuple[int, ...]) -> Self:
        """The same quantity with this order of all the legs. Raises InputError if it has no such order."""
        if [len(own) for own in self.orders] != [self.legs]:
            raise InputError(
                f"an order applies to a result with one order of all legs, which the {self} is not"
            )
        if self.kind == "numerator":
            checked_order(word, self._local_form)
        return replace(self, orders=(word,))

    def check_mass(self) -> None:
        """Raises InputError if a point with a massive pair means nothing for it."""
        if self.kind in ("numerator", "amplitude"):
            check_theory(self.expression or "yang-mills")

    @property
    def order_count(self) -> int:
        """Of `every_order`."""
        return factorial(self._last_permuted - 1)

    def every_order(self) -> Iterator[tuple[int, ...]]:
        """The half ladders of a numerator's basis, in lexicographic order."""
        last = self._last_permuted
        end = tuple(range(last + 1, self.legs + 1))
        return ((1, *alpha, *end) for alpha in permutations(range(2, last + 1)))

    def every_order_as_text(self) -> Iterator[str]:
        """The same with commas, for millions of lines."""
        last = self._last_permuted
        end = ",".join(map(str, range(last + 1, self.legs + 1)))
        return (f"1,{alpha},{end}" for alpha in map(",".join, permutations(map(str, range(2, last + 1)))))

    @property
    def _last_permuted(self) -> int:
        return self.legs - 2 + bool(self._local_form)

    @property
    def _local_form(self) -> str:
        return self.form if isinstance(self, NumeratorSubject | PairSubject) else ""

    def __str__(self) -> str:
        orders = "|".join(",".join(map(str, order)) for order in self.orders)
        match self.kind:
            case "numerator":
                return f"BCJ numerator N({orders})"
            case "amplitude":
                return f"{self.legs}-leg {self.expression} amplitude" + (f" A({orders})" if orders else "")
            case "matrix":
                return f"{self.legs}-leg reduction matrix of {self.expression}"
            case "local-residue":
                return (
                    f"residue of {self.expression} at the zero of {self.ideal} in {', '.join(self.variables)}"
                )
        return f"{self.legs}-leg {self.kind} of {self.expression}"


@dataclass(frozen=True)
class NumeratorSubject(Subject):
    """A numerator that is local, or that of a graph. `expression` is "nlsm" for pions, and else empty.

    It is a class apart because stores know a job by the fields of its subject, so those must stay the same.
    """

    form: str = ""
    """One of the local forms, or empty for the minimal basis."""
    graph: Graph | None = None
    """None for the half ladder. Leg i of the graph is leg i of the order."""

    @property
    def theory(self) -> str:
        return self.expression or "yang-mills"

    def __str__(self) -> str:
        name = " ".join(filter(None, [self.form, self.expression, "BCJ numerator"]))
        if self.graph is not None:
            [order] = self.orders
            return f"{name} of the graph {graph_text(self.graph, order)}, rooted at {order[-1]}"
        return f"{name} N({','.join(map(str, self.orders[0]))})" if self.orders else f"{name}s"


@dataclass(frozen=True)
class PairSubject(Subject):
    """A numerator or an amplitude whose legs 1 and n have one mass, which may be any."""

    pair: str = "vector"
    form: str = ""
    """That of a `NumeratorSubject`; or "heavy" for the leading term at a large mass, of an amplitude too."""
    graph: Graph | None = None

    @property
    def massless(self) -> Subject:
        """What it is in one more dimension, unless it is heavy."""
        fields = self.kind, self.legs, self.expression, self.orders
        if self.form or self.graph is not None:
            return NumeratorSubject(*fields, form=self.form, graph=self.graph)
        return Subject(*fields)

    def reordered(self, word: tuple[int, ...]) -> Self:
        moved = super().reordered(word)
        if self.form == HEAVY:
            checked_order(word, HEAVY)
        ends = {1, self.legs}
        if self.pair == "scalar" and [leg in ends for leg in word] != [leg in ends for leg in self.orders[0]]:
            raise InputError(
                f"the scalars, legs 1 and {self.legs}, must keep their places in the order of the {self}"
            )
        return moved

    def __str__(self) -> str:
        if self.form == HEAVY and self.kind == "amplitude":
            return f"heavy-mass limit of the {Subject.__str__(self)}"
        if self.form == HEAVY:
            words = (",".join(map(str, order[1:-1])) for order in self.orders)
            return "heavy-mass numerator" + next((f" H({word})" for word in words), "s")
        name = self.massless if self.orders or self.form or self.kind != "numerator" else "BCJ numerators"
        return f"{name} with a massive {self.pair} pair"
