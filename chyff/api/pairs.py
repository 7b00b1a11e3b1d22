"""The formula of a quantity with a massive pair, from that of the massless one."""

from __future__ import annotations

from collections.abc import Callable

from chyff.errors import LimitError
from chyff.numerators.pairs import for_any_mass, for_scalars
from chyff.results.result import Result
from chyff.subjects.definition import heavy_quantity
from chyff.subjects.subject import PairSubject

# For scalars each n(α) and L is written out: 541 terms at seven legs, 4,683 at eight and 47,293 at nine.
# So one L reaches nine legs, and a sum of a hundred of either reaches seven.
MAX_SCALAR_LEGS = 7


def with_pair(subject: PairSubject, massless: Callable[[], Result]) -> Result:
    """`massless` gives the result of `subject.massless`. It is not called for a heavy pair."""
    if subject.form == "heavy":
        return Result(subject, (heavy_quantity(subject).formula(),))
    one_ladder = subject.form == "local" and subject.graph is None
    scalars = subject.pair == "scalar" and subject.expression != "biadjoint"
    if scalars and subject.legs > MAX_SCALAR_LEGS and not one_ladder:
        raise LimitError(
            f"this formula for a scalar pair reaches {MAX_SCALAR_LEGS} legs. "
            "Use --at for the value at a point"
        )
    result = massless()
    # Its half ladders hold F_1 and F_n, which are not those of the true momenta.
    [formula] = (result.expand() if subject.form == "symmetric" else result).formulas
    if scalars:
        formula = for_scalars(formula, subject.legs)
    return Result(subject, (for_any_mass(formula, subject.legs),), result.probes)
