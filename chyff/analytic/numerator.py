"""The analytic numerator N(1,…,n), in either form."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import permutations
from typing import NamedTuple

from chyff.analytic.check import FreshPoint
from chyff.analytic.forests import pfaffian_coefficients
from chyff.analytic.master import master_coefficients
from chyff.analytic.master_form import MasterCoefficients
from chyff.analytic.pfaffian_form import PfaffianCoefficients
from chyff.analytic.quotients import quotients
from chyff.engine.plan import from_probes
from chyff.engine.run import Run
from chyff.engine.sampler import Sampler
from chyff.formula.nodes import ZERO, Formula, Master, Product, Sum, product_of, relabelled, sum_of
from chyff.formula.spelling import ordered
from chyff.kinematics.invariants import Word


class FormCoefficients(NamedTuple):
    """The coefficients of one form's structures, by either method."""

    quantity: PfaffianCoefficients | MasterCoefficients
    by_recursion: Callable[[FreshPoint], Formula]
    """It gives the whole formula, and has one probe of the paper's method confirm every coefficient."""


def pfaffian_form(legs: int) -> FormCoefficients:
    quantity = PfaffianCoefficients(legs)

    def by_recursion(check: FreshPoint) -> Formula:
        coefficients = pfaffian_coefficients(legs)
        check.confirm(coefficients)
        return _assembled(coefficients, quantity.structures())

    return FormCoefficients(quantity, by_recursion)


def master_form(legs: int) -> FormCoefficients:
    def by_recursion(check: FreshPoint) -> Formula:
        known = master_coefficients(legs)
        check.confirm([known.get(alpha, ZERO) for alpha in permutations(range(2, legs))])
        return sum_of(
            Product(c.constant, (*c.factors, (Master(alpha), 1)))
            if c.factors
            else product_of([(c, 1), (Master(alpha), 1)])
            for alpha, c in known.items()
        )

    return FormCoefficients(MasterCoefficients(legs), by_recursion)


def numerator_formula(wanted: FormCoefficients, run: Run, method: str = "auto") -> tuple[Formula, int]:
    """The formula, and the number of probes."""
    quantity = wanted.quantity
    if not from_probes(method):
        return wanted.by_recursion(FreshPoint(quantity, run)), 1
    coefficients, probes = quotients(Sampler(quantity, quantity.probes), run, homogeneous=True)
    return _assembled(coefficients, quantity.structures()), probes


def _assembled(coefficients: list[Formula], structures: list[Formula]) -> Formula:
    terms = zip(coefficients, structures, strict=True)
    return sum_of(ordered(product_of([(c, 1), (structure, 1)])) for c, structure in terms if c != ZERO)


def combination(formula: Formula, signs: Mapping[Word, int]) -> Formula:
    """The signed sum of N(1,…,n) in these orders. Each master numerator then stands once."""
    groups: dict[Formula, list[Formula]] = {}
    others = []
    for order, sign in signs.items():
        moved = relabelled(formula, dict(enumerate(order, 1)))
        for term in moved.terms if isinstance(moved, Sum) else (moved,):
            factors = term.factors if isinstance(term, Product) else ((term, 1),)
            if master := next((base for base, _ in factors if isinstance(base, Master)), None):
                groups.setdefault(master, []).append(product_of([(term, 1), (master, -1)], sign))
            else:
                others.append(product_of([(term, 1)], sign))
    return sum_of([*others, *(product_of([(sum_of(c), 1), (master, 1)]) for master, c in groups.items())])
