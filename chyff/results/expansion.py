"""The unique form of a result: independent monomials in ε·ε and ε·k, each with a reduced coefficient."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq, fmpq_mpoly_ctx

from chyff.errors import InputError, LimitError
from chyff.formula.evaluation import Evaluator
from chyff.formula.monomials import monomials
from chyff.formula.nodes import Formula, polarization_atom, product_of, sum_of
from chyff.formula.pairs import by_dirac_chains, for_any_mass
from chyff.formula.quotient import SymbolicQuotient
from chyff.formula.spelling import Speller, fraction
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.lines import SCALARS
from chyff.subjects.record import ResultRecord
from chyff.subjects.subject import Subject

MAX_LEGS = 5


def check_expansion(subject: Subject) -> None:
    if subject.loop:
        raise InputError("a formula of one loop is not multiplied out: use compare, or SymPy's expand")
    if subject.legs > MAX_LEGS and not subject.numerator_form.polynomial:
        raise LimitError(
            f"results with poles expand up to {MAX_LEGS} legs: use monomial_coefficient or compare instead"
        )


def expanded(result: ResultRecord) -> tuple[Formula, ...]:
    """See `Result.expand`."""
    if not result.legs:
        return result.formulas
    check_expansion(result.subject)
    subject = result.subject
    if subject.line is not None and subject.line.has_spinors:
        scalars = replace(subject, pair=SCALARS.name)
        [formula] = result.formulas
        return (by_dirac_chains(formula, result.legs, lambda x: expanded(ResultRecord(scalars, (x,)))[0]),)
    if subject.pair:
        massless = expanded(ResultRecord(subject.massless, result.formulas))
        return tuple(for_any_mass(formula, result.legs) for formula in massless)
    if subject.numerator_form.polynomial:
        return (monomials(result.formulas[0], subject.orders[0]),)
    count = len(momentum_coordinates(result.legs))
    ring = fmpq_mpoly_ctx.get([f"x{k}" for k in range(count + len(polarization_coordinates(result.legs)))])
    variables = [SymbolicQuotient(x) for x in ring.gens()]
    evaluator = Evaluator(Kinematics.from_coordinates(result.legs, variables[:count], variables[count:]))
    collected = [_collected(evaluator(f), result.legs) for f in subject.for_values(result.formulas)]
    return tuple(subject.from_values(collected))


def _collected(value: SymbolicQuotient, legs: int) -> Formula:
    count, speller = len(momentum_coordinates(legs)), Speller(legs)
    if any(value.denominator.degrees()[count:]):
        raise InputError("a result with a polarisation in its denominator has no expansion in monomials")
    ring = fmpq_mpoly_ctx.get([f"x{k}" for k in range(count)])
    denominator = ring.from_dict({powers[:count]: c for powers, c in value.denominator.terms()})
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for powers, c in value.numerator.terms():
        groups.setdefault(tuple(map(int, powers[count:])), {})[powers[:count]] = c

    atoms = [polarization_atom(*coordinate) for coordinate in polarization_coordinates(legs)]
    terms = []
    for monomial in sorted(groups, reverse=True):
        numerator = ring.from_dict(groups[monomial])
        common = numerator.gcd(denominator)
        (top, above), (bottom, below) = (numerator / common).factor(), (denominator / common).factor()
        constant = fraction(top / bottom)
        coefficient = speller.quotient(constant, [*above, *((factor, -power) for factor, power in below)])
        terms.append(product_of([(coefficient, 1), *zip(atoms, monomial, strict=True)]))
    return sum_of(terms)
