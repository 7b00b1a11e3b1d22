"""Exact numbers from text and from Python objects, and the field that a point lies in."""

from __future__ import annotations

import numbers
import operator
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz, nmod

from chyff.errors import InputError, LimitError
from chyff.kinematics.invariants import Scalar

MIN_LEGS, MAX_LEGS = 4, 20
MAX_DIGITS = 4000


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        value = fmpq(value.numerator, value.denominator)
    text = repr(value) if isinstance(value, str) else str(value)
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
    if not fmpz(modulus).is_prime():
        raise InputError(f"the modulus {modulus} is not a prime")
    return modulus


def exact(value: Any, prime: int | None, name: str) -> Scalar:
    """The value as a Fraction, or as an nmod if there is a prime."""
    number = rational(value, name)
    if prime is None:
        return number
    if number.denominator % prime == 0:
        raise InputError(f"{name} = {shown(number)} has no value modulo {prime}")
    return nmod(number.numerator, prime) / number.denominator


def rational(value: Any, name: str) -> Fraction:
    if isinstance(value, nmod):
        return Fraction(int(value))
    if isinstance(value, numbers.Rational | fmpz | fmpq) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | float | Decimal):
        text = str(value).strip()
        if len(text) > MAX_DIGITS or re.search(r"[eE][+-]?\d{4}", text):
            raise LimitError(f"{name} has more than {MAX_DIGITS} digits")
        try:
            return Fraction(text)
        except (ValueError, ZeroDivisionError):
            pass
    raise InputError(f"{name} is not a number: {shown(value)}")


class Field:
    """The rationals as Fractions, or the integers modulo a prime as nmod."""

    def __init__(self, prime: int | None) -> None:
        self.prime = None if prime is None else checked_prime(prime)
        self.zero = self.number(0, "zero")

    def number(self, value: Any, name: str) -> Scalar:
        return exact(value, self.prime, name)

    def computed(self, value: Any) -> Scalar:
        return Fraction(int(value.p), int(value.q)) if self.prime is None else value

    def require_zero(self, terms: list[Scalar], what: str) -> None:
        total = sum(terms, self.zero)
        if total != 0:
            raise InputError(f"{what} is {shown(total)}, not 0")
