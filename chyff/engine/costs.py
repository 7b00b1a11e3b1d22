"""The one cost model: what a probe takes by each route, in seconds on one core and in bytes.

The figures are fitted to benchmarks/estimates.py on an AMD EPYC with AVX-512 (Zen 5). They depend on the job
alone, so that every run of it decides alike.
`calibration.slowness` scales them to this machine, for forecasts.
"""

from __future__ import annotations

from math import factorial, inf, lcm
from typing import TYPE_CHECKING, Any, NamedTuple

from chyff.engine.quantities import AllNumerators, Quantity, ReductionMatrix
from chyff.engine.rational import expressions_of
from chyff.kinematics.point import Point
from chyff.recursion.amplitudes import BasisSum, DoubleCopy, Numerators, Ordered, Recursion

if TYPE_CHECKING:
    from chyff.engine.trees.evaluation import ClosedForm

LOAD_SECONDS = 0.3
"""To import numba, and load kernels from its cache."""
START_SECONDS = 0.25
"""To start Python, and import chyff."""
PLAIN_BYTES, COMPILED_BYTES = 60e6, 180e6
"""Of a process without and with numba."""

# By the number of legs, for a Yang-Mills amplitude at one point modulo one prime.
_DUALITY_SECONDS = {4: 1.7e-4, 5: 3.2e-4, 6: 6e-4, 7: 1.5e-3, 8: 0.014, 9: 0.023, 10: 0.42, 11: 33.0}
_DUALITY_SECONDS_ON_LANES = {4: 4e-7, 5: 4e-7, 6: 3e-6, 7: 5e-5, 8: 2e-3}
_DUALITY_BYTES = {10: 110e6, 11: 900e6}
# A product modulo χ, where it is long enough to count.
_PRODUCT_SECONDS = {9: 2e-5, 10: 2e-4, 11: 3e-3}
# A product or a sum of two nmod in an array.
_PLAIN_OPERATION_SECONDS = 1e-7
# A tape runs this many times as fast as the plain recursion that it records.
_TAPE_GAIN = 1500
# Machine words, for primes past 2^50, take this many times as long as doubles.
_WORD_PENALTY = 4
# The kernel of the paper's method always runs this many lanes.
_DUALITY_LANES = 64
# To hand points to a kernel, however many they are.
_CALL_SECONDS = 2e-5


class Cost(NamedTuple):
    seconds: float
    memory: float
    """In bytes, for each process."""


def duality(quantity: Quantity) -> Cost:
    """One probe by the paper's method, without the process's own memory."""
    legs, recursion = quantity.legs, quantity.recursion
    share = 1.6 if isinstance(quantity, AllNumerators) and legs > 8 else 1.0
    if isinstance(recursion, Recursion) and not recursion.polarized and legs < 8:
        share = 0.45  # no Pf′Ψ
    elif isinstance(quantity, ReductionMatrix):
        share = 3.0
    elif isinstance(recursion, Recursion) and recursion.line_ends:
        share = 2.0 ** max(1, legs - 6)  # the half of a fermion line is a sum over sets of legs
    seconds = share * _DUALITY_SECONDS[legs] + 5e-7 * quantity.outputs
    if legs in _PRODUCT_SECONDS:
        nodes = (node for expression in expressions_of(quantity) for node in expression.walk())
        seconds += _PRODUCT_SECONDS[legs] * sum(len(getattr(node, "labels", ())) for node in nodes)
    return Cost(seconds, min(share, 4) * _DUALITY_BYTES.get(legs, 0) + 200 * quantity.outputs)


def duality_on_lanes(quantity: Quantity, together: int) -> float:
    """For each of the points that come together. A few take as long as a whole row of lanes."""
    each = _DUALITY_SECONDS_ON_LANES[quantity.legs] + 2e-8 * quantity.outputs
    return each * max(1, _DUALITY_LANES / together) + _CALL_SECONDS / together


