"""Checks of single values (the number of legs, the prime, a number's size), and the limits on a point."""

from __future__ import annotations

import operator
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpz

from chyff.errors import InputError, LimitError

MIN_LEGS, MAX_LEGS = 4, 20
MAX_DIGITS = 4000  # of a numerator or a denominator; Python itself reads no more than 4300
MAX_DIMENSION = 256
MAX_ENTRIES = 5000  # in one table of invariants
MAX_NESTING = 20

_TOO_LARGE = 10**MAX_DIGITS


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        value = fmpq(value.numerator, value.denominator)  # which prints at any length
    if isinstance(value, list | tuple | dict):
        return "a table" if isinstance(value, dict) else "a list"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 60 else f"{text[:40]}…{text[-10:]}"


def whole_number(value: Any, name: str) -> int:
    try:
        if not isinstance(value, bool):
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(f"{name} must be a whole number, not {shown(value)}")


def checked_legs(legs: Any) -> int:
    count = whole_number(legs, "legs")
    if not MIN_LEGS <= count <= MAX_LEGS:
        kind = LimitError if count > MAX_LEGS else InputError
        raise kind(f"a point has {MIN_LEGS} to {MAX_LEGS} legs, not {shown(count)}")
    return count


def checked_prime(prime: Any) -> int:
    """FLINT aborts the process on a composite modulus, so none may reach it."""
    modulus = whole_number(prime, "the prime")
    if not 2**20 <= modulus <= 2**63:
        raise InputError(f"the modulus must be a prime from 2^20 to 2^63, not {shown(modulus)}")
    if not _is_prime(modulus):
        raise InputError(f"the modulus {modulus} is not a prime")
    return modulus


@lru_cache(maxsize=256)
def _is_prime(number: int) -> bool:
    return bool(fmpz(number).is_prime())


def checked_size(value: Fraction, name: str) -> Fraction:
    if abs(value.numerator) >= _TOO_LARGE or value.denominator >= _TOO_LARGE:
        raise too_many_digits(name)
    return value


def too_many_digits(name: str) -> LimitError:
    return LimitError(f"{name} is past the limit of {MAX_DIGITS} digits")
