"""Kira's format for user-defined systems: one term a line, and an empty line after each equation.

A term is `family[1,1,0]*(coefficient)`, or has an integer weight in place of the integral.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from reconstruct.expressions.compiler import Compiler

_WEIGHT, _INDEX = "[0-9]{1,100}", r"\s*[-+]?[0-9]{1,100}\s*"
_UNKNOWN = re.compile(
    rf"\s*(?:([A-Za-z]\w*)\s*\[({_INDEX}(?:,{_INDEX})*)\]|(?:([A-Za-z]\w*)[@#])?({_WEIGHT}))\s*", re.A
)


class KiraSystem(NamedTuple):
    """The arguments of `solve`. Unknowns are text, in the spelling of `unknown_name`."""

    equations: list[dict[str, str]]
    unknowns: list[str]
    variables: list[str]


def unknown_name(text: str) -> str:
    """One spelling for each unknown: without blanks and plus signs, and weight[12] for the weight 12."""
    return _unknown(text)[0]


def _unknown(text: str) -> tuple[str, str, tuple[Any, ...]]:
    """Its name, its family, and its complexity within that."""
    if not (found := _UNKNOWN.fullmatch(text)):
        raise ValueError(f"expected an integral such as box[1,1,0,2], or a weight, not {text.strip()!r:.60}")
    if found[4]:
        # A bare integer would pass for a factor in the solution.
        family, indices = found[3] or "weight", [int(found[4])]
    else:
        family, indices = found[1], list(map(int, found[2].split(",")))
    sector = [index > 0 for index in reversed(indices)]
    numerators = -sum(index for index in indices if index < 0)
    complexity = sum(sector), sector, sum(map(abs, indices)), numerators, indices
    return f"{family}[{','.join(map(str, indices))}]", family, complexity


def read_kira(text: str, variables: Sequence[str] | None = None) -> KiraSystem:
    """Unknowns are ordered by family, the first in the file being the simplest; then by weight, or by the
    number of propagators, the sector, the sum of all powers, and the numerators' share of it.

    >>> tuple(read_kira("f[2]*(2*m)\\nf[1]*(2-d)\\n"))
    ([{'f[2]': '(2*m)', 'f[1]': '(2-d)'}], ['f[2]', 'f[1]'], ['d', 'm'])
    """
    compiler = Compiler(variables)
    equations: list[dict[str, str]] = [{}]
    names: dict[str, str] = {}
    ranks: dict[str, tuple[Any, ...]] = {}
    families: dict[str, tuple[int, int]] = {}
    coefficients: dict[str, str] = {}
    for number, line in enumerate(text.splitlines(), 1):
        if not (line := line.strip()):
            equations.append({})
        if not line or line.startswith("#"):
            continue
        unknown, star, coefficient = line.partition("*")
        try:
            if unknown not in names:
                name, family, complexity = _unknown(unknown)
                place, commas = families.setdefault(family, (len(families), name.count(",")))
                if commas != name.count(","):
                    raise ValueError(f"{family:.40} has {commas + 1} indices in earlier lines")
                names[unknown], ranks[name] = name, (place, complexity)
            if not star:
                raise ValueError("expected * and a coefficient after the unknown")
            if coefficient not in coefficients:
                before = len(compiler.variables)
                compiler.operand(compiler.expression(coefficient))
                if others := [v for v in compiler.variables[before:] if "[" in v]:
                    raise ValueError(f"the coefficient holds {others[0]:.40}: each term needs its own line")
                coefficients[coefficient] = coefficient
        except ValueError as error:
            raise ValueError(f"line {number}: " + re.sub(r"^line 1, column \d+: ", "", str(error))) from None
        name, equation = names[unknown], equations[-1]
        equation[name] = (
            f"{equation[name]}+({coefficient})" if name in equation else coefficients[coefficient]
        )
    if not ranks:
        raise ValueError("there is no equation")
    compiler.warn_of_doubts()
    if variables is None:
        compiler.sort_variables()
    return KiraSystem(
        [*filter(None, equations)], sorted(ranks, key=ranks.__getitem__)[::-1], compiler.variables
    )
