"""The JSON file of results. docs/reconstruction.md describes the format."""

import hashlib
import json
import os
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from reconstruct.polynomial import IntegerPolynomial
from reconstruct.products import cancelled
from reconstruct.results.record import AnyRecord, FunctionRecord, SumRecord, polynomial_context, records_of
from reconstruct.shapes import Nested, Shape
from reconstruct.writing.files import write_atomically

_FORMAT, _VERSION = "reconstruct results", 1
# Degrees are held in 32 bits.
_HIGHEST_DEGREE = 2**31 - 1


def save(results: Nested[AnyRecord], path: str | os.PathLike[str]) -> None:
    """Write a result, or nested results, to a JSON file that `load` reads, in this and any later release.

    The file is replaced whole or not at all. The keys of dicts may be text, numbers, None, and tuples and
    frozensets of those; any other raises TypeError.

    >>> import tempfile
    >>> from reconstruct import load, rational_function
    >>> results = rational_function(lambda x: {(1, 2): [x, 1 / x]}, ["x"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(results, f"{folder}/results.json")
    ...     load(f"{folder}/results.json") == results
    True
    """
    write_atomically(path, json_text(results))


def json_text(results: Nested[AnyRecord]) -> str:
    content = _encoded(results)
    lines = [f'"format": "{_FORMAT}"', f'"version": {_VERSION}', f'"sha256": "{_checksum(content)}"']
    for name, value in content.items():
        rows = "[\n" + ",\n".join(map(json.dumps, value)) + "\n]" if name != "shape" else json.dumps(value)
        lines.append(f'"{name}": {rows}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _encoded(results: Nested[AnyRecord]) -> dict[str, Any]:
    shape, records = records_of(results)
    lists: dict[tuple[str, ...], int] = {}
    places: dict[object, int] = {}
    polynomials: list[dict[str, Any]] = []

    def product(record: FunctionRecord, variables: int) -> dict[str, Any]:
        factors = []
        for part, exponent in record._parts.items():
            if (variables, part.key) not in places:
                places[variables, part.key] = len(polynomials)
                polynomials.append(
                    {
                        "variables": [record.variables[i] for i in part.used],
                        "exponents": part.exponents[:, part.used].tolist(),
                        # As text, since most readers of JSON round an integer to a double.
                        "coefficients": [str(fmpz(c)) for c in part.coefficients.tolist()],
                    }
                )
            factors.append([places[variables, part.key], exponent])
        return {"constant": str(fmpq(*record.constant.as_integer_ratio())), "factors": factors}

    functions: list[dict[str, Any]] = []
    for record in records:
        variables = lists.setdefault(record.variables, len(lists))
        if isinstance(record, SumRecord):
            functions.append(
                {"variables": variables, "terms": [product(t, variables) for t in record._summands]}
            )
        else:
            functions.append({"variables": variables, **product(record, variables), "probes": record.probes})
    return {
        "shape": shape.to_json(),
        "variables": list(lists),
        "functions": functions,
        "polynomials": polynomials,
    }


def _checksum(content: dict[str, Any]) -> str:
    covered = [content[name] for name in ("shape", "variables", "functions", "polynomials")]
    return hashlib.sha256(json.dumps(covered, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def read(path: str | os.PathLike[str]) -> tuple[Shape, list[AnyRecord]]:
    data = Path(path).read_bytes()
    try:
        return _decoded(json.loads(data))
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        reason = f"it has no entry {error}" if isinstance(error, KeyError) else str(error)
        kind = "it is not JSON: " if isinstance(error, json.JSONDecodeError | UnicodeDecodeError) else ""
        raise ValueError(f"cannot load {path}: {kind}{reason:.200}") from None


def _decoded(content: Any) -> tuple[Shape, list[AnyRecord]]:
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError("it is not a file of rational functions")
    if content["version"] != _VERSION:
        raise ValueError(f"it has format {content['version']!r}; this release reads {_VERSION}")
    if (sealed := "sha256" in content) and content["sha256"] != _checksum(content):
        raise ValueError('it does not match its checksum; if it was changed on purpose, remove "sha256"')
    lists = [_names(names) for names in content["variables"]]
    known: dict[tuple[int, int], tuple[int, IntegerPolynomial | None]] = {}

    def product(function: Any, which: int) -> FunctionRecord:
        names = lists[which]
        constant, powers = _fraction(function["constant"]), []
        for place, exponent in function["factors"]:
            if (which, _integer(place, 0, len(content["polynomials"]) - 1)) not in known:
                known[which, place] = _polynomial(content["polynomials"][place], names)
            scale, part = known[which, place]
            constant *= Fraction(scale) ** _integer(exponent, -_HIGHEST_DEGREE, _HIGHEST_DEGREE)
            powers += [(part, exponent)] if part else []
        # Another program may have left a common factor above and below.
        parts = dict(powers)
        if not sealed or len(parts) < len(powers):
            parts = cancelled(powers, polynomial_context(names))
        return FunctionRecord(names, constant, parts, _integer(function.get("probes", 0), 0, 2**63))

    records: list[AnyRecord] = []
    for function in content["functions"]:
        which = _integer(function["variables"], 0, len(lists) - 1)
        if "terms" in function:
            records.append(SumRecord(lists[which], [product(term, which) for term in function["terms"]]))
        else:
            records.append(product(function, which))
    if (shape := Shape.from_json(content["shape"])).size != len(records):
        raise ValueError("the shape must name each function once")
    return shape, records


def _names(names: Any) -> tuple[str, ...]:
    texts = isinstance(names, list) and all(isinstance(n, str) and re.fullmatch("[ -~]+", n) for n in names)
    if not texts or len(set(names)) < len(names):
        raise ValueError(f"{names!r} is not a list of different names in printable ASCII")
    return tuple(names)


def _integer(value: Any, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"{value!r} is not an integer from {least} to {most}")
    return value


def _fraction(text: Any) -> Fraction:
    if type(text) is int:
        return Fraction(text)
    if not (isinstance(text, str) and (match := re.fullmatch(r"(-?[0-9]+)(?:/([1-9][0-9]*))?", text))):
        raise ValueError(f"{text!r} is not an integer or a fraction")
    return Fraction(int(fmpz(match[1])), int(fmpz(match[2] or 1)))


def _polynomial(entry: Any, names: tuple[str, ...]) -> tuple[int, IntegerPolynomial | None]:
    """Its content, and its primitive part unless that is 1."""
    if strangers := set(used := _names(entry["variables"])) - set(names):
        raise ValueError(f"a polynomial has {min(strangers)!r}, which is not a variable of its function")
    values = list(map(_fraction, entry["coefficients"]))
    rows = [tuple(_integer(e, 0, _HIGHEST_DEGREE // len(row)) for e in row) for row in entry["exponents"]]
    if not values or any(not value or value.denominator > 1 for value in values):
        raise ValueError("the coefficients of a polynomial must be integers other than 0")
    if not len(set(rows)) == len(rows) == len(values) or set(map(len, rows)) != {len(used)}:
        raise ValueError("each coefficient needs its own row of exponents, with one for each variable")
    exponents = np.zeros((len(rows), len(names)), np.int32)
    exponents[:, [names.index(name) for name in used]] = rows
    part = IntegerPolynomial(exponents, [value.numerator for value in values])
    return values[0].numerator // int(part.coefficients[0]), part if part.degree else None