def plain_trees(form: ClosedForm) -> Cost:
    """One probe of the closed form in Python."""
    seconds = _PLAIN_OPERATION_SECONDS * _tree_operations(form) + _tree_calls(form)
    seconds += sum(plain_recursion(table, form.legs) for table in form.tables)
    return Cost(seconds, 60 * form.live_entries)


def compiled_trees(form: ClosedForm, wide: bool) -> Cost:
    """The same by kernels. A vector comes with as much spare room, and the last axis has at least 8 lanes."""
    legs = form.legs
    entries = factorial(legs - 4) * max(legs - 3, 8)
    matrix = 6e-5 + 3.5e-10 * (legs - 3) ** 2 * entries * (_WORD_PENALTY if wide else 1)
    seconds = form.matrices * matrix + form.additions * (4e-5 + 3e-9 * entries)
    seconds += form.starts * (2e-4 + 1e-7 * 2**legs + matrix / 2)
    seconds += sum(compiled_recursion(table, wide).seconds + 1e-7 * entries for table in form.tables)
    return Cost(seconds, 16 * form.live_entries)


def trees_on_lanes(form: ClosedForm, together: int) -> float:
    """For each of the points that come together. A propagator takes as long as a hundred operations."""
    each = 4e-10 * (_tree_operations(form) + _half_operations(form) + 50 * 2**form.legs)
    return each * max(1, _DUALITY_LANES / together) + _CALL_SECONDS / together


def tracing_trees(form: ClosedForm) -> Cost:
    operations = _tree_operations(form) + _half_operations(form)
    return Cost(6e-6 * operations + _tree_calls(form), 700 * operations)


def rounded_trees(form: ClosedForm) -> Cost:
    """On balls, at one rounded point and at its three neighbours."""
    legs = form.legs
    seconds = 5e-4 * legs + 4 * (3 * _PLAIN_OPERATION_SECONDS * _tree_operations(form) + _tree_calls(form))
    seconds += sum(min(7 * plain_recursion(t, legs), 1 + 1e-7 * legs**3 * t.outputs) for t in form.tables)
    return Cost(seconds, COMPILED_BYTES + 200 * form.live_entries)


def _tree_operations(form: ClosedForm) -> float:
    """Products and additions. For each entry a reduction matrix takes 2N products, and about 4N additions."""
    axes = form.legs - 3
    return factorial(axes) * (6 * axes * (form.matrices + form.starts / 4) + 3 * form.additions)


def _half_operations(form: ClosedForm) -> float:
    """The plain recursion takes half a microsecond for each."""
    return sum(plain_recursion(table, form.legs) for table in form.tables) / 5e-7


def _tree_calls(form: ClosedForm) -> float:
    """The seconds that NumPy's calls take, however short the arrays."""
    return 6e-6 * 3.3 ** (form.legs - 3) * (form.matrices + form.starts) + 5e-5 * form.additions


def plain_recursion(recursion: Any, legs: int) -> float:
    """One probe in Python. A `DirectQuantity` states its own time."""
    if not isinstance(recursion, Recursion):
        return recursion.seconds
    if recursion.vanishes:
        return 1e-5
    if isinstance(recursion, BasisSum):
        return factorial(legs - 3) * _passes(recursion) * 1.8e-6 * legs**2.7
    return 2.5e-7 * legs**4.1 if recursion.currents[0].polarized else 6e-7 * legs**2.9


def recording(recursion: Recursion, lanes: bool) -> float:
    """To record the tape."""
    if lanes or not isinstance(recursion, BasisSum):
        return 1.5 * plain_recursion(recursion, recursion.legs)
    return {11: 0.05, 12: 0.07, 13: 0.3}.get(recursion.legs, 0.01) * recursion.polarized


def compiled_recursion(recursion: Recursion, wide: bool) -> Cost:
    """One probe by a tape. `wide` is for a prime past 2^50."""
    legs = recursion.legs
    if not isinstance(recursion, BasisSum):
        return Cost(5e-6 * legs**2 + recursion_on_lanes(recursion, wide), 0)
    orders = factorial(legs - 3)
    each = 3e-10 * legs**3 * _passes(recursion) * (_WORD_PENALTY if wide else 1) + 1.5e-9 * legs**2
    return Cost(7e-4 + 2e-7 * 2**legs + orders * each, 32 * orders)


