"""The quark line of an event or a table, from its particle codes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff.errors import InputError
from chyff.lines import FERMIONS, line_named
from chyff.reading.keywords import PointOptions
from chyff.reading.legs import pair_order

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


def checked_line(line: tuple[int, int] | None, quarks: bool | None) -> tuple[int, int] | None:
    """`quarks` is whether the caller has asked for a fermion pair, or None if either will do."""
    if quarks and line is None:
        raise InputError("by their codes the particles are all gluons, so they have no fermion pair")
    if quarks is False and line is not None:
        raise InputError("by their codes the particles have a quark line, so they are not all gluons")
    return line


def processes(
    codes: NDArray[np.int64], momenta: NDArray[Any], options: PointOptions
) -> Iterator[tuple[NDArray[np.intp], PointOptions | InputError]]:
    """The points of each process, with the options that put its quark line at the ends, or why it has none.

    The momenta are all outgoing, and the codes are those of an event.
    """
    legs, quarks = codes.shape[1], None if options.pair is None else line_named(options.pair).has_spinors
    kinds, which = np.unique(np.hstack([codes, momenta[:, :, 0] < 0]), axis=0, return_inverse=True)
    for kind, row in enumerate(kinds.tolist()):
        places, incoming = np.flatnonzero(which == kind), [leg for leg, x in enumerate(row[legs:], 1) if x]
        try:
            line = checked_line(quark_line(dict(enumerate(row[:legs], 1)), incoming), quarks)
        except InputError as error:
            yield places, error
        else:
            yield (
                places,
                replace(options, pair=FERMIONS.name, reorder=pair_order(*line, legs)) if line else options,
            )


def _name(code: int) -> str:
    if abs(code) not in _NAMES:
        return f"code {code}" if code else "one without a code"
    return f"{'anti-' * (code < 0)}{_NAMES[abs(code)]} ({code})"
