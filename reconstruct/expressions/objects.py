"""Expressions of every kind on one tape: text, numbers, SymPy's, python-flint's polynomials and results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from flint import fmpq_mpoly, fmpz_mpoly

from reconstruct.expressions.compiler import Compiled, Compiler, head_of
from reconstruct.expressions.denominators import denominators, multipliers
from reconstruct.expressions.sympy_trees import read_sympy
from reconstruct.expressions.tape import StepTape
from reconstruct.results.record import FunctionRecord, SumRecord, polynomial_context
from reconstruct.results.values import as_fraction, is_rational
from reconstruct.shapes import Shape

TapeBoxParts = tuple[StepTape, Shape, list[fmpq_mpoly], int, list[fmpq_mpoly]]


def tape_of(expressions: Any, variables: Sequence[str]) -> TapeBoxParts:
    """The tape of nested expressions, their shape, their divisors and their highest exponent."""
    compiler = Compiler(variables)
    return finished(all_compiled(expressions, compiler), compiler)


def all_compiled(expressions: Any, compiler: Compiler) -> Any:
    shape, leaves = (Shape(0, 1), [expressions]) if is_sympy(expressions) else Shape.of(expressions)
    return shape.fill([compiled(leaf, compiler) for leaf in leaves])


def taken_apart(structure: Any) -> tuple[Shape, list[Compiled]]:
    """The shape and the values of what a compiler has read."""
    try:
        return Shape.of(structure)
    except TypeError as error:
        raise ValueError(str(error)) from None


def finished(structure: Any, compiler: Compiler) -> TapeBoxParts:
    """As `tape_of`, from what a compiler has read."""
    shape, outputs = taken_apart(structure)
    tape = compiler.writer.finished([compiler.operand(output) for output in outputs])
    context = polynomial_context(compiler.variables)
    shown = multipliers(compiler.writer, tape.outputs.tolist(), context)
    return tape, shape, denominators(compiler, context), compiler.highest_exponent, shown


def is_sympy(value: object) -> bool:
    return hasattr(value, "free_symbols")


def compiled(value: Any, compiler: Compiler) -> Any:
    """One expression. Text, and a matrix of SymPy's, may give lists."""
    if isinstance(value, str):
        return compiler.read(value)
    if is_sympy(value):
        return read_sympy(value, compiler, partial(_parts, compiler), partial(_symbol, compiler))
    if is_rational(value):
        return as_fraction(value)
    if isinstance(value, fmpq_mpoly | fmpz_mpoly):
        terms = ((c, [(k, int(e)) for k, e in enumerate(powers) if e]) for powers, c in value.terms())
        return _polynomial(terms, value.context().names(), compiler)
    if isinstance(value, FunctionRecord):
        powers = (
            compiler.power(_polynomial(part.terms(), value.variables, compiler), Fraction(exponent))
            for part, exponent in value._parts.items()
        )
        return reduce(compiler.multiply, [*powers, value.constant])
    if isinstance(value, SumRecord):
        return reduce(compiler.add, [Fraction(0), *(compiled(term, compiler) for term in value._summands)])
    raise TypeError(
        "an expression must be text, an integer, a fraction, a result, or SymPy's or python-flint's, "
        f"not {type(value).__name__}"
    )


def _polynomial(
    terms: Iterable[tuple[Any, list[tuple[int, int]]]], names: Sequence[str], compiler: Compiler
) -> Compiled:
    total: Compiled = Fraction(0)
    for coefficient, monomial in terms:
        powers = [compiler.power(compiler.variable(names[k]), Fraction(e)) for k, e in monomial]
        total = compiler.add(total, reduce(compiler.multiply, [*powers, as_fraction(coefficient)]))
    return total


def _parts(compiler: Compiler, node: Any) -> Sequence[Any]:
    """A root that is listed among the variables, such as sqrt(x), is not taken apart."""
    if node.is_Pow and not node.exp.is_Integer and str(node) in compiler.variables:
        return ()
    return node.args if node.is_Add or node.is_Mul or node.is_Pow else ()


def _symbol(compiler: Compiler, node: Any, _: list[Any]) -> Compiled:
    if node.is_Float:
        raise ValueError(f"the expression holds the float {node}: write it as a sympy.Rational")
    if not node.is_commutative and node.is_symbol:
        raise ValueError(f"the symbol {node} does not commute")
    name = node.name if node.is_Symbol else str(node).replace(" ", "")
    is_name = node.is_symbol or head_of(name) in compiler.heads
    if not is_name and name not in (v.replace(" ", "") for v in compiler.variables):
        raise ValueError(f"the expression must be a rational function, but it holds {name:.80}")
    return compiler.variable(name)
