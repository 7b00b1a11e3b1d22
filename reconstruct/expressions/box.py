"""Text, SymPy expressions and tapes as black boxes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from flint import fmpq_mpoly

from reconstruct.field import FieldArray
from reconstruct.multivariate.lines import MAX_DEGREE, MAX_FORMULA_DEGREE, LimitedBox
from reconstruct.shapes import Shape

if TYPE_CHECKING:
    from reconstruct.expressions.tape import StepTape


class SymPyExpression(Protocol):
    @property
    def free_symbols(self) -> object: ...


Expressions: TypeAlias = str | SymPyExpression | list[Any] | tuple[Any, ...] | Mapping[Any, Any]


class TapeBox(LimitedBox):
    """The outputs of a tape, in a shape.

    `hints` are what the formula divides by, and `shown` its other factors. Neither is sent to workers.
    """

    def __init__(
        self,
        tape: StepTape,
        shape: Shape,
        hints: Sequence[fmpq_mpoly] = (),
        highest_exponent: int = 1,
        shown: Sequence[fmpq_mpoly] = (),
    ) -> None:
        self.tape, self.shape, self.hints, self.shown = tape, shape, hints, shown
        # A power that is past the limit by itself is not worth a long search.
        self.degree_limit = MAX_FORMULA_DEGREE if highest_exponent <= MAX_FORMULA_DEGREE else MAX_DEGREE
        self._digest = tape.digest

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"hints": (), "shown": ()}

    def __call__(self, *variables: FieldArray) -> Any:
        if not variables:
            return self.shape.fill([Fraction(*self.tape.constants[~k]) for k in self.tape.outputs.tolist()])
        first = variables[0]
        first.note(self._digest)
        values, valid = self.tape.run(np.array([variable.values for variable in variables]), first.prime)
        valid = np.logical_and.reduce([valid, *(variable.valid for variable in variables)])
        return self.shape.fill([first._like(row, valid) for row in values])


def is_formula(box: Any) -> bool:
    is_text = not callable(box) and isinstance(box, str | list | tuple | Mapping | np.ndarray)
    return is_text or hasattr(box, "free_symbols")


def as_box(box: Any, variables: Sequence[str]) -> tuple[Any, Sequence[fmpq_mpoly]]:
    """A callable for expressions, and the polynomials that they divide by. Anything else passes unchanged."""
    if is_formula(box):
        from reconstruct.expressions.objects import tape_of

        box = TapeBox(*tape_of(box, variables))
    return box, box.hints if isinstance(box, TapeBox) else ()
