"""What a comparison found, in fields and in words."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from reconstruct.printing.tree import fraction


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. It is true only if the two are equal as they stand, and `str` gives `finding`.

    `factor` is the expression divided by the result, if that is a rational constant. `convention` says that
    they are equal if the expression's s_ij means 2 k_i·k_j. A formula that is homogeneous has both readings:

    >>> import chyff
    >>> found = chyff.compare(chyff.amplitude(4, "biadjoint"), "2/s12 + 2/s23")
    >>> bool(found), found.factor, found.convention, found.convention_factor
    (False, Fraction(2, 1), True, Fraction(1, 1))
    """

    equal: bool
    factor: Fraction | None
    """The expression divided by the result, if that is a rational constant other than 0."""
    convention: bool
    """Whether the two differ, but are equal if the expression's s_ij means 2 k_i·k_j."""
    convention_factor: Fraction | None
    """What `factor` would be with that meaning of s, if the meaning makes a difference."""
    finding: str
    coupling: str | None = None
    """An overall factor of the expression such as "g^2", which `factor` and `convention_factor` leave out."""

    def __bool__(self) -> bool:
        return self.equal

    def __str__(self) -> str:
        return self.finding

    def __repr__(self) -> str:
        return f"<Comparison: {self.finding}>"


@dataclass(frozen=True)
class Constant:
    """a + b √2 + c i + d i √2."""

    parts: tuple[Fraction, ...]

    @classmethod
    def from_powers(cls, coefficients: Sequence[Fraction]) -> Constant:
        """From the coefficients of 1, ζ, ζ² and ζ³, where ζ = (1 + i)/√2."""
        one, first, second, third = coefficients
        return cls((one, (first - third) / 2, second, (first + third) / 2))

    @property
    def rational(self) -> Fraction | None:
        return None if any(self.parts[1:]) else self.parts[0]

    def __str__(self) -> str:
        terms = []
        for part, unit in zip(self.parts, ("", "sqrt(2)", "I", "I*sqrt(2)"), strict=True):
            if part:
                size = "" if unit and abs(part) == 1 else fraction(abs(part))
                terms.append(("-" if part < 0 else "") + "*".join(filter(None, [size, unit])))
        return terms[0] if len(terms) == 1 else f"({' + '.join(terms).replace('+ -', '- ')})"


EQUAL = Comparison(True, Fraction(1), False, None, "equal")

_DOUBLED = "its s_ij means 2 k_i.k_j, and not k_i.k_j as in chyff"


def different(reason: str) -> Comparison:
    return Comparison(False, None, False, None, f"different: {reason}")


def proportional(
    as_written: Constant | None,
    doubled: Constant | None,
    other: str,
    coupling: str = "",
    ours: str = "result",
) -> Comparison:
    """From the ratio of `other` to the result under each meaning of s, of which at least one is constant."""
    if doubled == as_written:
        doubled = None
    convention = doubled is not None and doubled.rational == 1 and not coupling

    def times(constant: Constant) -> str:
        text = "*".join(filter(None, [str(constant), coupling]))
        return f"{re.sub(r'^(-?)1[*]', lambda sign: sign[1], text)} * {ours}"

    sentences = []
    if as_written:
        sentences.append(
            f"different by a {'coupling' if coupling else 'constant'}: {other} = {times(as_written)}"
        )
    if convention:
        sentences.append(
            f"but the expression equals the {ours} if {_DOUBLED}"
            if as_written
            else f"different by a convention: the expression equals the {ours} if {_DOUBLED}"
        )
    elif doubled:
        opening = "or, if" if as_written else "different by a convention and a constant: if"
        sentences.append(
            f"{opening} the expression is read so that {_DOUBLED}: expression = {times(doubled)}"
        )
    return Comparison(
        equal=False,
        factor=as_written.rational if as_written else None,
        convention=convention,
        convention_factor=doubled.rational if doubled else None,
        finding=";\n".join(sentences),
        coupling=coupling or None,
    )
