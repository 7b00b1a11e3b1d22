"""A checked request: a subject, with all that it takes to give its values, its formula and its check."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import factorial

from chyff.engine import analytic_costs as costs
from chyff.engine.analytic_costs import Work
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.engine.solutions import probe
from chyff.errors import InputError, LimitError
from chyff.formula.nodes import Formula
from chyff.formula.pairs import for_any_mass
from chyff.independent import heavy
from chyff.integrands.expression import Integrand
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.notices import warn
from chyff.lines import Line
from chyff.numerators.form import Form
from chyff.numerators.heavy import HeavyAmplitude
from chyff.numerators.minimal import minimal_terms
from chyff.subjects.subject import Subject

# `analytic` is imported only for a formula, to spare values its time.


@dataclass(frozen=True)
class Request:
    """What Python calls, commands and job files all build. Each kind of subject has a subclass."""

    subject: Subject
    quantity: Quantity
    """What gives its values."""
    method: str
    expand: bool = field(default=False, kw_only=True)
    """Whether the formula is multiplied out into monomials."""

    @property
    def name(self) -> str:
        """What a store calls its values. It leaves out the method, so either resumes the other."""
        return str(self.subject)

    @property
    def formula_name(self) -> str:
        """What a store calls its formula, which one with a massive pair is rewritten from."""
        return str(self.subject.massless)

    @property
    def spelling(self) -> tuple[object, ...]:
        """What its formula depends on, besides the subject."""
        return (None,)

    def by_method(self, method: str) -> Request:
        """With this method, which is one of the planner's."""
        return replace(self, method=method)

    def check_values(self) -> None:
        """Refuse what only a formula can have."""

    def check_formula(self) -> None:
        """Refuse a formula that is known to be out of reach."""

    def formulas(self, run: Run) -> tuple[list[Formula], int]:
        """The formula of each value, and the number of probes."""
        raise NotImplementedError

    @property
    def probed(self) -> bool:
        """Whether the formula is reconstructed from probes of the paper's method."""
        return False

    def work(self) -> Iterator[Work]:
        """What the formula costs, in steps."""
        raise NotImplementedError

    @property
    def independent_route(self) -> str:
        return "its definition"

    def independent(self, kinematics: Kinematics) -> list[Scalar]:
        """The values at a generic modular point, by the route that is furthest from the formula's."""
        raise NotImplementedError

    def has_its_properties(self, found: Sequence[Formula], prime: int, rng: random.Random) -> bool:
        """Whether formulas pass the checks that need points of their own, such as those of a cut."""
        return True


@dataclass(frozen=True)
class IntegralRequest(Request):
    """An amplitude, an integral, a residue or a reduction matrix."""

    expression: Integrand
    of_vectors: Quantity
    """The quantity of that expression, whose formula is rewritten for another line."""

    def check_formula(self) -> None:
        if (line := self._other_line) is not None:
            line.check_formula(self.subject.legs)

    def formulas(self, run: Run) -> tuple[list[Formula], int]:
        from chyff.analytic.integral import formulas

        legs = self.subject.legs
        found, probes = formulas(
            self.of_vectors, self.expression, run.derived(self.subject.massless), self.method
        )
        if self.method == "recursion" and self.probed:
            warn("the recursion gives only values here, so this formula comes from the method duality")
        if (line := self._other_line) is not None:
            found = [line.formula(formula, legs) for formula in found]
        return [for_any_mass(formula, legs) for formula in found] if self.subject.pair else found, probes

    @property
    def probed(self) -> bool:
        from chyff.analytic.integral import is_sum_of_graphs

        return not is_sum_of_graphs(self.of_vectors, self.expression, self.method)

    def work(self) -> Iterator[Work]:
        from chyff.analytic.costs import integral_work

        yield from integral_work(self.of_vectors, self.expression, self.method)
        if self._other_line is not None:
            yield costs.written_out(self.subject.legs, factorial(self.subject.legs - 2))

    @property
    def independent_route(self) -> str:
        theory = self.subject.theory
        return (
            "Berends-Giele recursion"
            if theory and theory.independent
            else "direct evaluation on the solutions"
        )

    def independent(self, kinematics: Kinematics) -> list[Scalar]:
        if (theory := self.subject.theory) and (route := theory.of(self.subject.line).independent):
            return [route(kinematics, *self.subject.orders)]
        return probe(self.quantity, kinematics)

    @property
    def _other_line(self) -> Line | None:
        """The line, if it is not the one that the massless theory has."""
        theory, line = self.subject.theory, self.subject.line
        return line if theory and line and line != theory.lines[0] else None


@dataclass(frozen=True)
class HeavyRequest(Request):
    """The heavy-mass limit of an amplitude."""

    quantity: HeavyAmplitude
    max_formula_legs: int

    @property
    def formula_name(self) -> str:
        return self.name

    def check_formula(self) -> None:
        if self.subject.legs > self.max_formula_legs:
            raise LimitError(
                f"this heavy-mass formula reaches {self.max_formula_legs} legs. "
                "Use --at for the value at a point"
            )

    def formulas(self, run: Run) -> tuple[list[Formula], int]:
        return [self.quantity.formula()], 0

    def work(self) -> Iterator[Work]:
        if self.subject.legs >= 7:
            yield Work(0.3, 25e6)

    def independent(self, kinematics: Kinematics) -> list[Scalar]:
        return [heavy.amplitude(kinematics, self.quantity.word if self.subject.orders else None)]


@dataclass(frozen=True)
class NumeratorRequest(Request):
    form: Form

    @property
    def name(self) -> str:
        subject = self.subject
        if subject.every:
            return "all numerators" if subject.version == 1 else f"all {subject}"
        if subject.graph is not None and not subject.form and not subject.pair:
            return f"graph {minimal_terms(subject.numerator)}"
        return str(subject)

    @property
    def formula_name(self) -> str:
        name = super().formula_name
        return name if self.subject.form else f"{name}, {self._writer.name} form"

    @property
    def spelling(self) -> tuple[object, ...]:
        return (self._writer.name, "expanded") if self.expand else (self._writer.name,)

    def check_values(self) -> None:
        if self.expand:
            raise InputError("--expand belongs to a formula, so it does not go with --at")
        if self.form.name != self.form.recorded:
            cause = (
                f"the {self.form.name} form belongs to an analytic numerator: the value at a point has none"
            )
            if self.subject.graph is None:
                raise InputError(f"{cause}, unless it is local or symmetric")
            warn(f"{cause}, so it changes nothing")

    def check_formula(self) -> None:
        if self.subject.every:
            raise InputError("all numerators at once are values, so --all needs --at")
        self._writer.check_formula(self.subject.numerator)

    def formulas(self, run: Run) -> tuple[list[Formula], int]:
        numerator = self.subject.numerator
        formula, probes = self._writer.formula(numerator, run, self.method)
        if numerator.line is not None and self.form.line is None:
            formula = for_any_mass(numerator.line.formula(formula, numerator.legs), numerator.legs)
        return [formula], probes

    @property
    def probed(self) -> bool:
        return self.form.probed(self.method)

    def work(self) -> Iterator[Work]:
        return self._writer.work(self.subject.numerator, self.method)

    @property
    def independent_route(self) -> str:
        return self.form.independent_route

    def independent(self, kinematics: Kinematics) -> list[Scalar]:
        return [self.form.independent(self.subject.numerator, kinematics)]

    @property
    def _writer(self) -> Form:
        return self.form.for_formula(self.subject.legs)
