"""Plain text, as in a paper. `chyff.compare` reads it back."""

from __future__ import annotations

from chyff.export.contents import Contents, ExactValue, in_brackets
from chyff.export.infix import infix, matrix_lines
from chyff.subjects.record import ResultRecord
from reconstruct.printing.tree import fraction


def write(result: ResultRecord) -> str:
    contents = Contents(result, "text")
    printer = infix(contents)
    body = (
        matrix_lines(contents, printer, "[]") if contents.is_matrix else printer.lines(contents.formulas[0])
    )
    header = contents.header()
    if notes := contents.preambles("notation"):
        header.append(", ".join(notes))
    return "\n".join([*(f"# {line}" for line in header), *body, ""])


def write_value(value: ExactValue) -> str:
    return in_brackets(value, fraction, "[]")


def one_line_each(result: ResultRecord) -> list[str]:
    """The formulas of a result alone, each on one line."""
    contents = Contents(result, "text")
    printer = infix(contents)
    return [" ".join(" ".join(printer.lines(formula)).split()) for formula in contents.formulas]
