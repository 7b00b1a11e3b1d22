"""Completing any sufficient set of invariants by momentum conservation, and checking the redundant ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat, nmod_mat

from chyff.errors import InputError, LimitError
from chyff.kinematics.invariants import Kinematics, Pair, Scalar, momentum_coordinates
from chyff.kinematics.scalars import Field, shown, whole_number

Table: TypeAlias = Mapping[tuple[int, ...], Any]

MAX_ENTRIES = 5000


def complete(legs: int, tables: Mapping[str, Table | None], field: Field) -> Kinematics:
    """Full tables from the given parts of `kk`, `mandelstams`, `ek` and `ee`."""
    given = {
        name: _entries(name, tables.get(name), legs, field) for name in ("kk", "mandelstams", "ek", "ee")
    }
    kk = _momentum_products(legs, given["kk"], given["mandelstams"], field)
    polarized = sorted({pair[0] for pair in given["ek"]} | {leg for pair in given["ee"] for leg in pair})
    ek: dict[Pair, Scalar] = {}
    missing = [label("ee", pair) for pair in combinations(polarized, 2) if pair not in given["ee"]]
    for i in reversed(polarized):
        pairs = [(i, j) for j in range(1, legs + 1) if j != i]
        row = {pair: given["ek"][pair] for pair in pairs if pair in given["ek"]}
        absent = [pair for pair in pairs if pair not in row]
        if absent:
            row[absent[-1]] = -sum(row.values(), field.zero)
            missing[:0] = [label("ek", pair) for pair in absent[:-1]]
        else:
            field.require_zero(
                list(row.values()),
                f"momentum conservation or transversality fails at leg {i}: the sum of ek[{i},j] over j",
            )
        ek |= row
    if missing:
        raise _too_few(missing)
    return Kinematics(legs, kk, ek, {pair: given["ee"][pair] for pair in combinations(polarized, 2)})


def label(name: str, legs: Sequence[int]) -> str:
    return f"{name}[{','.join(map(shown, legs))}]"


def _entries(name: str, table: Table | None, legs: int, field: Field) -> dict[tuple[int, ...], Scalar]:
    """One table with checked labels and converted values, less the entries that must vanish."""
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must map legs to numbers, as in {{(1, 2): 3}}")
    if len(table) > MAX_ENTRIES:
        raise LimitError(f"{name} has {len(table)} entries; the limit is {MAX_ENTRIES}")
    entries: dict[tuple[int, ...], Scalar] = {}
    for spelling, raw in table.items():
        key = _checked_key(name, spelling, legs)
        entry = label(name, spelling)
        value = field.number(raw, entry)
        if len(set(key)) > 1:
            if key in entries and entries[key] != value:
                raise InputError(f"{entry} is given twice, as {shown(entries[key])} and as {shown(value)}")
            entries[key] = value
        elif name == "ek":
            field.require_zero([value], f"transversality fails at leg {key[0]}: {entry}")
        elif name != "ee":  # Nothing depends on ε_i·ε_i.
            field.require_zero([value], f"leg {key[0]} is off the mass shell: {entry}")
    return entries


def _checked_key(name: str, spelling: Any, legs: int) -> tuple[int, ...]:
    if not isinstance(spelling, tuple) or not spelling:
        raise InputError(f"a key of {name} must be a tuple of legs such as (1, 2), not {shown(spelling)}")
    key = tuple(whole_number(leg, f"a leg in {name}") for leg in spelling)
    if name != "mandelstams" and len(key) != 2:
        raise InputError(f"{label(name, key)} must name two legs")
    if name == "mandelstams" and len(key) > 2 and len(set(key)) < len(key):
        raise InputError(f"{label(name, key)} names a leg twice")
    if not all(1 <= leg <= legs for leg in key):
        raise InputError(f"{label(name, key)} is out of range: the legs are numbered 1 to {legs}")
    return key if name == "ek" else tuple(sorted(key))


def _momentum_products(legs: int, kk: Table, mandelstams: Table, field: Field) -> Mapping[Pair, Scalar]:
    for i in range(1, legs + 1):
        row = [value for pair, value in kk.items() if i in pair]
        if len(row) == legs - 1:
            field.require_zero(
                row, f"momentum conservation or the mass shell fails at leg {i}: the sum of kk[{i},j] over j"
            )
    # Each entry is `factor` times s_I.
    entries = [("kk", subset, 1, value) for subset, value in kk.items()]
    entries += [("mandelstams", subset, 2, value) for subset, value in mandelstams.items()]
    pairs = momentum_coordinates(legs)
    if all(pair in kk for pair in pairs):
        coordinates = [kk[pair] for pair in pairs]
    else:
        equations = [(subset, value / factor) for _, subset, factor, value in entries]
        coordinates = _solve(legs, equations, field)
    kinematics = Kinematics.from_coordinates(legs, coordinates)
    for name, subset, factor, value in entries:
        field.require_zero(
            [value, -factor * kinematics.s(subset)],
            f"momentum conservation fails: {label(name, subset)} less the value that the other invariants give it",
        )
    return kinematics.tables["kk"]


def _solve(legs: int, equations: list[tuple[tuple[int, ...], Scalar]], field: Field) -> list[Scalar]:
    """The independent k_i·k_j, from the first independent ones among the given values of s_I."""
    pairs = momentum_coordinates(legs)
    forms = [_linear_form(subset, legs, pairs) for subset in [*(subset for subset, _ in equations), *pairs]]
    # The pivots of the transpose are the first independent forms: given ones if possible, then the missing.
    echelon, rank = _matrix(forms, field).transpose().rref()
    pivots = [next(j for j in range(i, len(forms)) if echelon[i, j] != 0) for i in range(rank)]
    if missing := [label("kk", pairs[j - len(equations)]) for j in pivots if j >= len(equations)]:
        raise _too_few(missing)
    values = _matrix([[equations[j][1]] for j in pivots], field)
    solution = _matrix([forms[j] for j in pivots], field).solve(values)
    return [field.computed(entry) for entry in solution.entries()]


def _linear_form(subset: tuple[int, ...], legs: int, pairs: list[Pair]) -> list[int]:
    """s_I in the coordinates: take the side without leg n, and k_1·k_{n-1} as minus the sum of them all."""
    side = set(range(1, legs)) - set(subset) if legs in subset else set(subset)
    shift = 1 in side and legs - 1 in side
    return [(i in side and j in side) - shift for i, j in pairs]


def _matrix(rows: list[list[Scalar]], field: Field) -> Any:
    if field.prime is not None:
        return nmod_mat(rows, field.prime)
    return fmpq_mat(
        [[x if isinstance(x, int) else fmpq(x.numerator, x.denominator) for x in row] for row in rows]
    )


def _too_few(missing: list[str]) -> InputError:
    more = f" and {len(missing) - 12} more" if len(missing) > 12 else ""
    return InputError(f"the point has too few invariants: it is missing {', '.join(missing[:12])}{more}")
