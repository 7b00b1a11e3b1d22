"""A LaTeX document that fits its page, and a bounded formula for notebooks."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from chyff.export.contents import Contents, ExactValue, commas, rows
from chyff.export.infix import holds_polarizations, is_chain
from chyff.formula.nodes import (
    Atom,
    Chain,
    Local,
    Mandelstam,
    Master,
    Polarization,
    Trace,
    Vector,
    Velocity,
)
from chyff.subjects.record import ResultRecord
from reconstruct.printing import latex
from reconstruct.printing.tree import terms_of

_MANDELSTAM = (
    r"s_{ij} = k_i\cdot k_j \text{ (not } 2k_i\cdot k_j),\quad s_I = \tfrac12 (\textstyle\sum_{i\in I} k_i)^2"
)
_MOMENTUM_SUM = r"k_I = \textstyle\sum_{i\in I} k_i"


def _printer(legs: int, kind: type[latex.LatexPrinter] = latex.LatexPrinter) -> latex.LatexPrinter:
    return kind(partial(_atom, legs=legs), compound=is_chain, apart=holds_polarizations)


def _atom(atom: Atom, legs: int) -> str:
    match atom:
        case Mandelstam(subset):
            return f"s_{_labels(subset, legs)}"
        case Chain(left, fields, right):
            return _dotted([_vector(left, legs), *(f"F_{{{leg}}}" for leg in fields), _vector(right, legs)])
        case Trace(fields):
            return rf"\mathrm{{tr}}({_dotted([f'F_{{{leg}}}' for leg in fields])})"
        case Master(order):
            return f"n({commas(order)})"
        case Local(order):
            return f"L({commas(order)})"
    return latex.symbol(atom.name)


def _vector(vector: Vector, legs: int) -> str:
    if isinstance(vector, Velocity):
        return "v"
    if isinstance(vector, Polarization):
        return rf"\varepsilon_{{{vector.leg}}}"
    return f"k_{_labels(vector.legs, legs)}"


def _labels(subset: Sequence[int], legs: int) -> str:
    return "{" + ("," if legs > 9 else "").join(map(str, subset)) + "}"


def write(result: ResultRecord) -> str:
    contents, printer = Contents(result), _printer(result.legs)
    lines = [latex.PREAMBLE, rf"{{\ttfamily {latex.typewriter(contents.ascii_header()[0])}}}", ""]
    lines += [f"{line}\n" for line in _conventions(contents)]
    lines.append(r"\bigskip")
    size = len(rows(result.formulas))
    for position, formula in enumerate(result.formulas):
        name = f"M_{{{position // size + 1},{position % size + 1}}} = " if contents.is_matrix else ""
        lines += printer.paragraphs(formula, name)
    return "\n".join([*lines, r"\end{document}", ""])


def notebook_latex(result: ResultRecord) -> str:
    """Display mathematics of bounded length, which says how many terms it leaves out."""
    contents, printer = Contents(result), _printer(result.legs, latex.NotebookPrinter)
    lines = [latex.notebook_text(contents.ascii_header()[0][:100])]
    if contents.is_matrix:
        table = rows(result.formulas)
        fitting = len(table) <= 6
        matrix = latex.matrix([[printer.inline(entry) for entry in row] for row in table]) if fitting else ""
        too_large = rf"\text{{A matrix of {len(table)} rows: print it to see its entries.}}"
        lines.append(matrix if 0 < len(matrix) <= latex.NOTEBOOK_CHARACTERS else too_large)
    else:
        terms, room = terms_of(result.formulas[0]), latex.NOTEBOOK_CHARACTERS
        for index, term in enumerate(terms):
            text = latex.without_breaks(printer.term(term, first=not index))
            room -= len(text)
            if room < 0:
                lines.append(latex.more(len(terms) - index))
                break
            lines.append(text)
    if contents.mandelstams:
        lines.append(rf"\text{{where }} {_MANDELSTAM}")
    lines += _massive(contents)
    if contents.momentum_sums:
        lines.append(rf"\text{{with }} {_MOMENTUM_SUM}")
    return latex.aligned(lines)


def write_value(value: ExactValue) -> str:
    if isinstance(value, list):
        return latex.matrix([list(map(latex.fraction, row)) for row in value])
    return latex.fraction(value)


def _massive(contents: Contents) -> list[str]:
    last = contents.legs
    mass = r"s_I = \tfrac12 ((\textstyle\sum_{i\in I} k_i)^2 - m^2)"
    lines = [rf"{mass} \text{{ if }} I \text{{ holds just one of the legs }} 1, {last}"] * bool(contents.pair)
    return lines + [rf"v = \tfrac12 (k_1 - k_{{{last}}})"] * contents.velocity


def _conventions(contents: Contents) -> list[str]:
    lines = [f"${_MANDELSTAM}$."] if contents.mandelstams else []
    if contents.pair:
        lines.append(
            f"Legs 1 and {contents.legs} are {contents.pair}s of any mass $m$, and the others are massless."
        )
    lines += [f"${line}$." for line in _massive(contents)]
    if contents.momentum_sums:
        lines.append(f"${_MOMENTUM_SUM}$.")
    if contents.fields:
        lines.append(r"$F_i^{\mu\nu} = k_i^\mu \varepsilon_i^\nu - \varepsilon_i^\mu k_i^\nu$.")
    if contents.masters:
        lines.append(
            r"With $\rho$ and $c$ running over sub-words, and $g(\emptyset) = 1$,"
            "\n"
            rf"\[ n(\alpha) = {'-' * (contents.legs % 2)}\sum_{{\rho\subseteq\alpha}}"
            rf" (\varepsilon_1\cdot F_\rho\cdot\varepsilon_{{{contents.legs}}})\,"
            r" g(\alpha\setminus\rho), \qquad"
            "\n"
            r"g(H) = \frac{1}{\sum_{h\in H} k_1\cdot k_h} \sum_{\emptyset\ne c\subseteq H}"
            r" (Y\cdot F_c\cdot k_1)\, g(H\setminus c). \]"
            "\n"
            r"$Y$ is the sum of the momenta not in $H$ that precede the first leg of $c$ in $(1,\alpha)$."
        )
    if contents.ladders:
        lines.append(
            r"With $\rho$ and $c$ running over sub-words, $j$ the last leg of $c$, and $g(\emptyset) = 1$,"
            "\n"
            rf"\[ L(a,\alpha,z) = {'-' * (contents.legs % 2)}\sum_{{\rho\subseteq\alpha}}"
            r" (\varepsilon_a\cdot F_\rho\cdot\varepsilon_z)\, g(\alpha\setminus\rho), \qquad"
            "\n"
            r"g(H) = -\frac{1}{|H|} \sum_{\emptyset\ne c\subseteq H}"
            r" (Y\cdot F_{c\setminus j}\cdot\varepsilon_j)\, g(H\setminus c). \]"
            "\n"
            r"$Y$ is the sum of the momenta not in $H$ that precede the first leg of $c$ in $(a,\alpha)$."
        )
    if contents.is_physical:
        lines.append(r"The momenta sum to zero. No coupling, $i$ or $\sqrt2$ is included.")
    return lines


def _dotted(vectors: list[str]) -> str:
    return r"{\cdot}".join(vectors)
