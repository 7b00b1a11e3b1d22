"""Checked invariants from exact momenta, with polarisation vectors or helicities."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from chyff.errors import InputError
from chyff.kinematics.completion import check_massless_loop
from chyff.kinematics.field import Field
from chyff.kinematics.gaussian import parts
from chyff.kinematics.invariants import Kinematics, Scalar
from chyff.kinematics.loop import with_loop_vector
from chyff.kinematics.masses import lifted, shell_of, shells
from chyff.kinematics.normalisation import has_time_inside, helicity_scales
from chyff.kinematics.signs import helicity_signs, metric_signs, spelled
from chyff.kinematics.spinors import (
    as_matrix,
    first_entry,
    helicity_vectors,
    references,
    spinor_products,
    split,
)
from chyff.kinematics.vectors import Vectors, dot, loop_vector, momenta_and_polarizations, products

States: TypeAlias = str | tuple[tuple[int | Fraction, int | Fraction], ...] | None
"""What a point remembers of its polarisations, so that it can be put in the textbook normalisation.

For helicity states it is the real and the imaginary part of each one's scale, which spinors do not need. Else
it is "vectors", "unusual metric", "textbook" once that is done, or None for invariants, which do not tell.
"""


def from_momenta(
    momenta: Any,
    polarizations: Any,
    helicities: Any,
    metric: Any,
    field: Field,
    mass_squared: Scalar = 0,
    loop: Any = None,
) -> tuple[Kinematics, States, Scalar]:
    """The tables, what is known of the polarisations, and p_1²."""
    raw_k, raw_e = momenta_and_polarizations(momenta, polarizations)
    k, e = converted(raw_k, "momentum", field.number), converted(raw_e, "polarisation", field.number)
    signs = metric_signs(metric, len(k[1]))
    shell = shell_of(mass_squared, signs)
    massive = int(shell != 0)
    check_states(e, helicities, signs)
    _check_conditions(k, e, signs, field, shell)
    if loop is not None:
        check_massless_loop(shell)
        loop = loop_vector(loop, len(signs), field.number)
    if helicities is None:
        plain = products(k, e, signs)
        plain = plain if loop is None else with_loop_vector(plain, loop, k, e, signs)
        return lifted(plain, shell) if massive else plain, "vectors" if e else None, shell
    massless = slice(massive, len(k) - massive)
    helicities = helicity_signs(helicities, len(k), bool(massive))[massless]
    matrices = [as_matrix(x, signs, field.i) for x in list(k.values())[massless]]
    places = list(map(first_entry, matrices))
    angles, squares = zip(*map(split, matrices, places), strict=True)
    chosen = references(angles, squares, helicities, 1 + massive)
    if massive:
        e = dict(enumerate(helicity_vectors(angles, squares, helicities, chosen, signs, field.i), 2))
        kinematics = lifted(products(k, e, signs), shell)
    else:
        kinematics = spinor_products(angles, squares, helicities, chosen)
    if loop is not None:
        e = dict(enumerate(helicity_vectors(angles, squares, helicities, chosen, signs, field.i), 1))
        kinematics = with_loop_vector(kinematics, loop, k, e, signs)
    if has_time_inside(signs):
        return kinematics, "unusual metric", shell
    pivots = [spinor[row] for spinor, (row, _) in zip(angles, places, strict=True)]
    scales = [*[1] * massive, *helicity_scales(pivots, helicities).values(), *[1] * massive]
    states = tuple((field.plain(real), field.plain(imag)) for real, imag in map(parts, scales))
    return kinematics, states, shell


def check_states(polarizations: Mapping[int, Any], helicities: Any, signs: Sequence[int]) -> None:
    if helicities is not None and polarizations:
        raise InputError("give either polarizations or helicities, not both")
    if helicities is not None and len(signs) != 4:
        raise InputError(f"helicities need four-dimensional momenta, and these have {len(signs)} components")


def converted(vectors: Vectors, name: str, number: Callable[[Any, str], Scalar]) -> Vectors:
    return {
        leg: [number(x, f"component {mu} of the {name} of leg {leg}") for mu, x in enumerate(vector)]
        for leg, vector in vectors.items()
    }


def _check_conditions(k: Vectors, e: Vectors, signs: Sequence[int], field: Field, shell: Scalar) -> None:
    # Numbers rounded to fixed decimals all share the absolute error of the largest.
    scale = field.size(x for vector in k.values() for x in vector)
    for (leg, vector), square in zip(k.items(), shells(shell, len(k)), strict=True):
        what = "k·k" if square == 0 else f"k·k minus {field.shown(square)}"
        field.require_zero(
            dot(vector, vector, signs) - square,
            f"leg {leg} is off the mass shell: {what} in the metric {spelled(signs)}",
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
