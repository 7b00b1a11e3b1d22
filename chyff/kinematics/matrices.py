"""The invariants of many modular points, from a square matrix of each kind for each point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.kinematics.array_field import integers, residues
from chyff.kinematics.completion import label
from chyff.kinematics.invariants import LOOP, Pair
from chyff.kinematics.scalars import checked_legs

Words: TypeAlias = NDArray[np.uint64]
Fault: TypeAlias = tuple[int, str]
"""The first point that fails a condition, and how it fails."""

# The matrices of a block of points stay in the processor's cache through all their checks.
_ENTRIES_IN_A_BLOCK = 30_000


def checked_matrices(given: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
    """Those that are not None, as arrays of integers of one shape (points, legs, legs)."""
    if (given["ek"] is None) != (given["ee"] is None):
        raise InputError("give both ek and ee, or neither")
    arrays: dict[str, NDArray[Any]] = {}
    for name, matrices in given.items():
        if matrices is None and name != "kk":
            continue
        if (array := integers(matrices)) is None:
            raise InputError(f"{name} must be an array of integers, of shape (points, legs, legs)")
        if array.ndim != 3 or array.shape[1] != array.shape[2]:
            raise InputError(f"{name} must have the shape (points, legs, legs), not {array.shape}")
        arrays[name] = array
        if array.shape != arrays["kk"].shape:
            raise InputError(f"{name} has the shape {array.shape}, and kk has {arrays['kk'].shape}")
    checked_legs(arrays["kk"].shape[1])
    return arrays


def checked_table(
    arrays: Mapping[str, NDArray[Any]], layout: Mapping[str, list[Pair]], prime: int, shell: int
) -> Words:
    """A row for each point, with the entries of `layout`. InputError names the first point that is bad."""
    count, legs, _ = arrays["kk"].shape
    table = np.empty((count, sum(map(len, layout.values()))), np.uint64)
    places = {name: np.array(layout[name]).T - 1 for name in arrays}
    step = _ENTRIES_IN_A_BLOCK // legs**2
    for start in range(0, count, step):
        faults, column = list[Fault](), 0
        for name, array in arrays.items():
            block = residues(array[start : start + step], prime)
            flat, (i, j) = block.reshape(len(block), -1), places[name]
            entries = flat.take(i * legs + j, axis=1)
            table[start : start + step, column : column + len(i)] = entries
            column += len(i)
            if name != "ek" and (fault := _first(entries != flat.take(j * legs + i, axis=1))):
                pair = layout[name][fault[1]]
                faults.append((fault[0], f"{label(name, pair)} and {label(name, pair[::-1])} differ"))
            if name != "ee":
                faults += _row_faults(name, block, prime, shell if name == "kk" else 0)
        if faults:
            place, message = min(faults, key=lambda fault: fault[0])
            raise InputError(f"points[{start + place}]: {message} modulo {prime}")
    if shell:
        ends = layout["kk"].index((1, legs))
        table[:, ends] = (table[:, ends] + np.uint64(shell)) % np.uint64(prime)
    return table


def table_with_loop(
    arrays: Mapping[str, NDArray[Any]],
    lk: Any,
    le: Any,
    layout: Mapping[str, list[Pair]],
    columns: Mapping[str, Mapping[Pair, int]],
    prime: int,
) -> Words:
    """As `checked_table`, with ℓ·k_i and ℓ·ε_i too. `layout` is without them, and `columns` with them."""
    if lk is None or (le is None) == ("ek" in arrays):
        raise InputError("a loop momentum needs lk, and it needs le exactly if there are ek and ee")
    shape, table = (
        arrays["kk"].shape[:2],
        np.empty((len(arrays["kk"]), sum(map(len, columns.values()))), np.uint64),
    )
    legs = range(1, shape[1] + 1)
    of_k = [columns["kk"][LOOP, i] for i in legs]
    wanted = {"lk": (lk, of_k)} | ({} if le is None else {"le": (le, [columns["ek"][i, LOOP] for i in legs])})
    for name, (given, places) in wanted.items():
        if (array := integers(given)) is None or array.shape != shape:
            raise InputError(f"{name} must be an array of integers, of shape {shape}")
        table[:, places] = residues(array, prime)
    sums = _row_sums(table[:, None, of_k], prime)
    if fault := _first(sums != 0):
        # An earlier point may have a fault of another kind.
        checked_table({name: array[: fault[0]] for name, array in arrays.items()}, layout, prime, 0)
        value = f"the sum of lk is {sums[fault]}, not 0 modulo {prime}"
        raise InputError(f"points[{fault[0]}]: momentum conservation fails: {value}")
    table[:, [columns[name][pair] for name in layout for pair in layout[name]]] = checked_table(
        arrays, layout, prime, 0
    )
    return table


def _row_faults(name: str, block: Words, prime: int, shell: int) -> Iterator[Fault]:
    """Of kk or ek: the diagonal is known, and each row sums to zero."""
    legs = block.shape[1]
    wanted = np.array([shell, *[0] * (legs - 2), shell], np.uint64)
    if fault := _first(block.diagonal(axis1=1, axis2=2) != wanted):
        place, leg = fault
        what = "the mass shell" if name == "kk" else "transversality"
        value = f"{label(name, (leg + 1, leg + 1))} is {block[place, leg, leg]}, not {wanted[leg]}"
        yield place, f"{what} fails at leg {leg + 1}: {value}"
    sums = _row_sums(block, prime)
    if fault := _first(sums != 0):
        place, leg = fault
        value = f"the sum of {name}[{leg + 1},j] over j is {sums[place, leg]}, not 0"
        yield place, f"momentum conservation fails at leg {leg + 1}: {value}"


def _row_sums(block: Words, prime: int) -> Words:
    modulus = np.uint64(prime)
    if block.shape[2] * prime < 2**64:
        sums = np.einsum("pij->pi", block)
        return sums - sums // modulus * modulus  # NumPy divides by a constant far faster than it takes %
    sums = np.zeros(block.shape[:2], np.uint64)
    for column in np.moveaxis(block, 2, 0):
        sums += column
        np.minimum(sums, sums - modulus, out=sums)
    return sums


def _first(failed: NDArray[np.bool_]) -> tuple[int, int] | None:
    """The row and the column of the first entry that is true."""
    return divmod(int(failed.argmax()), failed.shape[1]) if failed.any() else None
