"""Results in other languages, in SymPy and in notebooks. None of this waits on a hard factorisation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from flint import fmpq_mpoly

from reconstruct.polynomial import IntegerPolynomial
from reconstruct.printing.tree import Node, ProductNode, SumNode, bracketed_name, digits, terms_of
from reconstruct.results.record import (
    AnyRecord,
    FunctionRecord,
    SumRecord,
    all_variables,
    polynomial_context,
    records_of,
)
from reconstruct.shapes import Nested

if TYPE_CHECKING:
    import sympy

    from reconstruct.printing.document import Document, TableDocument
    from reconstruct.probing.scheduling import Progress

Format: TypeAlias = Literal["text", "latex", "mathematica", "form", "python", "c", "rules", "id"]
TABLE_FORMATS = "rules", "id"


def export(results: Nested[AnyRecord], format: str = "text") -> str:
    """The text of a file that holds a result, or nested results, in another language.

    `format` is "text", "latex", "mathematica", "form", "python" or "c". A name that the language cannot take
    is replaced, and a comment says by what. For what `solve` gives, with unknowns such as "f[2,1]", there are
    also "rules" for Mathematica and "id" for FORM, which refuse such a name. Any other format raises
    ValueError. docs/reconstruction.md tells how each file is used.

    >>> from reconstruct import rational_function
    >>> results = rational_function(lambda x, y: {"a": x / (x + y), "b": [y**2, 0]}, ["x", "y"])
    >>> print(export(results, "mathematica"), end="")
    <|
      "a" -> x/(x + y),
      "b" -> {
        y^2,
        0
      }
    |>
    """
    if format not in get_args(Format):
        raise ValueError(f"unknown format {format!r}: use one of {', '.join(get_args(Format))}")
    if format in TABLE_FORMATS:
        return table_text(results, format)
    from reconstruct.printing import c, form, latex, mathematica, python, text

    writers = {
        "text": text,
        "latex": latex,
        "mathematica": mathematica,
        "form": form,
        "python": python,
        "c": c,
    }
    return str(writers[format].write(_document(results)))


def table_text(
    solution: Any, format: str, parameter: str | None = None, progress: Progress | None = None
) -> str:
    """The rules of {unknown: {free unknown: coefficient}}. With a `parameter`, a coefficient is a series."""
    from reconstruct.printing.document import TableDocument

    rows = solution.values() if isinstance(solution, dict) else [None]
    if not all(isinstance(row, dict) for row in rows):
        raise TypeError("a table needs what solve gives: {unknown: {free unknown: coefficient}}")
    unknowns = list(dict.fromkeys(name for key, row in solution.items() for name in (key, *row)))
    if odd := [name for name in unknowns if not isinstance(name, str)]:
        raise TypeError(f"the unknowns of a table must be text, such as 'f[2,1]', not {odd[0]!r:.60}")
    variables = all_variables(record.variables for record in records_of(solution)[1])

    def formulas() -> Iterator[tuple[str, Node]]:
        for done, (name, row) in enumerate(solution.items()):
            if progress:
                progress("writing", done, len(solution))
            terms = _terms_of_row(row, parameter)
            # A free unknown needs no rule, and one for it would never let FORM's `repeat` end.
            if [(term.constant, term.factors) for term in terms] != [(1, [(name, 1)])]:
                yield name, SumNode(terms or [ProductNode(Fraction(0), [])])

    names = [*variables, parameter] if parameter else variables
    return _table_writer(format)(TableDocument(names, unknowns, formulas()))


def _terms_of_row(row: dict[str, Any], parameter: str | None) -> list[ProductNode]:
    """One for each free unknown and each power of the parameter, unless its coefficient is zero."""
    document, terms = _document(row), []
    for (free, *power), place in document.shape.paths():
        if len(power) != bool(parameter):
            raise TypeError("each coefficient in a table must be one result")
        [coefficient, *others] = terms_of(document.formulas[place])
        if others:
            coefficient = ProductNode(Fraction(1), [(document.formulas[place], 1)])
        if coefficient.constant:
            behind = [((parameter, k), 1) for k in power if k]
            terms.append(ProductNode(coefficient.constant, [*coefficient.factors, *behind, (free, 1)]))
    return terms


def check_table(variables: Sequence[str], unknowns: Sequence[str], format: str) -> None:
    """Raise the ValueError that `table_text` would for one of these names."""
    from reconstruct.printing.document import TableDocument

    _table_writer(format)(TableDocument(variables, unknowns, ()))


def _table_writer(format: str) -> Callable[[TableDocument], str]:
    from reconstruct.printing import form, mathematica

    return mathematica.write_table if format == "rules" else form.write_table


@dataclass(frozen=True)
class Shown:
    """Results that a notebook renders."""

    results: Nested[AnyRecord]

    def __repr__(self) -> str:
        return repr(self.results)

    def _repr_latex_(self) -> str:
        from reconstruct.printing import latex

        return latex.notebook(_document(self.results))


def show(results: Nested[AnyRecord]) -> Shown:
    r"""Nested results as formulas, when this is the value of a notebook's cell. One alone needs no `show`.

    Long sums and long lists are cut short, with a note of how much is left out.

    >>> from reconstruct import rational_function
    >>> print(show(rational_function(lambda x: [1 / x], ["x"]))._repr_latex_())
    $$\begin{aligned}
    & \text{result[0]} = \frac{1}{x}
    \end{aligned}$$
    """
    records_of(results)
    return Shown(results)


def _document(results: Nested[AnyRecord]) -> Document:
    from reconstruct.printing.document import Document

    shape, records = records_of(results)
    # By identity: a polynomial that results share is one object, and a program then computes it once.
    nodes: dict[int, Node] = {}

    def node(factor: fmpq_mpoly) -> Node:
        if id(factor) not in nodes:
            names = factor.context().names()
            terms = [
                ProductNode(Fraction(coefficient), [(names[i], e) for i, e in monomial])
                for coefficient, monomial in IntegerPolynomial.from_flint(factor).terms()
            ]
            nodes[id(factor)] = SumNode(terms) if len(terms) > 1 else terms[0].factors[0][0]
        return nodes[id(factor)]

    def product(record: FunctionRecord) -> Node:
        return ProductNode(record.constant, [(node(f), e) for f, e in record._printed])

    def formula(record: AnyRecord) -> Node:
        if isinstance(record, SumRecord):
            return SumNode([*map(product, record._summands)] or [ProductNode(Fraction(0), [])])
        return node(record._printed[0][0]) if _is_bare(record) else product(record)

    formulas = list(map(formula, records))
    return Document(all_variables(record.variables for record in records), formulas, shape)


def _is_bare(record: FunctionRecord) -> bool:
    return record.constant == 1 and [exponent for _, exponent in record._printed] == [1]


def one_line(record: FunctionRecord) -> str:
    """With ^ for powers. FLINT prints the polynomials, which is many times quicker than a tree."""
    names = tuple(map(bracketed_name, record.variables))

    def polynomial(factor: fmpq_mpoly) -> str:
        return str(
            factor if names == record.variables else polynomial_context(names).from_dict(factor.to_dict())
        )

    if _is_bare(record):
        return polynomial(record._printed[0][0])
    top, bottom = record.constant.as_integer_ratio()
    above = [] if abs(top) == 1 else [digits(abs(top))]
    below = [] if bottom == 1 else [digits(bottom)]
    for factor, exponent in record._printed:
        text = f"({polynomial(factor)})" if len(factor) > 1 else polynomial(factor)
        (above if exponent > 0 else below).append(text + f"^{abs(exponent)}" * (abs(exponent) > 1))
    text = ("-" if top < 0 else "") + ("*".join(above) or "1")
    if below:
        text += f"/({'*'.join(below)})" if len(below) > 1 else f"/{below[0]}"
    return text


def to_sympy(record: FunctionRecord) -> sympy.Expr:
    try:
        import sympy
    except ImportError:
        raise ImportError("to_sympy needs SymPy: pip install sympy") from None
    symbols = [sympy.Symbol(name) for name in record.variables]
    powers: list[Any] = []
    for factor, exponent in record._printed:
        terms = IntegerPolynomial.from_flint(factor).terms()
        powers.append(
            sympy.Add(*(sympy.Mul(c, *(symbols[i] ** e for i, e in m)) for c, m in terms)) ** exponent
        )
    return sympy.Mul(sympy.Rational(*record.constant.as_integer_ratio()), *powers)
