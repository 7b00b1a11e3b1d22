"""What the printers of `reconstruct` need to know about our atoms."""

from __future__ import annotations

from collections.abc import Callable

from chyff.export.contents import Contents, rows
from chyff.formula.nodes import Atom, Formula, atoms
from reconstruct.printing.infix import Infix


def is_compound(formula: Formula) -> bool:
    return isinstance(formula, Atom) and formula.compound


def holds_polarizations(formula: Formula) -> bool:
    if isinstance(formula, Atom):
        return formula.polarized
    return any(atom.polarized for atom in atoms(formula))


def infix(contents: Contents, parameter: Callable[[str], str] = str, kind: type[Infix] = Infix) -> Infix:
    return kind(contents.speller(parameter), compound=is_compound, apart=holds_polarizations)


def matrix_lines(contents: Contents, printer: Infix, brackets: str) -> list[str]:
    """A matrix as a list of rows, between the two characters of `brackets`."""
    opening, closing = tuple(brackets)
    entries = ["\n".join(printer.lines(entry, "    ")) for entry in contents.formulas]
    table = ["\n".join([f"  {opening}", ",\n".join(row), f"  {closing}"]) for row in rows(entries)]
    return [opening, ",\n".join(table), closing]
