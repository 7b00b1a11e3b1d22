"""Formulas written with + - * / ^ and brackets. A language supplies the spelling of the atoms."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from reconstruct.printing.tree import (
    Node,
    NodeTest,
    Powers,
    ProductLike,
    digits,
    is_atom,
    is_polynomial,
    is_sum,
    never,
    split,
    terms_of,
)
from reconstruct.shapes import entries_of

WIDTH = 110


class Infix:
    def __init__(
        self, spell: Callable[[Node], str], *, compound: NodeTest = never, apart: NodeTest = never
    ) -> None:
        """A `compound` atom, such as a.b, needs brackets under a power or a fraction bar.

        Factors that stand `apart` are written behind the coefficient of their term.
        """
        self._spell, self._compound, self._apart = spell, compound, apart

    def lines(self, formula: Node, indent: str = "") -> list[str]:
        """One term a line. A long term goes on, indented, before a + or a -."""
        text = "\n".join(self._terms(formula, aligned=is_sum(formula)))
        return [part for line in text.split("\n") for part in _wrapped(indent + line)]

    def _terms(self, formula: Node, aligned: bool) -> list[str]:
        terms = [("- " if t.constant < 0 else "+ ") + self._unsigned(t) for t in terms_of(formula)]
        if not aligned:
            terms[0] = terms[0][0].strip("+") + terms[0][2:]
        return terms

    def _unsigned(self, term: ProductLike) -> str:
        above, below, structure = split(term, self._apart)
        top = [self.power(*factor) for factor in above]
        if abs(term.constant.numerator) != 1:
            top.insert(0, digits(abs(term.constant.numerator)))
        parts = [self.quotient(top, term.constant.denominator, below), *(self.power(*f) for f in structure)]
        return " * ".join(filter(None, parts)) or "1"

    def quotient(self, top: list[str], divisor: int, below: Powers) -> str:
        """The coefficient of a term, or nothing if it is 1."""
        bottom = [] if divisor == 1 else [digits(divisor)]
        bottom += [self.power(*factor, bracket=True) for factor in below]
        if not bottom:
            return "*".join(top)
        return f"{'*'.join(top) or 1}/" + (f"({'*'.join(bottom)})" if len(bottom) > 1 else bottom[0])

    def power(self, base: Node, exponent: int, bracket: bool = False) -> str:
        if not is_atom(base):
            text = self._group(base)
        elif self._compound(base) and (bracket or exponent != 1):
            text = f"({self._spell(base)})"
        else:
            text = self._spell(base)
        return text if exponent == 1 else f"{text}^{exponent}"

    def _group(self, formula: Node) -> str:
        terms = self._terms(formula, aligned=False)
        if len(terms) == 1 or sum(map(len, terms)) < WIDTH - 30 or is_polynomial(formula, self._apart):
            return f"({' '.join(terms)})"
        first = f"- {terms[0][1:]}" if terms[0][0] == "-" else f"+ {terms[0]}"
        return "\n".join(["(", first, *terms[1:]]).replace("\n", "\n    ") + "\n  )"


def _wrapped(line: str) -> list[str]:
    if len(line) <= WIDTH:
        return [line]
    margin = " " * (len(line) - len(line.lstrip()) + 4)
    first, *pieces = re.split(r"(?<=\S) (?=[-+] )", line)
    lines = [first]
    for piece in pieces:
        if len(lines[-1]) + len(piece) < WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(margin + piece)
    return lines


def bracketed_list(
    template: Any,
    lines: Callable[[int, str], list[str]],
    brackets: Callable[[Any], tuple[str, str]],
    label: Callable[[Any], str],
    indent: str = "",
) -> str:
    """Nested results, one under another. `lines(place, indent)` gives one, and `label` a dict's key."""
    if isinstance(template, int):
        return "\n".join(lines(template, indent))
    entries = []
    for key, entry in entries_of(template):
        text = bracketed_list(entry, lines, brackets, label, indent + "  ")
        entries.append(f"{indent}  {label(key)} {text.lstrip()}" if isinstance(template, dict) else text)
    opening, closing = brackets(template)
    return "\n".join(filter(None, [indent + opening, ",\n".join(entries), indent + closing]))
