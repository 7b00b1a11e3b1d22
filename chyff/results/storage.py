"""Result files. docs/formats.md describes them."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import factorial
from typing import Any

from flint import fmpq

from chyff.errors import InputError
from chyff.files import write_atomically
from chyff.formula.encoding import Decoder, encoded
from chyff.kinematics.point import Point
from chyff.numerators.graphs import read_graph
from chyff.subjects.commands import KINDS, ask, request_of
from chyff.subjects.orders import checked_legs, read_order
from chyff.subjects.record import ResultRecord
from chyff.subjects.subject import Subject

FORMAT = "chyff-result"
VALUE_FORMAT = "chyff-value"
VERSION = 6
"""A file has the first version that can hold it. docs/formats.md says what each adds."""
MAX_BYTES = 2**29
"""The largest expansion takes about 150 bytes for each of its 3,000,000 monomials."""
CONVENTIONS = "s(I) = (sum of the k_i in I)^2/2, so s(i,j) = k_i.k_j; F_i = k_i e_i - e_i k_i"
_MASSIVE = "; legs 1 and n have any mass m, and s(I) is less by m^2/2 if I holds just one; v = (k_1 - k_n)/2"


def to_json(result: ResultRecord) -> str:
    """The same text for equal results, with one line for each term of a sum."""
    conventions = CONVENTIONS + _MASSIVE if result.subject.pair else CONVENTIONS
    head = _header(FORMAT, result.subject) | {"conventions": conventions}
    lines = [f"{json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
    bodies = []
    for node in map(encoded, result.formulas):
        terms = node.get("sum") if isinstance(node, dict) else None
        bodies.append('{"sum":[\n' + ",\n".join(map(_compact, terms)) + "\n]}" if terms else _compact(node))
    return "\n".join(["{", *lines, '"formulas": [', ",\n".join(bodies), "]}\n"])


def value_to_json(subject: Subject, point: Point | None, value: Any) -> str:
    """A value, already in strings, with the exact point that it belongs to."""
    place = {} if point is None else {"point": json.loads(point.to_json())}
    return (
        json.dumps(_header(VALUE_FORMAT, subject.with_dimension(None)[0]) | place | {"value": value}) + "\n"
    )


def as_strings(value: Any) -> Any:
    """A number, rows of numbers, or numbers by orders or names, with every number and order as a string."""
    if isinstance(value, Mapping):
        keys = (key if isinstance(key, str) else ",".join(map(str, key)) for key in value)
        return dict(zip(keys, map(as_strings, value.values()), strict=True))
    if isinstance(value, list):
        return list(map(as_strings, value))
    # FLINT prints integers of any length, which `str` refuses to do.
    return str(fmpq(value.numerator, value.denominator) if isinstance(value, Fraction) else value)


def save(result: ResultRecord, path: str | os.PathLike[str]) -> None:
    write_atomically(path, to_json(result))


def from_json(text: str, path: str | os.PathLike[str]) -> ResultRecord:
    """The result in the text of a file, whose path is for messages."""
    try:
        return _result(json.loads(text, object_pairs_hook=without_repeats))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a chyff result: it is not valid JSON ({error})") from None


def _header(name: str, subject: Subject) -> dict[str, Any]:
    fields = {key: value for key, value in subject.fields.items() if value or key in ("legs", "weight")}
    remark = {"remark": subject.remark} if subject.remark else {}
    return {"format": name, "version": subject.version, **fields, **remark}


def _compact(node: Any) -> str:
    return json.dumps(node, separators=(",", ":"))


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        raise InputError("the file is damaged: a key occurs twice")
    return content


def _result(content: Any) -> ResultRecord:
    name = content.get("format") if isinstance(content, dict) else None
    if name == VALUE_FORMAT:
        if content.get("kind") == "local-residue":
            raise InputError("it holds a number, not a formula: the local residue has no parameters")
        raise InputError("it holds a value at one point; an analytic result is made without --at")
    if name != FORMAT:
        raise InputError(f'not a chyff result: it lacks "format": "{FORMAT}"')
    if content.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"format version {content.get('version')!r:.20}, but this release reads up to version {VERSION}"
        )
    subject = _subject(content)
    count = factorial(subject.legs - 3) ** 2 if subject.kind == "matrix" else 1
    formulas = content.get("formulas")
    if not isinstance(formulas, list) or len(formulas) != count:
        raise InputError(f'the file is damaged: "formulas" must be a list of {count}')
    decoded = tuple(map(Decoder(subject.scope), formulas))
    subject.check_formulas(decoded)
    return ResultRecord(subject, decoded)


def _subject(content: dict[str, Any]) -> Subject:
    def field(key: str, default: Any) -> Any:
        if not isinstance(value := content.get(key, default), type(default)):
            raise InputError(f'the file is damaged: "{key}" must be of type {type(default).__name__}')
        return value

    kind, expression = field("kind", ""), field("expression", "")
    if kind not in KINDS or kind == "square":
        raise InputError(f"the file is damaged: unknown kind {kind!r:.40}")
    if kind == "local-residue":
        variables = tuple(field("variables", []))
        if not all(isinstance(name, str) and re.fullmatch(r"\w+", name) for name in variables):
            raise InputError('the file is damaged: "variables" must be names')
        return Subject(kind, 0, expression, ideal=field("ideal", ""), variables=variables)
    if content.keys() & {"weight", "alpha_prime"}:
        from chyff.subjects import strings

        others = {"alpha_prime", "pair", "form", "graph", "loop", "dimension"}
        if content["version"] != strings.VERSION or content.keys() & others:
            raise InputError(
                f"the file is damaged: a string has format version {strings.VERSION}, and only a weight"
            )
        fields = {
            "legs": checked_legs(content.get("legs")),
            "orders": field("orders", []),
            "weight": field("weight", 0),
        }
        return strings.read_subject(fields | {"kind": kind, "expression": expression})
    if "loop" in content:
        from chyff.subjects import loops

        if content["version"] != loops.VERSION or content.keys() & {"pair", "form"}:
            raise InputError(
                f"the file is damaged: a loop has format version {loops.VERSION}, and no pair or form"
            )
        defaults = {"legs": 0, "orders": [], "loop": [], "dimension": 0}
        fields = {key: field(key, default) for key, default in defaults.items()}
        return loops.read_subject(
            fields | {"kind": kind, "expression": expression, "graph": content.get("graph")}
        )
    legs = checked_legs(content.get("legs"))
    orders = tuple(read_order(order, legs, whole=False) for order in field("orders", []))
    graph = read_graph(content["graph"], legs) if "graph" in content else None
    subject = Subject(
        kind, legs, expression, orders, pair=field("pair", ""), form=field("form", ""), graph=graph
    )
    if subject.version != content["version"]:
        raise InputError(
            f"the file is damaged: it says version {content['version']}, but its pair, form, graph and "
            f"theory are those of format version {subject.version}"
        )
    if subject.theory is not None:
        _check_consistent(subject)
    elif subject.pair or subject.form or graph is not None:
        raise InputError(f"the file is damaged: the command {kind} has no pair, form or graph")
    return subject


def _check_consistent(subject: Subject) -> None:
    """A numerator or an amplitude is asked for anew, and must come out as it stands."""
    if subject.kind == "numerator":
        if list(map(len, subject.orders)) != [subject.legs]:
            raise InputError("the file is damaged: a numerator has one order")
        choice = {"form": subject.form, "theory": subject.expression, "pair": subject.pair}
        request = ask(
            "numerator", subject.legs, graph=subject.graph, **{k: v for k, v in choice.items() if v}
        )
        request.check_formula()
        asked = replace(request.subject, orders=(subject.numerator_form.checked_order(subject.orders[0]),))
    else:
        asked = request_of(subject).subject
    if asked != subject:
        raise InputError("the file is damaged: its theory, orders and form do not go together")
