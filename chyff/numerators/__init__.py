"""The table of the numerator's forms. Each has a file, and nothing else asks which form it has."""

from __future__ import annotations

from chyff.errors import InputError
from chyff.numerators.form import Form
from chyff.numerators.heavy import HEAVY
from chyff.numerators.local import LOCAL, SYMMETRIC
from chyff.numerators.minimal import MASTER, MINIMAL, PFAFFIAN
from chyff.theories import NUMERATOR_THEORY, THEORIES, theories_with
from chyff.theories.theory import Theory

FORMS: dict[str, Form] = {form.name: form for form in (LOCAL, SYMMETRIC, HEAVY, PFAFFIAN, MASTER)}


def numerator_theory(name: object) -> Theory:
    """A theory that has BCJ numerators. None gives the default."""
    if name is None:
        return NUMERATOR_THEORY
    if not isinstance(name, str) or name not in THEORIES or THEORIES[name].ladders is None:
        known = theories_with(lambda theory: theory.ladders, " and ")
        raise InputError(f"there are numerators of {known}, and none of {name!r:.40}")
    return THEORIES[name]


def form_named(name: object, theory: Theory = NUMERATOR_THEORY) -> Form:
    """A form of this theory's numerators. None gives the minimal basis if it has one, and else the local."""
    assert theory.ladders is not None
    if name is None:
        return MINIMAL if theory.ladders.polarized else LOCAL
    if not isinstance(name, str) or name not in FORMS:
        *others, last = FORMS
        raise InputError(f"unknown form {name!r:.40}: choose {', '.join(others)} or {last}")
    if not (FORMS[name].polynomial or theory.ladders.polarized):
        known = " or ".join(form.name for form in FORMS.values() if form.polynomial)
        raise InputError(
            f"the {name} form is that of {NUMERATOR_THEORY.name}: for {theory.name} choose {known}"
        )
    return FORMS[name]
