"""The numerators N(1,α,n-1,n) of the minimal basis, which have poles, and their two formulas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import factorial
from typing import TYPE_CHECKING

from chyff.algebra.punctures import Punctures
from chyff.engine import analytic_costs as costs
from chyff.engine.analytic_costs import Work
from chyff.engine.plan import from_probes
from chyff.engine.quantities import AllNumerators, Integrals, Quantity
from chyff.engine.run import Run
from chyff.errors import InputError, LimitError
from chyff.formula.nodes import Formula, relabelled
from chyff.independent import half_ladders, klt
from chyff.integrands.blocks import Projector
from chyff.integrands.expression import Integrand
from chyff.integrands.poles import Poles
from chyff.integrands.words import projector_integrals
from chyff.kinematics.invariants import Kinematics, Scalar, Word
from chyff.numerators.form import Form, Numerator, commas
from chyff.numerators.graphs import basis_terms, half_ladder
from chyff.recursion.amplitudes import Numerators
from chyff.theories import NUMERATOR_THEORY

if TYPE_CHECKING:  # `analytic` is imported only for a formula, to spare values its time
    from chyff.analytic.numerator import FormCoefficients


@dataclass(frozen=True)
class _AllOfLine(Quantity):
    """N(1,α,n-1,n) for every α, for a line that has its own half of the integrand."""

    legs: int
    half: Integrand
    numerators: Numerators

    @property
    def recursion(self) -> Numerators:
        return self.numerators

    @property
    def outputs(self) -> int:
        return self.recursion.outputs

    def values(self, punctures: Punctures) -> list[Scalar]:
        return list(projector_integrals(punctures, self.half.element(punctures)).values())

    def poles(self) -> Poles | None:
        return AllNumerators(self.legs).poles()


class MinimalBasis(Form):
    """The default. Its subclasses are formulas of the same function, and so have the same values."""

    fixed_ends = 2
    independent_route = "Berends-Giele recursion"

    @property
    def recorded(self) -> str:
        return ""

    def for_formula(self, legs: int) -> Form:
        """By default the paper's, as far as it reaches."""
        if self.name:
            return self
        return PFAFFIAN if legs <= PFAFFIAN.max_formula_legs else MASTER

    def described(self, every: bool) -> str:
        return "numerators"

    def checked_order(self, word: Word) -> Word:
        legs = len(word)
        if (word[0], *word[-2:]) != (1, legs - 1, legs):
            raise InputError(
                f"the order of a numerator must start with 1 and end with {legs - 1},{legs}, "
                f"as the minimal basis does, not {commas(word)}"
            )
        return word

    def quantity(self, numerator: Numerator) -> Quantity:
        currents = numerator.theory.of(numerator.line).currents
        if not numerator.order:
            if currents == NUMERATOR_THEORY.currents:
                return AllNumerators(numerator.legs)
            return _AllOfLine(numerator.legs, numerator.ladders.half, Numerators(numerator.legs, currents))
        terms = minimal_terms(numerator)
        dual: Integrand = Projector(numerator.order)
        if numerator.graph is not None:
            dual = sum((sign * Projector(order) for order, sign in terms.items()), 0 * dual)
        recursion = Numerators(numerator.legs, currents, tuple(terms.items()))
        return Integrals(numerator.legs, (dual * numerator.ladders.half,), recursion)

    def check_formula(self, numerator: Numerator) -> None:
        legs, most = numerator.legs, MASTER.max_formula_legs
        if numerator.line is not None:
            numerator.line.check_formula(legs)
        if legs > most:
            raise LimitError(
                f"analytic numerators reach {most} legs, in the master form. "
                "Use --at for the value at a point"
            )
        if legs > self.max_formula_legs:
            raise LimitError(f"the {self.name} form reaches {self.max_formula_legs} legs: use --form master")
        # At ten legs a graph is a sum of up to 64 formulas, of several megabytes each.
        if numerator.graph is not None and legs == most:
            raise LimitError(
                f"the formula of a graph reaches {most - 1} legs. Use --at for its value at a point"
            )

    def formula(self, numerator: Numerator, run: Run, method: str) -> tuple[Formula, int]:
        from chyff.analytic.numerator import combination, numerator_formula

        formula, probes = numerator_formula(self._coefficients(numerator.legs), run, method)
        if numerator.graph is not None:
            return combination(formula, minimal_terms(numerator)), probes
        if numerator.order != tuple(sorted(numerator.order)):
            formula = relabelled(formula, dict(enumerate(numerator.order, 1)))
        return formula, probes

    def probed(self, method: str) -> bool:
        return from_probes(method)

    def work(self, numerator: Numerator, method: str) -> Iterator[Work]:
        legs, orders = numerator.legs, minimal_terms(numerator)
        yield self._coefficient_work(self.probed(method)).get(legs, Work(0))
        if list(orders) != [tuple(range(1, legs + 1))]:
            yield costs.rewriting(self._terms(legs) * len(orders))
        if numerator.line is not None:
            yield costs.rewriting(self._terms(legs) * len(orders))

    def independent(self, numerator: Numerator, kinematics: Kinematics) -> Scalar:
        legs = numerator.legs
        words = half_ladders.commutator(numerator.graph or half_ladder(legs))
        signs = {word[1:-1]: sign for sign, word in words if (word[0], word[-1]) == (1, legs - 1)}
        point = kinematics.relabelled(numerator.order)
        values = klt.numerators(point, list(signs), numerator.ladders.independent_amplitudes(point))
        return sum(values[alpha] * sign for alpha, sign in signs.items())

    def _coefficients(self, legs: int) -> FormCoefficients:
        raise NotImplementedError

    def _coefficient_work(self, probed: bool) -> dict[int, Work]:
        """What the coefficients cost, by the number of legs. Fewer legs take no time."""
        raise NotImplementedError

    def _terms(self, legs: int) -> int:
        """How many terms the formula has."""
        raise NotImplementedError


