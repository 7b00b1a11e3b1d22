"""The outputs of a tape as sums of fractions, as far as they are written as such."""

import numpy as np

from reconstruct.expressions.operands import INVERSE, ONE, VARIABLE, ZERO
from reconstruct.expressions.tape import StepTape, TapeWriter

# Abbreviations that use each other can stand for exponentially many terms. The search for terms ends once it
# has taken so many times the length of the tape.
_VISITS_FOR_A_STEP = 4


class Summands:
    """`terms` has the terms of each output, as operands. Those over the same divisors are one term."""

    def __init__(self, tape: StepTape) -> None:
        self._writer = TapeWriter.after(tape)
        self._steps = self._writer.steps
        # For each operand, with the constants counted from the end: a hash of the divisors, which adds up in
        # products, and whether a sum over different divisors is in it, outside of any divisor.
        self._divisors = [0] * (len(tape.steps) + len(tape.constants))
        self._has_sum = [False] * len(self._divisors)
        self._visits_left = _VISITS_FOR_A_STEP * len(self._divisors)
        if np.count_nonzero(tape.steps[:, 0] == INVERSE) > 1:
            self._classify(len(tape.steps))
        self.terms = list(map(self._terms_of, tape.outputs.tolist()))

    def tape(self, operands: list[int]) -> StepTape:
        """A tape with some terms, or outputs of the first tape, as its outputs."""
        return self._writer.finished(operands).pruned()

    def _classify(self, count: int) -> None:
        divisors, has_sum, flat = self._divisors, self._has_sum, iter(self._steps)
        for place, a, b, c in zip(range(count), flat, flat, flat, strict=True):
            if a == INVERSE:
                divisors[place] = hash((place,))
            elif a != VARIABLE:
                divisors[place] = divisors[a] + divisors[b]
                has_sum[place] = has_sum[a] or has_sum[b] or has_sum[c]
                if c != ZERO and divisors[c] != divisors[place]:
                    divisors[place], has_sum[place] = hash((place,)), True

    def _terms_of(self, output: int) -> list[int]:
        """A factor in front of a sum goes into each term. A product of two sums stays one term."""
        divisors, has_sum, step = self._divisors, self._has_sum, self._writer.step
        if not has_sum[output]:
            return [output]
        terms: dict[int, int] = {}
        # Each entry stands for scale·a·b, and has the hash of the scale's divisors.
        stack = [(ONE, 0, ONE, output)]
        while stack:
            if not self._visits_left:
                return [output]
            self._visits_left -= 1
            scale, key, a, b = stack.pop()
            if has_sum[a]:
                a, b = b, a
            if a != ONE:
                scale, key = step(scale, a), key + divisors[a]
            if has_sum[b] and not has_sum[a]:
                first, second, rest = self._steps[3 * b : 3 * b + 3]
                stack.append((scale, key, first, second))
                if rest != ZERO:
                    stack.append((scale, key, ONE, rest))
            else:
                key += divisors[b]
                terms[key] = self._writer.append(scale, self._writer.lifted(b), terms.get(key, ZERO))
        return list(terms.values())
