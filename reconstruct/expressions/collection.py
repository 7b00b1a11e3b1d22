"""The coefficients of an expression that is linear in some of its names, such as master integrals.

They are its derivatives, and one pass back along the tape gives them all. So the new steps are about as many
as the old, however the expression is bracketed and however many names there are.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import Any

from reconstruct.expressions.box import TapeBox, is_formula
from reconstruct.expressions.compiler import Compiled, Compiler, head_of, in_square_brackets, natural_order
from reconstruct.expressions.grammar import NAME
from reconstruct.expressions.objects import all_compiled, finished, taken_apart
from reconstruct.expressions.operands import INVERSE, VARIABLE, ZERO
from reconstruct.expressions.substitution import Copier
from reconstruct.shapes import Shape

# The key of the term that holds none of the names.
FREE_TERM = "1"

Collected = tuple[TapeBox, tuple[str, ...], Callable[[Any], Any]]
"""A box with a dict for each expression, its variables, and what makes the answer of its results."""


def read_heads(collect: Any) -> list[str]:
    several = isinstance(collect, list | tuple | set | frozenset)
    heads = [getattr(head, "name", head) for head in (collect if several else [collect])]
    if not heads or not all(isinstance(head, str) and re.fullmatch(NAME, head) for head in heads):
        raise ValueError(
            f"what is collected must be a name, such as M for M[1] and M[2], not {collect!r:.60}"
        )
    return heads


def check_heads(heads: Iterable[str], names: Iterable[str]) -> None:
    if missing := set(heads) - set(map(head_of, names)):
        raise ValueError(f"there is no {min(missing):.40}[…] to collect")


def collected_box(expressions: Any, variables: Sequence[str], collect: Any) -> Collected:
    if not is_formula(expressions):
        raise TypeError("collect= needs text or SymPy's expressions; a function can return a dict by itself")
    compiler = Compiler(variables, heads=(heads := read_heads(collect)))
    structure = all_compiled(expressions, compiler)
    check_heads(heads, compiler.variables)
    return coefficients(structure, compiler, heads, variables)


def coefficients(
    structure: Any, compiler: Compiler, heads: Collection[str], variables: Sequence[str]
) -> Collected:
    """Of what a compiler has read. The box has those of the `variables` that are not collected."""
    shape, values = taken_apart(structure)
    rows = list(map(_Derivatives(compiler, heads).of, values))
    target = Compiler([name for name in variables if head_of(name) not in heads])
    copied = Copier(compiler, target, target.variable)
    box = TapeBox(*finished([{name: copied(c) for name, c in row.items()} for row in rows], target))
    return box, tuple(target.variables), partial(_without_zeros, shape)


def _without_zeros(shape: Shape, rows: list[dict[str, Any]]) -> Any:
    return shape.fill([{name: result for name, result in row.items() if result} for row in rows])


class _Derivatives:
    def __init__(self, compiler: Compiler, heads: Collection[str]) -> None:
        self._compiler, self._visits = compiler, count(1)
        spellings: dict[str, str] = {}
        names = [
            spellings.setdefault(in_square_brackets(name), name) if head_of(name) in heads else ""
            for name in compiler.variables
        ]
        # For each step that holds any of the names, one of them.
        self._holds: dict[int, str] = {}
        held, flat = self._holds.get, iter(compiler.writer.steps)
        for place, (a, b, c) in enumerate(zip(flat, flat, flat, strict=True)):
            if name := names[b] if a == VARIABLE else held(a) or held(b) or held(c):
                self._holds[place] = name

    def of(self, value: Compiled) -> dict[str, Compiled]:
        """The coefficient of each name that the value holds, and its free term."""
        compiler, holds, steps = self._compiler, self._holds, self._compiler.writer.steps
        found: dict[Any, Compiled] = {}
        waiting: list[int] = []

        def add(key: int | str, weight: Compiled) -> None:
            if key not in found and isinstance(key, int):
                heappush(waiting, -key)
            found[key] = compiler.add(found[key], weight) if key in found else weight

        def times(weight: Compiled, operand: int) -> Compiled:
            return compiler.multiply(weight, operand if operand >= 0 else compiler.writer.fraction(operand))

        def hand_on(operand: int, weight: Compiled) -> None:
            if operand in holds:
                add(operand, weight)
            elif operand != ZERO:
                add(FREE_TERM, times(weight, operand))

        hand_on(compiler.operand(value), Fraction(1))
        # A step comes after all that it uses. So the latest that waits has its whole weight.
        while waiting:
            if compiler.progress and not (visits := next(self._visits)) % 65536:
                compiler.progress("collecting", visits, None)
            weight = found.pop(place := -heappop(waiting))
            a, b, c = steps[3 * place : 3 * place + 3]
            if a == VARIABLE:
                add(holds[place], weight)
                continue
            if a == INVERSE or (a in holds and b in holds):
                fault = "divides by" if a == INVERSE else f"multiplies {holds[a]:.60} by"
                raise ValueError(
                    f"the expression is not linear in what is collected: it {fault} {holds[b]:.60}"
                )
            if a in holds:
                a, b = b, a
            hand_on(b, times(weight, a))
            hand_on(c, weight)
        free = found.pop(FREE_TERM, Fraction(0))
        return {name: found[name] for name in sorted(found, key=natural_order)} | {FREE_TERM: free}
