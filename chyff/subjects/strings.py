"""The requests of strings: an expansion to some weight, or the value at an α′."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import factorial
from operator import mul
from random import Random
from typing import Any

from chyff.engine.analytic_costs import Work, rewriting
from chyff.engine.lines import random_kinematics
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.errors import ChyffError, InputError, LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.nodes import Formula, atoms, product_of
from chyff.formula.part import Scope
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.scalars import shown, whole_number
from chyff.strings.atoms import Indeterminate, coefficients, joined
from chyff.strings.expanded import Expanded, is_textbook
from chyff.strings.expansion import checked_alpha_prime
from chyff.strings.numeric import AtAlphaPrime
from chyff.strings.products import MAX_WEIGHT, name_of, through, weight_of
from chyff.strings.series import vectors
from chyff.strings.theories import STRINGS, DiskMatrix, DiskSum
from chyff.subjects.orders import Orders, checked_legs, listed_orders, read_order
from chyff.subjects.requests import Request
from chyff.subjects.subject import Subject
from reconstruct import random_prime

VERSION = 6


@dataclass(frozen=True, repr=False)
class StringSubject(Subject):
    """It has a weight or an α′. The matrix F is of the kind "matrix"."""

    weight: int | None = None
    alpha_prime: str = ""

    @property
    def version(self) -> int:
        return VERSION

    @property
    def fields(self) -> dict[str, Any]:
        own = "alpha_prime" if self.weight is None else "weight"
        return {name: getattr(self, name) for name in ("kind", "legs", "expression", "orders", own)}

    @property
    def theory(self) -> None:
        return None

    @property
    def scope(self) -> Scope:
        return Scope(self.legs, strings=True)

    @property
    def terms(self) -> tuple[str, ...]:
        return () if self.weight is None else tuple(map(name_of, through(self.weight)))

    def for_values(self, formulas: Sequence[Formula], point: Any = None) -> Sequence[Formula]:
        """For each product of zeta values in turn, its coefficient in each formula."""
        assert self.weight is not None
        unit = Fraction(1, 2 if point is not None and is_textbook(point) else 1)
        parts = [coefficients(formula, self.weight) for formula in formulas]
        return [
            product_of([(part[product], 1)], unit ** weight_of(product))
            for product in through(self.weight)
            for part in parts
        ]

    def from_values(self, formulas: Sequence[Formula]) -> Sequence[Formula]:
        assert self.weight is not None
        count = len(formulas) // len(products := through(self.weight))
        return [joined(dict(zip(products, formulas[k::count], strict=True))) for k in range(count)]

    def check_formulas(self, formulas: Sequence[Formula]) -> None:
        if any(isinstance(atom, Indeterminate) for part in self.for_values(formulas) for atom in atoms(part)):
            raise InputError("the file is damaged: a coefficient holds ap or a zeta value")

    def check_mass(self) -> None:
        raise InputError(f"a massive pair means nothing in {self.expression}: all its legs are massless")

    def __str__(self) -> str:
        what = f"{self.legs}-leg {self.expression}" if self.kind == "matrix" else super().__str__()
        return (
            f"{what} at ap = {self.alpha_prime}" if self.weight is None else f"{what} to weight {self.weight}"
        )


def string_request(legs: int, name: str, order: Orders, weight: Any, alpha_prime: Any) -> Request:
    """For a theory of strings or, by the name of `DiskMatrix`, for the matrix F."""
    kind = DiskMatrix if name == DiskMatrix.name else STRINGS[name]
    legs = checked_legs(legs, kind.max_legs, f"the {name}" if kind is DiskMatrix else f"{name} amplitudes")
    given, count = listed_orders(order), len(kind.takes)
    if len(given) > count:
        raise InputError(f"{name} takes {('no order', 'one order', 'two orders')[count]}, not {len(given)}")
    what = kind(legs, tuple(read_order(own, legs) for own in given + [None] * (count - len(given))))
    if (weight is None) == (alpha_prime is None):
        raise InputError(
            f"{name} takes either --weight, for its expansion in α′, or --alpha-prime, for its value "
            "(weight= or alpha_prime= in Python)"
        )
    subject = StringSubject("matrix" if kind is DiskMatrix else "amplitude", legs, name, what.orders)
    quantity: Quantity
    if weight is None:
        quantity = AtAlphaPrime(legs, what, alpha := checked_alpha_prime(alpha_prime))
        return StringRequest(replace(subject, alpha_prime=str(alpha)), quantity, "auto", what)
    if (weight := whole_number(weight, "the weight")) < 0:
        raise InputError(f"the weight must be an integer from 0 to {MAX_WEIGHT}, not {shown(weight)}")
    if weight > MAX_WEIGHT:
        raise LimitError(f"for an expansion in α′, the limit is weight {MAX_WEIGHT}, not {shown(weight)}")
    return StringRequest(replace(subject, weight=weight), Expanded(legs, what, weight), "auto", what)


def request_of(subject: Subject) -> Request:
    return string_request(
        subject.legs, subject.expression, subject.orders, subject.weight, subject.alpha_prime or None
    )


def read_subject(fields: dict[str, Any]) -> Subject:
    """That of a result file, which must come out as it stands if it is asked for anew."""
    if fields["expression"] not in (*STRINGS, DiskMatrix.name):
        raise InputError(f"the file is damaged: {fields['expression']!r:.40} has no expansion in α′")
    orders = tuple(read_order(own, fields["legs"]) for own in fields["orders"])
    subject = replace(StringSubject(**fields), orders=orders)
    request = request_of(subject)
    request.check_formula()
    if request.subject != subject:
        raise InputError("the file is damaged: its kind, theory and orders do not go together")
    return subject


@dataclass(frozen=True)
class StringRequest(Request):
    what: DiskSum

    @property
    def _weight(self) -> int:
        if self.subject.weight is None:
            raise InputError("--alpha-prime gives a value, so it needs --at. For a formula, give --weight")
        return self.subject.weight

    def check_formula(self) -> None:
        reach, legs = self.what.formula_weights, self.subject.legs
        if self._weight > reach.get(legs, -1):
            limit = f"weight {reach[legs]} at {legs} legs" if legs in reach else f"{max(reach)} legs"
            raise LimitError(f"formulas of {self.what.name} reach {limit}. Use --at for the value at a point")

    def formulas(self, run: Run) -> tuple[list[Formula], int]:
        from chyff.strings.formulas import formulas

        found, probes = formulas(self.what, self._weight, run)
        point = random_kinematics(self.subject.legs, random_prime(Random(run.seed), 62), run.seed)
        if list(map(Evaluator(point), found)) != self.independent(point):
            raise ChyffError(f"the formula of the {self.subject} failed its check at a fresh point")
        return found, probes + 1

    @property
    def probed(self) -> bool:
        return True

    def work(self) -> Iterator[Work]:
        from chyff.strings.formulas import monomials

        size, room = factorial(self.subject.legs - 3), monomials(self.subject.legs, self._weight)
        yield Work(3e-7 * room * size * vectors(self._weight), 1e8, compiled=True)
        yield rewriting(0.05 * room * size * len(through(self._weight)) * self.what.disks)

    @property
    def independent_route(self) -> str:
        return "the disk integrals" + ("" if isinstance(self.what, DiskMatrix) else " with other legs fixed")

    def independent(self, kinematics: Kinematics) -> list[Scalar]:
        """Rotated, an amplitude has other operators and another basis of field theory. The matrix has not."""
        what, legs, at = self.what, self.subject.legs, Evaluator(kinematics)
        if what.orders:
            what = replace(what, orders=tuple(order[2:] + order[:2] for order in what.orders))
        elif not isinstance(what, DiskMatrix):
            kinematics = kinematics.relabelled([*range(3, legs + 1), 1, 2])
        values = Expanded(legs, what, self._weight).residues(kinematics)
        factors = [at(joined({product: product_of([])})) for product in through(self._weight)]
        return [sum(map(mul, factors, values[k :: what.outputs])) for k in range(what.outputs)]
