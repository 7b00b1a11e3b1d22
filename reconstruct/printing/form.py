"""A file for FORM's `#include`: declarations, and each formula as a local expression."""

from __future__ import annotations

import re
from collections.abc import Iterable

from reconstruct.printing.document import Document, TableDocument
from reconstruct.printing.infix import Infix
from reconstruct.printing.tree import Powers


class FormInfix(Infix):
    """FORM substitutes nothing in a negative power, so each denominator is an argument of `den`."""

    def quotient(self, top: list[str], divisor: int, below: Powers) -> str:
        powers = [(self.power(base, 1), exponent) for base, exponent in below]
        factors = [
            (f"den{text}" if text[0] == "(" else f"den({text})") + (f"^{exponent}" if exponent > 1 else "")
            for text, exponent in powers
        ]
        return super().quotient(top + factors, divisor, [])


def comment(lines: Iterable[str]) -> list[str]:
    # The preprocessor acts on a backquote.
    return [f"* {line}".replace("`", "'").rstrip() for line in lines]


def write(document: Document) -> str:
    names, notes = document.spellings(_symbol)
    printer = FormInfix(names.__getitem__)
    lines = comment(["den(x) is 1/x.", *notes])
    lines += [*(f"Symbol {name};" for name in names.values()), "CFunction den;", ""]
    for number, (label, place) in enumerate(document.labels(), 1):
        if not document.shape.single:
            lines += comment([label])
        name = "result" if document.shape.single else f"result{number}"
        lines += [f"Local {name} =", *printer.lines(document.formulas[place], "  "), "  ;"]
    return "\n".join([*lines, ""])


def write_table(table: TableDocument) -> str:
    """`id` statements, for `#include` after the definition of an expression.

    FORM takes declarations only at the start of a module, so a `.sort` comes before them.
    """
    declared = {"den": "CFunction"}

    def spell(name: str) -> str | None:
        if not (
            found := re.fullmatch(r"(?!den\b)([A-Za-z]\w*)(?:[\[(](-?\d+(?:,-?\d+)*)[\])])?", name, re.A)
        ):
            return None
        head, kind = f"[{found[1]}]" if "_" in found[1] else found[1], "CFunction" if found[2] else "Symbol"
        if declared.setdefault(head, kind) != kind:
            raise ValueError(f"in FORM, {head:.40} cannot be both a symbol and a function")
        return f"{head}({found[2]})" if found[2] else head

    printer = table.printer(FormInfix, spell, "FORM")
    lines = comment(["den(x) is 1/x. To leave out the .sort and the declarations, #define DECLARED."])
    declarations = (f"{kind} {name};" for name, kind in declared.items())
    lines += ["#ifndef `DECLARED'", ".sort", *declarations, "#endif", ""]
    for name, formula in table.formulas:
        lines += [f"id {spell(name)} =", *printer.lines(formula, "  "), "  ;"]
    return "\n".join([*lines, ""])


def _symbol(name: str) -> str | None:
    if re.fullmatch(r"(?!den$|result\d*$)[A-Za-z][A-Za-z0-9]*", name):
        return name
    return f"[{name}]" if re.fullmatch(r"[\w+\-*/^]+", name) else None