class PfaffianForm(MinimalBasis):
    def _coefficients(self, legs: int) -> FormCoefficients:
        from chyff.analytic.numerator import pfaffian_form

        return pfaffian_form(legs)

    def _coefficient_work(self, probed: bool) -> dict[int, Work]:
        return {6: Work(0.6, 25e6, True) if probed else Work(0.2, 5e6)}

    def _terms(self, legs: int) -> int:
        return {4: 6, 5: 45}.get(legs, 458)


class MasterForm(MinimalBasis):
    def work(self, numerator: Numerator, method: str) -> Iterator[Work]:
        yield from super().work(numerator, method)
        if numerator.line is not None and numerator.line.written_out:
            legs, orders = numerator.legs, minimal_terms(numerator)
            yield costs.written_out(legs, min(self._terms(legs) * len(orders), factorial(legs - 2)))

    def _coefficients(self, legs: int) -> FormCoefficients:
        from chyff.analytic.numerator import master_form

        return master_form(legs)

    def _coefficient_work(self, probed: bool) -> dict[int, Work]:
        if probed:
            return {8: Work(0.7, 10e6), 9: Work(3.5, 70e6, True), 10: Work(70, 670e6, True)}
        return {8: Work(0.08, 5e6), 9: Work(0.5, 50e6, True), 10: Work(4.5, 300e6, True)}

    def _terms(self, legs: int) -> int:
        """There is one for each word in some of the legs 2..n-2."""
        return sum(factorial(legs - 3) // factorial(k) for k in range(legs - 2))


def minimal_terms(numerator: Numerator) -> dict[Word, int]:
    """The sign of each N(1,α,n-1,n) in a numerator."""
    if numerator.graph is None:
        return {numerator.order: 1}
    terms = basis_terms(numerator.graph, numerator.legs)
    return {tuple(numerator.order[leg - 1] for leg in word): sign for word, sign in terms.items()}


_REACH = Numerators.max_legs, Numerators.max_legs
# At seven legs the 6,996 coefficients reach degree 15/15 in 14 variables.
PFAFFIAN = PfaffianForm("pfaffian", "the paper's formula of the default", *_REACH, max_formula_legs=6)
# There are (n-2)! coefficients to check: 40,320 at ten legs, and 362,880 at eleven.
MASTER = MasterForm("master", "a shorter formula of the default", *_REACH, max_formula_legs=10)
MINIMAL = MinimalBasis("", "", *_REACH, MASTER.max_formula_legs)
