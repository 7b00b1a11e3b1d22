"""A massive pair: legs 1 and n, with p_1² = p_n² = m².

They are massless in one more dimension, where they have the momenta +m and -m. So every table holds
k_1·k_n = p_1·p_n + m², all else stays as it is, and nothing that computes needs to know the mass. The number
p_1², in the point's own metric, is called its shell here: it is -m² in a mostly-plus metric.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.invariants import LOOP, Kinematics, Scalar
from chyff.kinematics.numerals import numeral, residue
from chyff.kinematics.scalars import checked_size, shown


def squared_mass(mass: Any, mass_squared: Any, field: Field) -> Scalar | None:
    """m² in the field, from either or from both if they agree. None if neither is given."""
    found = []
    for value, name, power in ((mass, "the mass", 2), (mass_squared, "mass_squared", 1)):
        if value is None:
            continue
        if residue(value) is None:
            real, imag, _ = numeral(value, name)
            if imag or (power == 2 and real < 0):
                raise InputError(
                    f"{name} must be real{' and not negative' * (power == 2)}, not {shown(value)}"
                )
            value = checked_size(real**power, name)
            power = 1
        found.append(field.number(value, name) ** power)
    if len(found) == 2 and found[0] != found[1]:
        raise InputError(f"the mass is {shown(mass)}, so mass_squared cannot be {shown(mass_squared)}")
    return found[0] if found else None


def shell_of(mass_squared: Scalar, signs: Sequence[int]) -> Scalar:
    """p_1² in this metric."""
    return -mass_squared if signs.count(-1) == 1 < signs.count(1) else mass_squared


def shells(shell: Scalar, legs: int) -> list[Scalar]:
    """The square of each momentum."""
    return [shell, *[0] * (legs - 2), shell]


def lifted(kinematics: Kinematics, shell: Scalar) -> Kinematics:
    """The tables in one more dimension, from those of the true momenta."""
    ends = (1, kinematics.legs)
    return kinematics.map(lambda name, pair, value: value + shell if (name, pair) == ("kk", ends) else value)


def lift(name: str, subset: Sequence[int], legs: int) -> int:
    """How many times the shell is added to an entry of `kk` or `mandelstams`, to make it a massless one."""
    ends = len({1, legs} & set(subset))
    if name == "mandelstams":
        return 0 if ends != 1 else -4 if subset[0] == subset[-1] and len(subset) == 2 else -1
    return 1 if ends == 2 else -ends * (subset[0] == subset[-1])


def without_ends(name: str, table: Mapping[Any, Any], legs: int) -> dict[Any, Any]:
    """A table of invariants without the polarisations of legs 1 and n."""
    owners = {"ek": slice(1), "le": slice(1), "ee": slice(2)}.get(name, slice(0))
    return {key: value for key, value in table.items() if not {1, legs} & set(key[owners])}


def with_scalars(kinematics: Kinematics) -> Kinematics:
    """Legs 1 and n as scalars: ε_1·ε_n = 1, and every other product of the two is zero."""
    legs, zero = kinematics.legs, kinematics.zero
    kk, ek, ee = (without_ends(name, table, legs) for name, table in kinematics.tables.items())
    for leg in {i for i, _ in ek}:
        ee[1, leg] = ee[leg, legs] = zero
    ek |= {
        (i, j): zero for i in (1, legs) for j in range(LOOP if kinematics.has_loop else 1, legs + 1) if j != i
    }
    return Kinematics(legs, kk, ek, ee | {(1, legs): kinematics.one})
