"""Checked invariants from exact momenta, with polarisation vectors or helicities."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from chyff.errors import InputError
from chyff.kinematics.field import Field
from chyff.kinematics.invariants import Kinematics
from chyff.kinematics.signs import helicity_signs, metric_signs, spelled
from chyff.kinematics.spinors import factorized, spinor_products
from chyff.kinematics.vectors import Vectors, dot, momenta_and_polarizations, products


def from_momenta(momenta: Any, polarizations: Any, helicities: Any, metric: Any, field: Field) -> Kinematics:
    raw_k, raw_e = momenta_and_polarizations(momenta, polarizations)
    k, e = _converted(raw_k, "momentum", field), _converted(raw_e, "polarisation", field)
    signs = metric_signs(metric, len(k[1]))
    if helicities is not None and e:
        raise InputError("give either polarizations or helicities, not both")
    if helicities is not None and len(signs) != 4:
        raise InputError(f"helicities need four-dimensional momenta, and these have {len(signs)} components")
    _check_conditions(k, e, signs, field)
    if helicities is None:
        return products(k, e, signs)
    angles, squares = zip(*(factorized(vector, signs, field) for vector in k.values()), strict=True)
    return spinor_products(angles, squares, helicity_signs(helicities, len(k)))


def _converted(vectors: Vectors, name: str, field: Field) -> Vectors:
    return {
        leg: [field.number(x, f"component {mu} of the {name} of leg {leg}") for mu, x in enumerate(vector)]
        for leg, vector in vectors.items()
    }


def _check_conditions(k: Vectors, e: Vectors, signs: Sequence[int], field: Field) -> None:
    # Numbers rounded to fixed decimals all share the absolute error of the largest.
    scale = field.size(x for vector in k.values() for x in vector)
    for leg, vector in k.items():
        field.require_zero(
            dot(vector, vector, signs),
            f"leg {leg} is off the mass shell: k·k in the metric {spelled(signs)}",
            scale * field.size(vector),
        )
    total = [sum(column) for column in zip(*k.values(), strict=True)]
    hint = _incoming_hint(k, total, field) if any(x != 0 for x in total) else ""
    for mu, component in enumerate(total):
        what = f"momentum conservation fails: the sum of component {mu} over legs 1 to {len(k)}"
        field.require_zero(component, what, scale, hint)
    for leg, vector in e.items():
        what = f"transversality fails at leg {leg}: ε·k"
        field.require_zero(dot(vector, k[leg], signs), what, scale * field.size(vector))


def _incoming_hint(k: Vectors, total: list[Any], field: Field) -> str:
    """Advice, if reversing one or two momenta would restore conservation."""
    allowed = field.tolerance() * field.size(x for vector in k.values() for x in vector)
    for legs in (*combinations(k, 1), *combinations(k, 2)):
        rest = [x - 2 * sum(k[leg][mu] for leg in legs) for mu, x in enumerate(total)]
        if all(x == 0 for x in rest) or 0 < field.size(rest) <= allowed:
            return f". All momenta are outgoing: reverse the sign of leg {' and leg '.join(map(str, legs))}"
    return ""
