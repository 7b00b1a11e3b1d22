"""The legs that a name such as s123, s_1_10 or ek(1,2) stands for, in integrands and in formulas alike."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from chyff.errors import InputError

LABEL_COUNTS = {"e": (1, 1), "s": (2, 99)}
"""The fewest and the most legs that each name takes."""
LABEL_COUNTS |= dict.fromkeys(["kk", "ek", "ee"], (2, 2)) | dict.fromkeys(["k", "f", "n", "l"], (1, 99))


def split_name(text: str) -> tuple[str, list[str]]:
    """The letters of a name and its labels. A name that is not of this kind has no letters.

    >>> split_name("s_{1,10}"), split_name("ek12"), split_name("x")
    (('s', ['1', '10']), ('ek', ['12']), ('', []))
    """
    found = re.fullmatch(r"([^\W\d_]+)_?\{?([0-9]+(?:[_,][0-9]+)*)\}?", text.replace(" ", ""))
    return (found[1], re.split("[_,]", found[2])) if found and len(found[2]) < 100 else ("", [])


def named_legs(stem: str, labels: list[str], legs: int, text: str) -> tuple[int, ...]:
    """Digits that run together are read as several legs, if there is one way to do so."""
    fewest, most = LABEL_COUNTS[stem]
    readings = [tuple(map(int, labels))]
    if len(labels) == 1 and (fewest > 1 or readings[0][0] > legs):
        readings = list(_splittings(labels[0], (), legs))
    readings = [
        reading
        for reading in readings
        if fewest <= len(reading) <= most
        and all(1 <= leg <= legs for leg in reading)
        and (len(set(reading)) == len(reading) or most == 2)
    ]
    if len(readings) > 1:
        raise InputError(f"{text:.40} is ambiguous with {legs} legs: put commas between the labels")
    if not readings:
        count = {(1, 1): "one", (2, 2): "two", (1, 99): "different ones", (2, 99): "two or more"}
        hint = "; write k1.(k2 + k4) for s_{1,24}" if stem == "s" and len(labels) == 2 else ""
        raise InputError(
            f"{text:.40} must name {count[fewest, most]} of the legs 1 to {legs}, each once{hint}"
        )
    return readings[0]


def _splittings(digits: str, taken: Sequence[int], legs: int) -> Iterator[tuple[int, ...]]:
    if not digits:
        yield tuple(taken)
    for length in range(1, min(2, len(digits)) + 1):
        leg = int(digits[:length])
        if digits[0] != "0" and leg <= legs and (leg not in taken or len(taken) == 1):
            yield from _splittings(digits[length:], (*taken, leg), legs)
