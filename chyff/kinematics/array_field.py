"""Reading many modular points at once, by the code that reads one."""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import nmod
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.gaussian import parts
from chyff.kinematics.invariants import Scalar
from reconstruct import FieldArray


class ArrayField(Field):
    """Its numbers are FieldArrays, so a reader takes the branch that is right for most of the points.

    Where that branch is wrong it divides by zero, which spoils the point. Such points, and those that fail a
    condition, are `doubtful`: they are to be read again alone.
    """

    def __init__(self, prime: int, count: int) -> None:
        super().__init__(prime)
        self.zero = FieldArray(np.zeros(count, np.uint64), prime)
        self.doubtful = np.zeros(count, np.bool_)
        self._constants = Field(prime)

    @property
    def i(self) -> Scalar:
        root = self._constants.i
        return int(root) if isinstance(root, nmod) else super().i

    def number(self, value: Any, name: str) -> Scalar:
        if isinstance(value, FieldArray):
            return value
        if not isinstance(constant := self._constants.number(value, name), nmod):
            raise InputError(f"{name} is complex")
        return self.zero + int(constant)

    def require_zero(self, value: Scalar, *message: Any) -> None:
        for part in parts(value):
            self.doubtful |= self.plain(part) != 0

    def plain(self, value: Scalar) -> NDArray[np.uint64]:
        array = value if isinstance(value, FieldArray) else self.zero + value
        self.doubtful |= ~array.valid
        return array.values

    def from_flint(self, value: Scalar) -> int:
        return int(value)


def integers(given: Any) -> NDArray[Any] | None:
    """An array, or nested lists, of integers of any size. None if it holds anything else."""
    if np.ma.is_masked(given):
        return None
    try:
        # Left to itself, NumPy would turn a list with large integers into floats.
        array = np.asarray(given) if isinstance(given, np.ndarray) else np.array(given, object)
    except ValueError:
        return None
    if array.dtype != object:
        return array if array.dtype.kind in "iu" else None
    kinds = set(map(type, array.flat))
    return array if all(kind is int or issubclass(kind, np.integer) for kind in kinds) else None


def residues(array: NDArray[Any], prime: int) -> NDArray[np.uint64]:
    """Of an array of `integers`. It may share their memory."""
    if array.dtype == object:
        return np.array([int(x) % prime for x in array.flat], np.uint64).reshape(array.shape)
    wide = array.astype(np.uint64 if array.dtype.kind == "u" else np.int64, copy=False)
    # As an unsigned number, a negative one is larger than any prime.
    if wide.size and wide.view(np.uint64).max() >= prime:
        wide = wide % wide.dtype.type(prime)
    return wide.view(np.uint64)


def field_arrays(matrices: Any, prime: int) -> list[list[FieldArray]]:
    """From integers of shape (points, rows, columns), a FieldArray for each row and column."""
    array = integers(matrices)
    if array is None or array.ndim != 3:
        raise InputError("these are no integers of shape (points, rows, columns)")
    rows = np.ascontiguousarray(residues(array, prime).transpose(1, 2, 0))
    return [[FieldArray(entry, prime) for entry in row] for row in rows]
