"""The analytic numerator N(1,…,n), in either form."""

from __future__ import annotations

from chyff.analytic.quotients import quotients
from chyff.engine.run import Run
from chyff.engine.sampler import Sampler
from chyff.errors import InputError, LimitError
from chyff.formula.nodes import Formula, product_of, sum_of
from chyff.formula.spelling import ordered
from chyff.numerators import master_form, pfaffian_form


def checked_form(legs: int, form: str | None) -> str:
    """The form to use: by default the paper's, as far as it reaches."""
    if form is None:
        form = "pfaffian" if legs <= pfaffian_form.MAX_LEGS else "master"
    if form not in ("pfaffian", "master"):
        raise InputError(f"unknown form {form!r}: choose pfaffian or master")
    if legs > master_form.MAX_LEGS:
        raise LimitError(
            f"analytic numerators reach {master_form.MAX_LEGS} legs, in the master form. "
            "Use --at for the value at a point"
        )
    if form == "pfaffian" and legs > pfaffian_form.MAX_LEGS:
        raise LimitError(f"the pfaffian form reaches {pfaffian_form.MAX_LEGS} legs: use --form master")
    return form


def numerator_formula(legs: int, form: str, run: Run) -> tuple[Formula, int]:
    """The formula, and the number of probes."""
    quantity = (
        pfaffian_form.PfaffianCoefficients(legs)
        if form == "pfaffian"
        else master_form.MasterCoefficients(legs)
    )
    coefficients, probes = quotients(Sampler(quantity, quantity.probes), run, homogeneous=True)
    terms = zip(coefficients, quantity.structures(), strict=True)
    return sum_of(
        ordered(product_of([(coefficient, 1), (structure, 1)])) for coefficient, structure in terms
    ), probes
