"""The table of theories. Each family has a file, and nothing else asks which theory it has."""

from __future__ import annotations

from collections.abc import Callable

from chyff.errors import InputError
from chyff.lines import Line
from chyff.theories import gluons, higher_derivative, mixed, scalars
from chyff.theories.theory import Theory

THEORIES: dict[str, Theory] = {
    theory.name: theory
    for theory in (
        scalars.BIADJOINT,
        gluons.YANG_MILLS,
        gluons.GRAVITY,
        scalars.NLSM,
        scalars.BORN_INFELD,
        scalars.GALILEON,
        mixed.YANG_MILLS_SCALAR,
        mixed.EINSTEIN_YANG_MILLS,
        higher_derivative.DF2,
        higher_derivative.CONFORMAL_GRAVITY,
    )
}

STRING_THEORIES = ("open-string", "z-theory", "closed-string")
"""They are no CHY integrals, and `chyff.strings` has their table."""

NUMERATOR_THEORY = gluons.YANG_MILLS
"""That of a numerator whose theory is not named."""


def theory_named(name: object) -> Theory:
    if isinstance(name, str) and name in STRING_THEORIES:
        raise InputError(f"{name} has only amplitudes")
    if not isinstance(name, str) or name not in THEORIES:
        raise InputError(
            f"unknown theory {name!r:.80}: choose from {', '.join([*THEORIES, *STRING_THEORIES])}"
        )
    return THEORIES[name]


def theories_with(feature: Callable[[Theory], object], separator: str = ", ") -> str:
    """The names of those that have a feature, for a message."""
    return separator.join(name for name, theory in THEORIES.items() if feature(theory))


def check_massive(theory: Theory, line: Line | None = None) -> None:
    """Refuse a theory whose legs 1 and n cannot be massive, or cannot be this line."""
    if not theory.lines:
        raise InputError(
            f"a massive pair means nothing in {theory.name}: {theory.why_massless}. "
            f"It is for {theories_with(lambda other: other.lines)}"
        )
    if line is not None and line not in theory.lines:
        allowed = " or ".join(f"{own.name}s" for own in theory.lines)
        raise InputError(
            f"the massive legs of {theory.name} are all {allowed}, so its pair is no {line.name}"
        )
