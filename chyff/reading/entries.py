"""The keys of a point file as people spell them, and the leg labels in its tables."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.completion import LOOP_TABLES, TABLES, label, loop_table
from chyff.kinematics.field import as_list
from chyff.kinematics.numerals import numeral, residue
from chyff.kinematics.point import FERMION_VERSION
from chyff.kinematics.scalars import MAX_LEGS, MIN_LEGS, shown, whole_number

DIRAC_SPINORS = ("ubar", "v", "xi")
"""ū of the quark, and v or ξ of the antiquark."""
_SETTINGS = (
    "version",
    "legs",
    "prime",
    "metric",
    "helicities",
    "normalisation",
    "mass",
    "mass_squared",
    "pair",
    "digits",
    "massless",
    "loop",
    *DIRAC_SPINORS,
)
VECTORS = ("momenta", "polarizations", "angles", "squares")
_NOTES = ("comment", "comments", "description", "name", "note", "notes", "remarks", "title")
_ALIASES = {
    "legs": ("n",),
    "prime": ("modulus",),
    "metric": ("signature",),
    "helicities": ("helicity",),
    "mass_squared": ("masssquared", "masssq", "msq"),
    "normalisation": ("normalization",),
    "loop": ("loopmomentum", "l", "ℓ", "ell"),
    "ubar": ("ū",),
    "xi": ("ξ",),
    "mandelstams": ("mandelstam",),
    "momenta": ("momentum", "k", "p"),
    "polarizations": ("polarisations", "polarization", "polarisation", "e", "eps", "epsilon", "ε", "ϵ"),
    "angles": ("angle", "lambda", "λ"),
    "squares": ("square", "lambdatilde", "lambdat"),
}
_NAMES = {name: name for name in (*_SETTINGS, *TABLES, *VECTORS)} | {
    alias: name for name, aliases in _ALIASES.items() for alias in aliases
}
_LABELS = re.compile(r"[(\[{]?\s*+(\d{1,20}+(?>(?:[\s,;_-]++\d++)*))\s*+[)\]}]?", re.ASCII)


def sorted_entries(content: Mapping[Any, Any]) -> dict[str, Any]:
    """The entries by their proper names, with flat ones such as `kk[1,2]` gathered into tables."""
    items = [(*_split(key), key, value) for key, value in content.items()]
    for word, _, _, value in items:
        if word == "version" and value is not None:
            _check_version(integer(value, "the version"))
    for word, _, _, value in list(items):
        if word == "spinors":
            if not isinstance(value, Mapping):
                raise InputError("spinors must hold two entries, angles and squares")
            items += [(*_split(key), key, inner) for key, inner in value.items()]
    entries: dict[str, Any] = {}
    gathered: dict[str, dict[str, Any]] = {}
    for word, labels, key, value in items:
        if word in (*_NOTES, "spinors") or str(key).startswith(("_", "$", "#", "//")):
            continue
        name = _proper_name(word, labels, key)
        if not labels and (value is None or (isinstance(value, dict | list) and not value)):
            continue
        if name in entries or (labels in gathered.get(name, ()) if labels else name in gathered):
            raise InputError(f"the point gives {name}{labels} twice")
        if labels:
            gathered.setdefault(name, {})[labels] = value
        else:
            entries[name] = value
    return entries | gathered


def _split(key: Any) -> tuple[str, str]:
    """A key's word, in lower case without spaces or underscores, and the labels that follow it."""
    text = key.strip().lower() if isinstance(key, str) else shown(key)
    word = re.split(r"[\d(\[{]", text, maxsplit=1)[0]
    return re.sub(r"[\s_-]", "", word), text[len(word) :]


def _proper_name(word: str, labels: str, key: Any) -> str:
    if word in ("s", "t", "u", "sij"):
        raise InputError(
            f"{shown(key)} is ambiguous: write `kk` for k_i·k_j, or `mandelstams` for (k_i+k_j)² = 2 k_i·k_j"
        )
    if word in _NAMES and not (labels and _NAMES[word] in _SETTINGS):
        return _NAMES[word]
    known = [*_SETTINGS[1:], *TABLES, *VECTORS]
    from difflib import get_close_matches

    close = get_close_matches(word[:40], known, n=1)
    advice = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)} and comment"
    raise InputError(f"the point has an unknown key {shown(key)}: {advice}")


