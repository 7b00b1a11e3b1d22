"""The value of an expansion in α′, in each language."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, cast

from chyff.formula.part import Language
from chyff.strings.atoms import AlphaPrime, Zeta
from chyff.strings.products import named, weight_of


def write_expansion(expansion: Mapping[str, Any], format: str, number: Callable[[Any], str]) -> str:
    """Text has a line for each product, Python a dict, and C an array. The others have a sum."""
    terms = {name: number(value).strip() for name, value in expansion.items()}
    if format == "text":
        lines = [f"{name} {value}" for name, value in terms.items()]
    elif format == "python":
        lines = ["{", *(f'    "{name}": {value},' for name, value in terms.items()), "}"]
    elif format == "c":
        lines = ["{", *(f"    {value}, /* {name} */" for name, value in terms.items()), "}"]
    else:
        lines = [_term(name, value, cast(Language, format)) for name, value in terms.items()]
        lines = ["(", *lines, ")"] if format == "mathematica" else lines
    return "\n".join([*lines, ""])


def _term(name: str, value: str, language: Language) -> str:
    product = named()[name]
    powers = Counter({AlphaPrime(): weight_of(product)}) + Counter(map(Zeta, product))
    raised, times = ("^{{{}}}", r"\,") if language == "latex" else ("^{}", "*")
    factors = [
        atom.spelling(language, 0) + raised.format(power) * (power > 1) for atom, power in powers.items()
    ]
    return ("- " if value.startswith("-") else "+ ") + times.join([value.removeprefix("-"), *factors])
