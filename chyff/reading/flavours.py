"""The quark line of an event or a table, from its particle codes."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from chyff.errors import InputError

GLUON = 21

_QUARKS = dict(enumerate("duscbt", 1))
_NAMES = {
    **_QUARKS,
    11: "e",
    12: "νe",
    13: "μ",
    14: "νμ",
    15: "τ",
    16: "ντ",
    22: "photon",
    23: "Z",
    24: "W",
    25: "H",
}


def quark_line(codes: Mapping[int, int], incoming: Collection[int]) -> tuple[int, int] | None:
    """The rows of the outgoing quark and antiquark, or None for gluons alone. InputError for anything else.

    The codes are by row, and those of the `incoming` rows are of the particles before they are crossed.
    """
    others = {row: code for row, code in codes.items() if code != GLUON}
    if not others:
        return None
    crossed = {row: -code if row in incoming else code for row, code in others.items()}
    quark, antiquark = max(crossed, key=crossed.__getitem__), min(crossed, key=crossed.__getitem__)
    if len(others) == 2 and crossed[quark] in _QUARKS and crossed[antiquark] == -crossed[quark]:
        return quark, antiquark
    named = ", ".join(f"{_name(code)} in row {row}" for row, code in others.items())
    raise InputError(f"only gluons and one quark line can be computed, and these particles are {named}")


def _name(code: int) -> str:
    if abs(code) not in _NAMES:
        return f"code {code}" if code else "one without a code"
    return f"{'anti-' * (code < 0)}{_NAMES[abs(code)]} ({code})"