def _check_version(version: int) -> None:
    if version > FERMION_VERSION:
        raise InputError(
            f"point format {shown(version)} needs a newer chyff: this one reads {FERMION_VERSION}"
        )
    if version < 1:
        raise InputError(f"there is no point format {shown(version)}")


def integer(value: Any, name: str) -> int:
    if isinstance(value, str) and (
        power := re.fullmatch(r"2(?:\^|\*\*)(\d\d)([+-]\d{1,19})", value.replace(" ", ""))
    ):
        return 2 ** int(power[1]) + int(power[2])
    real, imag, _ = numeral(value, name)
    if imag or real.denominator != 1:
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    return real.numerator


def invariant_table(name: str, table: Any, runs: bool) -> dict[tuple[int, ...], Any]:
    found: dict[tuple[int, ...], Any] = {}
    for key, value in _flattened(name, table, runs):
        if key in found and _value(found[key], label(name, key)) != _value(value, label(name, key)):
            raise InputError(
                f"{label(name, key)} is given twice, as {shown(found[key])} and as {shown(value)}"
            )
        found[key] = value
    return found


def _value(value: Any, name: str) -> object:
    return residue(value) or numeral(value, name)[:2]


def _flattened(name: str, table: Any, runs: bool) -> Iterator[tuple[tuple[int, ...], Any]]:
    """The entries of a mapping by labels, of a mapping of mappings, or of a square matrix."""
    if name in LOOP_TABLES:
        for key, value in (table if isinstance(table, Mapping) else loop_table(name, table) or {}).items():
            yield _labels(name, key, runs=False), value
        return
    if isinstance(table, Mapping):
        for key, value in table.items():
            if not isinstance(value, Mapping):
                yield _labels(name, key, runs), value
                continue
            for inner, entry in value.items():
                yield _labels(name, key, runs=False) + _labels(name, inner, runs=False), entry
        return
    rows = [as_list(row) or [] for row in as_list(table) or ()]
    if not MIN_LEGS <= len(rows) <= MAX_LEGS or any(len(row) != len(rows) for row in rows):
        raise InputError(
            f'{name} must be a table such as {{"1,2": 3}}, or a matrix with a row and a column a leg'
        )
    for i, row in enumerate(rows, 1):
        yield from (((i, j), value) for j, value in enumerate(row, 1) if value is not None)


def _labels(name: str, key: Any, runs: bool) -> tuple[int, ...]:
    if isinstance(key, tuple | frozenset) and not (name == "ek" and isinstance(key, frozenset)):
        return tuple(whole_number(leg, f"a leg in {name}") for leg in key)
    text = key.strip() if isinstance(key, str) else shown(key)
    if name == "mandelstams":  # which says what an s12 in it means
        text = re.sub(r"^[sS]_?", "", text)
    found = _LABELS.fullmatch(text) if len(text) < 200 else None
    if found is None:
        raise InputError(f'a key of {name} must be leg numbers such as "1,2", not {shown(key)}')
    words = re.findall(r"\d+", found[1])
    if len(words) == 1 and len(words[0]) > 1 and name in TABLES and name not in LOOP_TABLES:
        if runs and "0" not in words[0]:
            return tuple(map(int, words[0]))
        if len(words[0]) > 2 or ("0" not in words[0] and name == "mandelstams"):
            raise InputError(f"{name}[{words[0]}] is ambiguous: put commas between the legs")
    return tuple(map(int, words))


def numbered_rows(name: str, rows: Any) -> Any:
    if not isinstance(rows, Mapping):
        return rows
    numbered = {}
    for key, row in rows.items():
        word, rest = _split(key)
        leg, *others = _labels(name, rest if _NAMES.get(word) == name else key, runs=False) or (0,)
        if others or leg in numbered:
            raise InputError(f"{name} must have one row for each leg, and {shown(key)} is not a new leg")
        numbered[leg] = row
    return numbered
