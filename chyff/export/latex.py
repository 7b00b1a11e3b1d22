"""A LaTeX document that fits its page, and a bounded formula for notebooks."""

from __future__ import annotations

from chyff.export.contents import Contents, ExactValue, in_ascii, rows
from chyff.export.infix import holds_polarizations, is_compound
from chyff.subjects.record import ResultRecord
from reconstruct.printing import latex
from reconstruct.printing.tree import terms_of


def _printer(contents: Contents, kind: type[latex.LatexPrinter]) -> latex.LatexPrinter:
    return kind(contents.speller(latex.symbol), compound=is_compound, apart=holds_polarizations)


def write(result: ResultRecord) -> str:
    contents = Contents(result, "latex")
    printer = _printer(contents, latex.LatexPrinter)
    lines = [latex.PREAMBLE, rf"{{\ttfamily {latex.typewriter(in_ascii(contents.title))}}}", ""]
    lines += [f"{line}\n" for line in contents.preambles("latex")]
    lines.append(r"\bigskip")
    size = len(rows(contents.formulas))
    for position, formula in enumerate(contents.formulas):
        name = f"M_{{{position // size + 1},{position % size + 1}}} = " if contents.is_matrix else ""
        lines += printer.paragraphs(formula, name)
    return "\n".join([*lines, r"\end{document}", ""])


def notebook_latex(result: ResultRecord) -> str:
    """Display mathematics of bounded length, which says how many terms it leaves out."""
    contents = Contents(result, "latex")
    printer = _printer(contents, latex.NotebookPrinter)
    lines = [latex.notebook_text(in_ascii(contents.title)[:100])]
    if contents.is_matrix:
        table = rows(contents.formulas)
        fitting = len(table) <= 6
        matrix = latex.matrix([[printer.inline(entry) for entry in row] for row in table]) if fitting else ""
        too_large = rf"\text{{A matrix of {len(table)} rows: print it to see its entries.}}"
        lines.append(matrix if 0 < len(matrix) <= latex.NOTEBOOK_CHARACTERS else too_large)
    else:
        terms, room = terms_of(contents.formulas[0]), latex.NOTEBOOK_CHARACTERS
        for index, term in enumerate(terms):
            text = latex.without_breaks(printer.term(term, first=not index))
            room -= len(text)
            if room < 0:
                lines.append(latex.more(len(terms) - index))
                break
            lines.append(text)
    return latex.aligned([*lines, *contents.preambles("notebook")])


def write_value(value: ExactValue) -> str:
    if isinstance(value, list):
        return latex.matrix([list(map(latex.fraction, row)) for row in value])
    return latex.fraction(value)
