"""Plain text, as in a paper. `chyff.compare` reads it back."""

from __future__ import annotations

from functools import partial

from chyff.export.contents import Contents, ExactValue, commas, rows
from chyff.export.infix import infix, nested
from chyff.formula.nodes import Atom, Chain, Local, Mandelstam, Master, Polarization, Trace, Vector, Velocity
from chyff.subjects.record import ResultRecord
from reconstruct.printing.tree import fraction


def write(result: ResultRecord) -> str:
    contents = Contents(result)
    printer = infix(partial(spell, legs=result.legs))
    if contents.is_matrix:
        entries = [[printer.lines(entry, "    ") for entry in row] for row in rows(result.formulas)]
        body = nested(entries, "[", "]")
    else:
        body = printer.lines(result.formulas[0])
    header = [contents.title, *contents.conventions(), *_notation(contents)]
    return "\n".join([*(f"# {line}" for line in header), *body, ""])


def write_value(value: ExactValue) -> str:
    if isinstance(value, list):
        return "[" + ",\n ".join(f"[{', '.join(map(fraction, row))}]" for row in value) + "]"
    return fraction(value)


def spell(atom: Atom, legs: int) -> str:
    match atom:
        case Mandelstam(subset):
            return f"s({commas(subset)})" if legs > 9 else "s" + "".join(map(str, subset))
        case Chain(left, fields, right):
            return ".".join([_vector(left), *(f"F{leg}" for leg in fields), _vector(right)])
        case Trace(fields):
            return f"tr({'.'.join(f'F{leg}' for leg in fields)})"
        case Master(order):
            return f"n({commas(order)})"
        case Local(order):
            return f"L({commas(order)})"
    return atom.name


def _vector(vector: Vector) -> str:
    if isinstance(vector, Velocity):
        return "v"
    if isinstance(vector, Polarization):
        return f"e{vector.leg}"
    return f"k{vector.legs[0]}" if len(vector.legs) == 1 else f"k({commas(vector.legs)})"


def _notation(contents: Contents) -> list[str]:
    notes = ["e1 is ε_1"] * contents.polarization_vectors + ["k(1,2) is k_1 + k_2"] * contents.momentum_sums
    return [", ".join(notes)] if notes else []
