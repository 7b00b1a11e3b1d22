"""Someone's numerator: one formula to relabel, or one for each order; and its values at relabelled points."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from math import factorial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.checking.comparison.notation import Notation
from chyff.checking.comparison.operations import number
from chyff.checking.comparison.parsing import Parser
from chyff.checking.comparison.probing import read
from chyff.checking.comparison.roots import parts
from chyff.checking.comparison.tape import TapeNumber, run
from chyff.errors import InputError, LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Atom, Formula, Mandelstam, Symbol
from chyff.kinematics.invariants import Kinematics
from chyff.numerators.graphs import Word, half_ladder
from chyff.results import storage
from chyff.subjects.record import ResultRecord
from reconstruct import FieldArray

MAX_SET_LEGS = 8
"""A set is tested against all (n-3)! amplitudes of a basis, each with (n-2)! bi-adjoint amplitudes."""

Lane = tuple[Kinematics, Word]
"""A modular point, of which a formula reads leg `order[i - 1]` as its leg i."""


class Candidate:
    """`orders` has the order of each formula. Several are a whole basis, the minimal one if `minimal`."""

    def __init__(self, legs: int, expression: object) -> None:
        self.legs, self.notation = legs, Notation(legs, ())
        self._parser = cache(lambda: Parser(self.notation))
        self._steps = cache(lambda orders: self.notation.tape.steps([self._entries[o] for o in orders]))
        self._entries: dict[Word, TapeNumber] = {}
        self._formulas: dict[Word, Formula] = {}
        if isinstance(expression, str) and re.match(r'\s*\{\s*"', expression):
            expression = _from_json(expression)
        if isinstance(expression, Mapping):
            for key, item in expression.items():
                self._add(self._named_order(key), item)
        elif isinstance(expression, str):
            found = self._parser().expressions(expression)
            for name, thing in found.items():
                self._keep(self._named_order(name) if len(found) > 1 else _order(name, legs), number(thing))
        else:
            self._add(None, expression)
        self.orders = sorted([*self._entries, *self._formulas])
        self.minimal = all(order[-2] == legs - 1 for order in self.orders)
        if len(self.orders) != 1:
            self._check_set()

    def values(
        self, orders: Sequence[Word], lanes: Sequence[Lane], scale: int, couplings: Mapping[str, int]
    ) -> NDArray[np.uint64]:
        """By formula, by power of ζ and by lane. `scale` multiplies each s that was typed.

        Raises ZeroDivisionError if a formula divides by zero.
        """
        point = _gathered(lanes)
        evaluate = Evaluator(point)

        def atom(atom: Atom) -> FieldArray:
            if isinstance(atom, Symbol):
                return point.one * couplings.get(atom.name, 1)
            return evaluate(atom) * scale if isinstance(atom, Mandelstam) else evaluate(atom)

        found = {o: evaluate(self._formulas[o]) for o in orders if o in self._formulas}
        if typed := tuple(order for order in orders if order in self._entries):
            found.update(zip(typed, run(*self._steps(typed), point.one, atom), strict=True))
        table = np.zeros((len(orders), 4, len(lanes)), np.uint64)
        for row, order in enumerate(orders):
            for power, column in parts(found[order]).items():
                if not column.valid.all():
                    raise ZeroDivisionError
                table[row, power] = column.values
        return table

    def ladder(self, lanes: Sequence[Lane], scale: int, couplings: Mapping[str, int]) -> NDArray[np.uint64]:
        """The first formula, as the half ladder of each lane's order; by power of ζ and by lane."""
        own = self.orders[0]
        places = [own.index(leg) for leg in range(1, self.legs + 1)]
        moved = [(point, tuple(order[place] for place in places)) for point, order in lanes]
        return self.values([own], moved, scale, couplings)[0]

    def _add(self, order: Word | None, item: Any) -> None:
        if not isinstance(item, ResultRecord):
            try:
                thing = self._parser().parse(item) if isinstance(item, str) else read(item, self.notation)
            except InputError as error:
                raise type(error)(f"in the order {_text(order)}, {error}" if order else str(error)) from None
            self._keep(order, number(thing))
            return
        subject = item.subject
        if subject.line is not None and not subject.line.polarized:
            raise InputError(f"the {subject} is not one of gluons: `verify` checks it")
        if (
            subject.legs != self.legs
            or subject.kind == "matrix"
            or subject.graph not in (None, half_ladder(self.legs))
        ):
            raise InputError(f"the {subject} is not a half ladder of {self.legs} legs")
        own = subject.orders[0] if subject.kind == "numerator" else None
        self._formulas[self._new(order or own)] = item.formulas[0]

    def _keep(self, order: Word | None, entry: TapeNumber) -> None:
        self._entries[self._new(order)] = entry

    def _new(self, order: Word | None) -> Word:
        order = order or tuple(range(1, self.legs + 1))
        if order in self._entries or order in self._formulas:
            raise InputError(f"there are two formulas for the order {_text(order)}")
        return order

    def _named_order(self, name: object) -> Word:
        if order := _order(str(name), self.legs):
            return order
        raise InputError(
            f"of several formulas, each is named by its order of all {self.legs} legs, "
            f"as in N({_text(tuple(range(1, self.legs + 1)))}); {name!r:.40} is not"
        )

    def _check_set(self) -> None:
        legs = self.legs
        if legs > MAX_SET_LEGS:
            raise LimitError(f"a formula for each order can be checked to {MAX_SET_LEGS} legs, not {legs}")
        for order in self.orders:
            if (order[0], order[-1]) != (1, legs):
                raise InputError(f"the order {_text(order)} must start with 1 and end with {legs}")
        if len(self.orders) != factorial(legs - 2 - self.minimal):
            raise InputError(
                f"there are {len(self.orders)} formulas: give one, or all {factorial(legs - 2)} orders that "
                f"start with 1 and end with {legs}, "
                f"or the {factorial(legs - 3)} that end with {legs - 1},{legs}"
            )


def _from_json(text: str) -> ResultRecord | dict[str, Any]:
    """A saved result, or an object from orders to expressions."""
    if re.search(r'"format"\s*:', text):
        return storage.from_json(text, "the saved result")
    try:
        return json.loads(text, object_pairs_hook=storage.without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the numerators are not valid JSON: {error}") from None


def _order(name: str, legs: int) -> Word | None:
    """The order that the last digits of a name spell, as in N(1,3,2,4), N1324 or n4_1x3x2x4."""
    word = tuple(map(int, re.findall("[0-9]", name)[-legs:]))
    return word if sorted(word) == list(range(1, legs + 1)) else None


def _text(order: Word) -> str:
    return ",".join(map(str, order))


def _gathered(lanes: Sequence[Lane]) -> Kinematics:
    """The points must have every ε_i·ε_i too."""
    points = list({id(point): point for point, _ in lanes}.values())
    index = {id(point): k for k, point in enumerate(points)}
    which, orders = (
        np.array([index[id(point)] for point, _ in lanes]),
        np.array([order for _, order in lanes]),
    )
    first, labels = points[0], range(1, points[0].legs + 1)
    tables = {
        name: np.array(
            [[[int(getattr(p, name)(i, j)) for j in labels] for i in labels] for p in points], np.uint64
        )
        for name in first.tables
    }

    def column(name: str, pair: tuple[int, int], _: object) -> FieldArray:
        i, j = (orders[:, leg - 1] - 1 for leg in pair)
        return FieldArray(tables[name][which, i, j], first.one.modulus())

    return first.map(column)
