"""The analytic numerator N(1,…,n), in either form."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import permutations

from chyff.analytic.check import FreshPoint
from chyff.analytic.forests import pfaffian_coefficients
from chyff.analytic.master import master_coefficients
from chyff.analytic.quotients import quotients
from chyff.engine.plan import from_probes
from chyff.engine.run import Run
from chyff.engine.sampler import Sampler
from chyff.errors import LimitError
from chyff.formula.nodes import ZERO, Formula, Master, Product, Sum, product_of, relabelled, sum_of
from chyff.formula.spelling import ordered
from chyff.kinematics.invariants import Word
from chyff.numerators import master_form, pfaffian_form
from chyff.numerators.forms import check_formula_legs, local_form


def checked_form(legs: int, form: str | None) -> str:
    """The form to use: by default the paper's, as far as it reaches."""
    if form is None:
        form = "pfaffian" if legs <= pfaffian_form.MAX_LEGS else "master"
    if local_form(form, None):
        check_formula_legs(legs, form)
        return form
    if legs > master_form.MAX_LEGS:
        raise LimitError(
            f"analytic numerators reach {master_form.MAX_LEGS} legs, in the master form. "
            "Use --at for the value at a point"
        )
    if form == "pfaffian" and legs > pfaffian_form.MAX_LEGS:
        raise LimitError(f"the pfaffian form reaches {pfaffian_form.MAX_LEGS} legs: use --form master")
    return form


def check_graph_legs(legs: int) -> None:
    """At ten legs a graph is a sum of up to 64 formulas, of several megabytes each."""
    if legs >= master_form.MAX_LEGS:
        raise LimitError(
            f"the formula of a graph reaches {master_form.MAX_LEGS - 1} legs. "
            "Use --at for its value at a point"
        )


def numerator_formula(legs: int, form: str, run: Run, method: str = "auto") -> tuple[Formula, int]:
    """The formula, and the number of probes. After a recursion, one probe checks every coefficient."""
    if not from_probes(method):
        return (_in_pfaffian_form if form == "pfaffian" else _in_master_form)(legs, run), 1
    quantity = (
        pfaffian_form.PfaffianCoefficients(legs)
        if form == "pfaffian"
        else master_form.MasterCoefficients(legs)
    )
    coefficients, probes = quotients(Sampler(quantity, quantity.probes), run, homogeneous=True)
    return _assembled(coefficients, quantity.structures()), probes


def _assembled(coefficients: list[Formula], structures: list[Formula]) -> Formula:
    terms = zip(coefficients, structures, strict=True)
    return sum_of(ordered(product_of([(c, 1), (structure, 1)])) for c, structure in terms if c != ZERO)


def _in_pfaffian_form(legs: int, run: Run) -> Formula:
    quantity = pfaffian_form.PfaffianCoefficients(legs)
    check, coefficients = FreshPoint(quantity, run), pfaffian_coefficients(legs)
    check.confirm(coefficients)
    return _assembled(coefficients, quantity.structures())


def _in_master_form(legs: int, run: Run) -> Formula:
    check, known = FreshPoint(master_form.MasterCoefficients(legs), run), master_coefficients(legs)
    check.confirm([known.get(alpha, ZERO) for alpha in permutations(range(2, legs))])
    return sum_of(
        Product(c.constant, (*c.factors, (Master(alpha), 1)))
        if c.factors
        else product_of([(c, 1), (Master(alpha), 1)])
        for alpha, c in known.items()
    )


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
