"""Completing any sufficient set of invariants by momentum conservation, and checking the redundant ones."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

from flint import fmpq_mat, nmod_mat

from chyff.errors import InputError, LimitError
from chyff.kinematics.field import Field, as_list
from chyff.kinematics.invariants import Kinematics, Pair, Scalar, momentum_coordinates
from chyff.kinematics.loop import with_loop
from chyff.kinematics.masses import lift
from chyff.kinematics.scalars import MAX_ENTRIES, shown, whole_number

Table: TypeAlias = Mapping[Any, Any]
"""Numbers, by tuples of legs."""

LOOP_TABLES = ("lk", "le")
TABLES = ("kk", "mandelstams", "ek", "ee", *LOOP_TABLES)


def complete(legs: int, tables: Mapping[str, Table | None], field: Field, shell: Scalar = 0) -> Kinematics:
    """Full tables from the given parts of the `TABLES`. `shell` is p_1² = p_n²."""
    kk, mandelstams, ek, ee, lk, le = (_entries(name, tables.get(name), legs, field) for name in TABLES)
    if lk or le:
        check_massless_loop(shell)
    if shell != 0:
        kk, mandelstams = (
            {key: value + lift(name, key, legs) * shell for key, value in table.items()}
            for name, table in (("kk", kk), ("mandelstams", mandelstams))
        )
    try:
        kk = _momentum_products(legs, kk, mandelstams, field)
    except InputError as error:
        if shell == 0 or "too few" in str(error):
            raise
        raise type(error)(
            f"{error} (with the mass taken out: kk[1,{legs}] is read as p_1·p_{legs})"
        ) from None
    polarized = sorted({pair[0] for pair in ek} | {leg for pair in ee for leg in pair})
    scale = field.size(ek.values())
    full_ek: dict[Pair, Scalar] = {}
    missing = []
    for i in polarized:
        field.require_zero(ek.get((i, i), 0), f"transversality fails at leg {i}: ek[{i},{i}]", scale)
        pairs = [(i, j) for j in range(1, legs + 1) if j != i]
        row = {pair: ek[pair] for pair in pairs if pair in ek}
        total = sum(row.values(), field.zero)
        if absent := [pair for pair in pairs if pair not in row]:
            row[absent[-1]] = -total
            missing += [label("ek", pair) for pair in absent[:-1]]
        else:
            what = f"momentum conservation or transversality fails at leg {i}: the sum of ek[{i},j] over j"
            field.require_zero(total, what, scale)
            row[pairs[-1]] -= total  # the rounding, if the field allows any
        full_ek |= row
    missing += [label("ee", pair) for pair in combinations(polarized, 2) if pair not in ee]
    if missing:
        raise _too_few(missing)
    # Nothing depends on ε_i·ε_i.
    found = Kinematics(legs, kk, full_ek, {pair: ee[pair] for pair in combinations(polarized, 2)})
    if not (lk or le):
        return found
    return _with_loop_products(found, lk, le, polarized, field)


def check_massless_loop(shell: Scalar) -> None:
    if shell != 0:
        raise InputError("a point with a loop momentum has massless legs, so it takes no mass")


def _with_loop_products(
    kinematics: Kinematics, lk: Table, le: Table, polarized: Sequence[int], field: Field
) -> Kinematics:
    """None may be left out, since a list that has lost an entry would give the others to the wrong legs."""
    legs = kinematics.legs
    wanted = [("lk", lk, range(1, legs + 1)), ("le", le, polarized)]
    if missing := [label(name, [i]) for name, table, labels in wanted for i in labels if (i,) not in table]:
        raise _too_few(missing)
    if stray := [i for (i,) in le if i not in polarized]:
        raise InputError(f"the point gives le[{stray[0]}], but leg {stray[0]} has no ek and ee")
    total = sum(lk.values(), field.zero)
    field.require_zero(total, "momentum conservation fails: the sum of lk", field.size(lk.values()))
    products = {i: x - total if i == legs else x for (i,), x in lk.items()}  # less any rounding
    return with_loop(kinematics, products, {i: x for (i,), x in le.items()})


def loop_table(name: str, values: Any) -> Table | None:
    """`lk` or `le` as a table, from a list or from a mapping by leg."""
    if isinstance(values, Mapping):
        return {key if isinstance(key, tuple) else (key,): value for key, value in values.items()}
    if values is not None and (listed := as_list(values)) is None:
        raise InputError(f"{name} must be a list with one number for each leg, not {shown(values)}")
    return None if values is None else {(i,): x for i, x in enumerate(listed or (), 1) if x is not None}


def checked_tables(
    legs: int, tables: Mapping[str, Table], number: Callable[[Any, str], Any]
) -> dict[str, Table]:
    """The same tables, with their labels checked and their values read by `number`."""
    return {
        name: {
            key: number(raw, label(name, key)) for key, raw in table.items() if _checked_key(name, key, legs)
        }
        for name, table in tables.items()
    }


def label(name: str, legs: Sequence[int]) -> str:
    return f"{name}[{','.join(str(leg) if abs(leg) < 1000 else shown(leg) for leg in legs)}]"


def _entries(name: str, table: Table | None, legs: int, field: Field) -> Table:
    """One table, with checked labels and converted values."""
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        raise InputError(f"{name} must map legs to numbers, as in {{(1, 2): 3}}")
    if len(table) > MAX_ENTRIES:
        raise LimitError(f"{name} has {len(table)} entries; the limit is {MAX_ENTRIES}")
    entries: dict[tuple[int, ...], Scalar] = {}
    for spelling, raw in table.items():
        key = _checked_key(name, spelling, legs)
        entry = label(name, key)
        value = field.number(raw, entry)
        if entries.setdefault(key, value) != value:
            raise InputError(
                f"{entry} is given twice, as {field.shown(entries[key])} and as {field.shown(value)}"
            )
    return entries


def _checked_key(name: str, spelling: Any, legs: int) -> tuple[int, ...]:
    if not isinstance(spelling, tuple) or not spelling:
        raise InputError(f"a key of {name} must be a tuple of legs such as (1, 2), not {shown(spelling)}")
    key = tuple(whole_number(leg, f"a leg in {name}") for leg in spelling)
    if name in LOOP_TABLES and len(key) != 1:
        raise InputError(f"{label(name, key)} must name one leg")
    if name not in ("mandelstams", *LOOP_TABLES) and len(key) != 2:
        raise InputError(f"{label(name, key)} must name two legs")
    if name == "mandelstams" and len(key) > 2 and len(set(key)) < len(key):
        raise InputError(f"{label(name, key)} names a leg twice")
    if not all(1 <= leg <= legs for leg in key):
        raise InputError(f"{label(name, key)} is out of range: the legs are numbered 1 to {legs}")
    return key if name == "ek" else tuple(sorted(key))


def _momentum_products(legs: int, kk: Table, mandelstams: Table, field: Field) -> Table:
    # Each entry is `factor` times s_I.
    entries = [("kk", subset, 1, value) for subset, value in kk.items()]
    entries += [("mandelstams", subset, 2, value) for subset, value in mandelstams.items()]
    scale = field.size(value for *_, value in entries)
    for name, subset, _, value in entries:
        if subset[0] == subset[-1]:
            field.require_zero(value, f"leg {subset[0]} is off the mass shell: {label(name, subset)}", scale)
    _check_rows("kk", kk, legs, field)
    _check_rows("mandelstams", mandelstams, legs, field)
    entries = [entry for entry in entries if entry[1][0] != entry[1][-1]]
    pairs = momentum_coordinates(legs)
    if all(pair in kk for pair in pairs):
        coordinates = [kk[pair] for pair in pairs]
    else:
        coordinates = _solve(legs, [(subset, value / factor) for _, subset, factor, value in entries], field)
    kinematics = Kinematics.from_coordinates(legs, coordinates)
    for name, subset, factor, value in entries:
        if value != (implied := factor * kinematics.s(subset)):
            what = (
                f"momentum conservation fails: {label(name, subset)} is {field.shown(value)}, the other "
                f"invariants make it {field.shown(implied)}, and the difference"
            )
            hint = ". Note that mandelstams[i,j] is 2 kk[i,j]" if kk and mandelstams else ""
            field.require_zero(value - implied, what, scale * legs, hint)
    return kinematics.tables["kk"]


def _check_rows(name: str, table: Table, legs: int, field: Field) -> None:
    """Check Σ_j k_i·k_j = 0 wherever a whole row is given, since that names the leg at fault."""
    for i in range(1, legs + 1):
        pairs = [(min(i, j), max(i, j)) for j in range(1, legs + 1) if j != i]
        if all(pair in table for pair in pairs) and (total := sum(table[pair] for pair in pairs)) != 0:
            what = (
                f"momentum conservation or the mass shell fails at leg {i}: the sum of {name}[{i},j] over j"
            )
            field.require_zero(total, what, field.size(table.values()))


def _solve(legs: int, equations: list[tuple[tuple[int, ...], Scalar]], field: Field) -> list[Scalar]:
    """The independent k_i·k_j, from the first independent ones among the given values of s_I."""
    pairs = momentum_coordinates(legs)
    forms = [_linear_form(subset, legs, pairs) for subset in [*(subset for subset, _ in equations), *pairs]]
    # The pivots of the transpose are the first independent forms: given ones if possible, then the missing.
    echelon, rank = _matrix(forms, field).transpose().rref()
    pivots = [next(j for j in range(i, len(forms)) if echelon[i, j] != 0) for i in range(rank)]
    if missing := [label("kk", pairs[j - len(equations)]) for j in pivots if j >= len(equations)]:
        raise _too_few(missing)
    values = [equations[j][1] for j in pivots]
    return [
        sum(
            value * field.from_flint(weight) for weight, value in zip(row, values, strict=True) if weight != 0
        )
        for row in _matrix([forms[j] for j in pivots], field).inv().tolist()
    ]


def _linear_form(subset: tuple[int, ...], legs: int, pairs: list[Pair]) -> list[int]:
    """s_I in the coordinates: take the side without leg n, and k_1·k_{n-1} as minus the sum of them all."""
    side = set(range(1, legs)) - set(subset) if legs in subset else set(subset)
    shift = 1 in side and legs - 1 in side
    return [(i in side and j in side) - shift for i, j in pairs]


def _matrix(rows: list[list[int]], field: Field) -> Any:
    return fmpq_mat(rows) if field.prime is None else nmod_mat(rows, field.prime)


def _too_few(missing: list[str]) -> InputError:
    more = f" and {len(missing) - 12} more" if len(missing) > 12 else ""
    return InputError(f"the point has too few invariants: it is missing {', '.join(missing[:12])}{more}")