def recursion_on_lanes(recursion: Recursion, wide: bool, together: float = inf) -> float:
    """For each of the points that come together. One alone runs on a pair of machine words."""
    penalty = max(_WORD_PENALTY if wide else 1, 2 * _WORD_PENALTY / together)
    return plain_recursion(recursion, recursion.legs) / _TAPE_GAIN * penalty + _CALL_SECONDS / together


def rounded_point(recursion: Recursion) -> float:
    """To read and repair one point of floats, and run the recursion on balls."""
    return 4e-4 * recursion.legs + 3 * plain_recursion(recursion, recursion.legs)


def rounded_value(quantity: Quantity, method: str, compiled: bool) -> Cost:
    """At one rounded point, and at the three neighbours that tell what its rounding does."""
    legs, recursion = quantity.legs, quantity.recursion
    orders, memory = factorial(min(legs, 13) - 3), PLAIN_BYTES
    if compiled and isinstance(recursion, Recursion):
        seconds, memory = 0.02 + 6e-8 * legs**3 * orders * _passes(recursion), COMPILED_BYTES + 400 * orders
    else:
        by_recursion = method == "recursion"
        seconds = 7 * plain_recursion(recursion, legs) if by_recursion else 0.03 + 2e-5 * orders * legs**3
        # Only what takes all orders or solutions is slow enough for its memory to matter.
        memory += 1500 * orders * (seconds > 10)
    return Cost(seconds + 5e-4 * legs + 4e-5 * quantity.outputs, memory + 1500 * quantity.outputs)


def _passes(recursion: Recursion) -> float:
    """Over all orders, in units of a pass for gluons."""
    return sum(kind.cost for kind in recursion.currents)


def primes(quantity: Quantity, point: Point) -> int:
    """About how many a value needs. Its denominator divides the product of the poles' values."""
    if point.prime is not None:
        return 1
    invariants, legs = point.kinematics().tables["kk"].values(), point.legs
    size = int(max(map(abs, invariants)) * lcm(*(x.denominator for x in invariants))) + 1
    recursion = quantity.recursion
    poles: float = legs * (legs - 3) // 2 if isinstance(recursion, Ordered) else 2 ** min(legs - 2, 11)
    poles *= 2 if isinstance(recursion, DoubleCopy) else 0.5 if isinstance(recursion, Numerators) else 1
    # Many small numbers share their factors: the least common multiple of 1..m has 1.44·m bits.
    bits = min(poles * size.bit_length(), 2 * legs * size) + legs * size.bit_length()
    # Measured at random points: the numerator and the denominator together have about that many bits, and a
    # denominator that many values share saves a third of the primes.
    return 2 + int(bits / (70 if quantity.outputs > 2 else 46))


def lifting(count: int, primes: int) -> Cost:
    """From residues to `count` fractions."""
    if primes == 1:
        return Cost(0, 0)
    return Cost(count * primes * (1e-6 + 1e-8 * primes), count * (150 + 25 * primes))


def sample(legs: int, outputs: int) -> float:
    """One probe of an analytic job, with FLINT."""
    return (3e-4 + 5e-6 * outputs) * max(1.0, factorial(legs - 3) / 6) ** 1.2


def sample_on_lanes(legs: int, outputs: int) -> float:
    """The same in a large batch: a few hundred products modulo χ, and some for each output."""
    return 2e-6 + 4e-10 * factorial(legs - 3) ** 2 * (300 + 10 * outputs)


def row(legs: int, outputs: int, primes: int, random: bool) -> Cost:
    """To make or read one point of a scan, and to write its row."""
    seconds = legs**2 * (4e-6 if random else 2.5e-5) + 1e-8 * 2**legs + outputs * (1e-6 + 5e-7 * primes)
    return Cost(seconds, 150 * legs**2 + outputs * (300 + 50 * primes))
