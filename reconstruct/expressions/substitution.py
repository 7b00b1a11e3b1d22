"""Substitution without expanding: the steps behind a value are written again, with other values for names."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction

from reconstruct.expressions.compiler import Compiled, Compiler
from reconstruct.expressions.operands import INVERSE, VARIABLE


class Copier:
    """Gives a value of the `source` as one of the `target`. Each step that it needs is copied once.

    A name stands for its entry in `rules`, another value of the source, or else for `value_of(name)`.
    """

    def __init__(
        self,
        source: Compiler,
        target: Compiler,
        value_of: Callable[[str], Compiled],
        rules: Mapping[str, Compiled] | None = None,
    ) -> None:
        self._source, self._target, self._value_of, self._rules = source, target, value_of, rules or {}
        self._copies: dict[int, Compiled] = {}
        self._begun: set[str] = set()
        target.highest_exponent = max(target.highest_exponent, source.highest_exponent)

    def __call__(self, value: Compiled) -> Compiled:
        if isinstance(value, Fraction):
            return value
        source, copies, stack = self._source, self._copies, [value]
        steps = source.writer.steps
        # A step stays on the stack, with the mark that it waits, until its operands have been copied.
        waits = [False]
        while stack:
            if (operand := stack[-1]) not in copies:
                if operand < 0:
                    copies[operand] = source.writer.fraction(operand)
                elif waits[-1]:
                    copies[operand] = self._copy(*steps[3 * operand : 3 * operand + 3])
                    if source.progress and not len(copies) % 65536:
                        source.progress("substituting", len(copies), None)
                else:
                    parts = [k for k in self._parts(*steps[3 * operand : 3 * operand + 3]) if k not in copies]
                    waits[-1] = True
                    stack += parts[::-1]
                    waits += [False] * len(parts)
                    continue
            del stack[-1], waits[-1]
        return copies[value]

    def _parts(self, a: int, b: int, c: int) -> tuple[int, ...]:
        if a != VARIABLE:
            return (b,) if a == INVERSE else (a, b, c)
        if (name := self._source.variables[b]) not in self._rules:
            return ()
        # Any circle of steps passes through a name, and its step is met again before it has been copied.
        if name in self._begun:
            raise ValueError(f"the rules go in a circle: that for {name:.60} leads back to it")
        self._begun.add(name)
        return (self._source.operand(self._rules[name]),)

    def _copy(self, a: int, b: int, c: int) -> Compiled:
        copies, target = self._copies, self._target
        if a == VARIABLE:
            name = self._source.variables[b]
            return (
                copies[self._source.operand(self._rules[name])]
                if name in self._rules
                else self._value_of(name)
            )
        if a == INVERSE:
            return target.power(copies[b], Fraction(-1))
        left, right, addend = copies[a], copies[b], copies[c]
        if type(left) is type(right) is Fraction:
            return target.add(target.multiply(left, right), addend)
        return target.writer.step(target.operand(left), target.operand(right), target.operand(addend))
