"""A file for Mathematica's `Get`, which returns the formulas in lists and associations."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any

from reconstruct.printing.document import Document, TableDocument, plain
from reconstruct.printing.infix import Infix, bracketed_list
from reconstruct.printing.tree import fraction

# The named characters that are letters. Others are operators, or constants such as \[Pi] and \[Infinity].
_LETTER = (
    r"[A-Za-z]|\\\[(?:(?:Capital)?(?:Alpha|Beta|Gamma|Delta|Epsilon|Zeta|Eta|Theta|Iota|Kappa|Lambda|Mu|Nu"
    r"|Xi|Omicron|Rho|Sigma|Tau|Upsilon|Phi|Chi|Psi|Omega)|Curly(?:Epsilon|Theta|Kappa|Pi|Rho|Phi)|CapitalPi"
    r"|(?:Script|Gothic)(?:Capital)?[A-Z])\]"
)
_SYMBOL, _INDEX = rf"(?:{_LETTER})(?:{_LETTER}|[0-9])*", "(?:0|-?[1-9][0-9]*)"
_ARGUMENT = rf"(?:{_INDEX}|\{{{_INDEX}(?:,{_INDEX})*\}})"
_NAME = re.compile(rf"({_SYMBOL})(\[{_ARGUMENT}(?:,{_ARGUMENT})*\])?")
# Names that a physicist might choose, and that Mathematica would evaluate.
_BUILT_IN_HEADS = {"Beta", "D", "Dot", "Gamma", "List", "Log", "Max", "Min", "N", "O", "Plus", "Sum", "Zeta"}
_BUILT_IN_VALUES = {"I", "Infinity"}


def comment(lines: Iterable[str]) -> list[str]:
    # Comments nest, so neither mark may occur inside one.
    return ["(*", *(re.sub(r"(?<=\()(?=\*)|(?<=\*)(?=\))", " ", f"   {x}".rstrip()) for x in lines), "*)"]


def symbol(name: str, context: str) -> str:
    """A name of letters and digits. One that could be built in (E, I, Pi, Gamma) is put in the context."""
    return name if re.fullmatch(r"[a-z].*|[A-Z][0-9]+|[^CDEIKNO]", name) else f"{context}`{name}"


def write(document: Document) -> str:
    def spell(name: str) -> str | None:
        if re.fullmatch("[A-Za-z][A-Za-z0-9]*", name):
            return symbol(name, "reconstruct")
        found = _NAME.fullmatch(name)
        if not found or (found[2] and found[1] in document.variables):
            return None
        return name if "\\" in found[1] or symbol(found[1], "reconstruct") == found[1] else None

    names, notes = document.spellings(spell)
    printer = Infix(names.__getitem__)

    def lines(place: int, indent: str) -> list[str]:
        # Outside brackets, a line that is complete by itself ends the expression.
        found = printer.lines(document.formulas[place], indent)
        return found if len(found) == 1 or indent else ["(", *found, ")"]

    body = bracketed_list(document.shape.template, lines, _brackets, lambda key: f"{_key(key)} ->")
    return "\n".join([*(comment(notes) if notes else []), body, ""])


def write_table(table: TableDocument) -> str:
    """A list of rules, for `expression /. Get[file]`."""

    def spell(name: str) -> str | None:
        found = _NAME.fullmatch(name)
        return name if found and found[1] not in (_BUILT_IN_HEADS if found[2] else _BUILT_IN_VALUES) else None

    printer = table.printer(Infix, spell, "Mathematica")
    rules = ["\n".join([f"{name} ->", *printer.lines(f, "  ")]) for name, f in table.formulas]
    return "{\n" + ",\n".join(rules) + "\n}\n"


def _brackets(template: Any) -> tuple[str, str]:
    return ("<|", "|>") if isinstance(template, dict) else ("{", "}")


def _key(key: Any) -> str:
    if isinstance(key, tuple):
        return "{" + ", ".join(map(_key, key)) + "}"
    if isinstance(key, Integral | Fraction):
        return fraction(Fraction(int(key.numerator), int(key.denominator)))
    return '"' + "".join(map(_character, str(key))) + '"'


def _character(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    if plain(character) == character:
        return character
    return f"\\:{ord(character):04x}" if ord(character) < 1 << 16 else f"\\|{ord(character):06x}"
