"""The polynomials that an expression divides and multiplies by, as candidate factors of its result."""

from __future__ import annotations

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from reconstruct.expressions.compiler import Compiler
from reconstruct.expressions.operands import INVERSE, VARIABLE, ZERO
from reconstruct.expressions.tape import TapeWriter

# Each candidate is tried on the first line, at about 0.2 ms. Beyond these, the probes find the factors.
_MOST_CANDIDATES = 2000
_HIGHEST_DEGREE = 200
# Products of terms that multiplying out may take in all, at 5 to 50 ns each; a step in Python counts as 100.
_WORK, _WORK_OF_A_STEP = 20_000_000, 100
# A factor of a numerator is a candidate only if it is short: at most so many terms, and operands on the tape.
_SHORT_TERMS, _SHORT_OPERANDS = 50, 400


def denominators(compiler: Compiler, context: fmpq_mpoly_ctx) -> list[fmpq_mpoly]:
    """The factors of each divisor as it is written, as far as they are polynomials and quick to expand."""
    steps, expander = compiler.writer.steps, _Expander(compiler.writer, context, _WORK // 20)
    found: list[fmpq_mpoly] = []
    seen: set[int] = set()
    for divisor, place in compiler.divisions.items():
        stack = [divisor]
        while stack and len(found) < _MOST_CANDIDATES and expander.work < _WORK:
            if (operand := stack.pop()) < 0 or operand in seen:
                continue
            seen.add(operand)
            a, b, c = steps[3 * operand : 3 * operand + 3]
            if a > VARIABLE and c == ZERO:
                stack += a, b
            elif (polynomial := expander.expanded(operand)) is not None:
                if polynomial.is_zero():
                    raise ValueError((f"{place}: " if place else "") + "the expression divides by zero")
                found.append(polynomial)
    return found


def multipliers(writer: TapeWriter, outputs: list[int], context: fmpq_mpoly_ctx) -> list[fmpq_mpoly]:
    """The short polynomial factors of those outputs that are written as products."""
    steps, expander = writer.steps, _Expander(writer, context, _SHORT_TERMS**2)
    found: list[fmpq_mpoly] = []
    seen: set[int] = set()
    stack = [(output, False) for output in outputs]
    while stack and len(found) < _MOST_CANDIDATES and expander.work < _WORK:
        operand, is_factor = stack.pop()
        if operand < 0 or operand in seen:
            continue
        seen.add(operand)
        a, b, c = steps[3 * operand : 3 * operand + 3]
        if a > VARIABLE and c == ZERO:
            stack += (a, True), (b, True)
        elif a > VARIABLE and is_factor and _is_short(operand, writer):
            polynomial = expander.expanded(operand)
            if polynomial and len(polynomial) <= _SHORT_TERMS:
                found.append(polynomial)
    return found


def _is_short(root: int, writer: TapeWriter) -> bool:
    seen, stack = {root}, [root]
    while stack and len(seen) <= _SHORT_OPERANDS:
        if (operand := stack.pop()) >= 0 and writer.steps[3 * operand] > VARIABLE:
            new = set(writer.steps[3 * operand : 3 * operand + 3]) - seen
            seen |= new
            stack += new
    return not stack


class _Expander:
    def __init__(self, writer: TapeWriter, context: fmpq_mpoly_ctx, largest_step: int) -> None:
        self._writer, self._context, self._largest_step, self.work = writer, context, largest_step, 0
        self._known: dict[int, fmpq_mpoly | None] = {}

    def expanded(self, root: int) -> fmpq_mpoly | None:
        """The operand as a polynomial, or None if it has a division in it or is too large."""
        known, stack = self._known, [root]
        while stack and self.work < _WORK:
            if (operand := stack[-1]) in known:
                stack.pop()
                continue
            self.work += _WORK_OF_A_STEP
            if operand < 0:
                known[operand] = self._context.constant(fmpq(*self._writer.constants[~operand]))
                continue
            a, b, _ = step = self._writer.steps[3 * operand : 3 * operand + 3]
            if a in (INVERSE, VARIABLE):
                known[operand] = self._context.gen(b) if a == VARIABLE and self._context.nvars() else None
            elif waiting := [k for k in step if k not in known]:
                stack += waiting
            else:
                known[operand] = self._step(*(known[k] for k in step))
        return known.get(root)

    def _step(self, a: fmpq_mpoly | None, b: fmpq_mpoly | None, c: fmpq_mpoly | None) -> fmpq_mpoly | None:
        if a is None or b is None or c is None:
            return None
        work = len(a) * len(b) + len(c)
        if work > self._largest_step or a.total_degree() + b.total_degree() > _HIGHEST_DEGREE:
            return None
        self.work += work
        return a * b + c
