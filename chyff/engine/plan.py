"""The planner. It alone chooses the method, the representation, the threads and the batches, from the
figures of `costs`, and refuses what is out of reach. None of its choices changes a value.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, Literal, TypeAlias

from chyff import cores
from chyff.algebra.lanes import MAX_LEGS as LANE_LEGS
from chyff.algebra.quotient import ALGEBRA_LEGS, COMPILED_LEGS
from chyff.engine import costs
from chyff.engine.quantities import DirectQuantity, Integrals, Quantity, Residue
from chyff.engine.run import Run
from chyff.errors import InputError, LimitError
from chyff.kinematics.point import Point
from chyff.recursion import DOUBLE_BITS
from chyff.recursion.amplitudes import BasisSum, Ordered, Recursion

if TYPE_CHECKING:
    from chyff.engine.trees.evaluation import ClosedForm

Method: TypeAlias = Literal["auto", "duality", "recursion"]
METHODS = ("auto", "duality", "recursion")

DUALITY_LEGS = 13
"""In closed form, whose kernels take at most ten parents for the last leg."""

# Both limit the worst case of an analytic job: most results factor, and cost far less.
MAX_ANALYTIC_SECONDS = 1800
MAX_ANALYTIC_TERMS = 10_000_000

# An analytic job that FLINT does point by point in less time than this does not wait for numba to compile.
_PATIENCE_SECONDS = 1.5
# To import the closed form, and to write one value as its chains. A shorter job cannot win that back.
_IMPORT_SECONDS, _CHAINS_SECONDS = 0.01, 0.004
# The kernels for trees take two axes at once.
_FEWEST_LEGS_FOR_TREE_KERNELS = 6
# The traced elimination of a larger matrix has millions of instructions.
_MOST_VALUES_ON_LANES = 1000
# The tape of a double copy has a million terms at nine legs, and ten million at ten.
_FLOAT_SUM_LEGS = 9
# More than six limbs would reach below the smallest doubles.
_MOST_BALL_BITS = 512
# Starting threads costs about 0.3 ms, and starting a process that loads its kernels about 0.6 s.
_THREAD_SECONDS, _PROCESS_SECONDS = 0.005, 5.0
# Work is stored, and sent to workers, in pieces this long: storing one then costs a percent or two.
_PIECE_SECONDS = 0.3
_MOST_POINTS_IN_A_PIECE, _MOST_VALUES_IN_A_PIECE = 2048, 50_000
# Stores name a scan's rows by their batch, so these must stay as they are, whatever the method and machine.
_BATCH_SIZES = {4: 2048, 5: 2048, 6: 2048, 7: 1024, 8: 128, 9: 8}
_SMALLEST_RATIONAL_BATCH = 64
# Without kernels, all numerators take a minute at eleven legs, and hours at thirteen.
_MOST_PLAIN_SECONDS = 120
# With less than this, no machine that runs Python is short of memory, and its limits are not looked up.
_SMALL_BYTES = 100e6

_KERNELS = {
    "duality": "algebra.lanes.kernel",
    "recursion": "recursion.kernels.modular",
    "trees": "duality.kernels",
}
_spent: defaultdict[str, float] = defaultdict(float)
"""The seconds that this process has spent without each module of kernels, by the estimates of its plans."""


@dataclass(frozen=True)
class Plan:
    """How to do `probes` evaluations of one quantity."""

    quantity: Quantity
    method: str
    """Duality or recursion."""
    compiled: bool
    lanes: bool
    """Whether kernels take many points at once."""
    probe_seconds: float
    startup: float
    """Seconds before the first probe."""
    memory: float
    """Bytes, for each process."""
    points: int = 1
    primes: int = 1
    threads: int = 1
    trees: bool = False
    """Whether the paper's method takes its closed form, and not the algebra."""

    @property
    def point_seconds(self) -> float:
        lifting = costs.lifting(self.quantity.outputs, self.primes).seconds
        return self.primes * self.probe_seconds + lifting

    @property
    def seconds(self) -> float:
        """On one core."""
        return self.startup + self.points * self.point_seconds

    @property
    def slow(self) -> bool:
        """Whether the primes of a single point are worth storing, or sending to workers."""
        return not self.lanes and self.point_seconds > _PIECE_SECONDS

    def __str__(self) -> str:
        plain = "in FLINT" if self.method == "duality" and not self.trees else "in Python"
        name = f"{self.method} on trees" if self.trees else self.method
        return f"{name}, {'on lanes' if self.lanes else 'compiled' if self.compiled else plain}"


def checked_method(method: object) -> str:
    if not isinstance(method, str) or method.strip().lower() not in METHODS:
        raise InputError(f"unknown method {method!r:.80}: choose from {', '.join(METHODS)}")
    return method.strip().lower()


def methods(quantity: Quantity, method: str = "auto") -> list[str]:
    """Those that the user allows and that reach the quantity. If there is none, it says why."""
    method, legs = checked_method(method), quantity.legs
    recursive = quantity.recursion is not None
    if method == "recursion" and not recursive:
        raise InputError("this has no recursion: use the method duality")
    if method == "duality" and not quantity.by_duality:
        raise InputError("this is not a CHY integral, so the method duality does not apply to it")
    if legs > ALGEBRA_LEGS and (method == "duality" or not recursive):
        _require_closed_form(quantity)
        return ["duality"]
    possible = ["recursion"] if recursive else []
    if legs <= ALGEBRA_LEGS and quantity.by_duality:
        possible.append("duality")
    return possible if method == "auto" else [method]


def _require_closed_form(quantity: Quantity) -> None:
    form, advice = _form(quantity), ": use the method recursion" if quantity.recursion else ""
    most = ALGEBRA_LEGS if isinstance(form, str) else DUALITY_LEGS
    if isinstance(form, str) and form and not advice:
        advice = f": {form}. Without that, the closed form reaches {DUALITY_LEGS} legs"
    if quantity.legs > most:
        raise LimitError(f"for the method duality, the limit is {most} legs, not {quantity.legs}{advice}")


def _form(quantity: Quantity) -> ClosedForm | str:
    """Its closed form or, if it has none, what is said of the cause. Small jobs never import it."""
    if not isinstance(quantity, Integrals | Residue):
        return ""
    from chyff.engine.trees.evaluation import closed_form
    from chyff.integrands.terms import NoClosedFormError

    try:
        return closed_form(quantity)
    except NoClosedFormError as cause:
        return str(cause)


def plan(
    quantity: Quantity,
    method: str = "auto",
    at: Point | None = None,
    *,
    points: int = 1,
    repeats: int = 1,
    together: int | None = None,
) -> Plan:
    """The quickest way to the values at `points` points like `at`, by default modulo a 50-bit prime.

    Each point takes `repeats` probes for each of its primes. The lanes can have `together` of the points at
    once: by default all, and with 0 none. InputError if the method does not apply, and LimitError if the job
    is past its reach or cannot fit in memory.
    """
    if together is None:
        together = points if points > 1 else 0
    allowed = methods(quantity, method)
    primes = 1 if at is None else costs.primes(quantity, at)
    wide = bool(at is not None and (at.prime or 0) >> DOUBLE_BITS)
    lifting = costs.lifting(quantity.outputs, primes).memory

    def plans(name: str, options: list[_Option], trees: bool = False) -> Iterator[Plan]:
        for compiled, lanes, seconds, startup, memory in options:
            figures = seconds * repeats, startup, memory + lifting
            yield Plan(quantity, name, compiled, lanes, *figures, points, primes, trees=trees)

    candidates = [
        candidate
        for name in allowed
        for candidate in plans(
            name, (_duality if name == "duality" else _recursion)(quantity, wide, together)
        )
    ]
    to_beat = min((candidate.seconds for candidate in candidates), default=inf)
    if "duality" in allowed and (form := _worthwhile_form(quantity, to_beat)):
        candidates += plans("duality", _trees(form, wide, together), trees=True)
    candidates.sort(key=lambda candidate: candidate.seconds)
    if candidates[0].compiled and not cores.can_compile():
        candidates = _without_kernels(candidates)
    best = next((candidate for candidate in candidates if _fits(candidate.memory)), None)
    if best is None:
        require_memory(min(candidate.memory for candidate in candidates))
        best = candidates[0]
    threaded = best.compiled and best.probe_seconds > _THREAD_SECONDS * repeats
    return replace(best, threads=cores.available()) if threaded else best


_Option: TypeAlias = tuple[bool, bool, float, float, float]
"""Whether it is compiled and on lanes, the seconds of a probe and before the first, and the memory."""


def _duality(quantity: Quantity, wide: bool, together: int) -> list[_Option]:
    if quantity.legs > ALGEBRA_LEGS:
        return []
    (seconds, memory), legs = costs.duality(quantity), quantity.legs
    if legs >= COMPILED_LEGS:
        return [(True, False, seconds, _loading("algebra.compiled.ring"), costs.COMPILED_BYTES + memory)]
    options = [(False, False, seconds, 0.0, costs.PLAIN_BYTES + memory)]
    traceable = not (isinstance(quantity.recursion, Recursion) and quantity.recursion.line_ends)  # no spinors
    if (
        together
        and traceable
        and not wide
        and legs <= LANE_LEGS
        and quantity.outputs <= _MOST_VALUES_ON_LANES
    ):
        tracing = 20 * seconds + _loading("algebra.lanes.kernel")
        options.append(
            (True, True, costs.duality_on_lanes(quantity, together), tracing, costs.COMPILED_BYTES)
        )
    return options


def _worthwhile_form(quantity: Quantity, seconds: float) -> ClosedForm | None:
    """The closed form, if there is one and if it might beat a route that takes so long."""
    form = _form(quantity) if seconds > _IMPORT_SECONDS + _CHAINS_SECONDS * quantity.outputs else ""
    return None if isinstance(form, str) else form


def _trees(form: ClosedForm, wide: bool, together: int) -> list[_Option]:
    seconds, memory = costs.plain_trees(form)
    options = [(False, False, seconds, 0.0, costs.PLAIN_BYTES + memory)]
    if form.legs >= _FEWEST_LEGS_FOR_TREE_KERNELS:
        seconds, memory = costs.compiled_trees(form, wide)
        options.append((True, False, seconds, _loading(_KERNELS["trees"]), costs.COMPILED_BYTES + memory))
    if together and not wide and form.legs <= LANE_LEGS:
        tracing = costs.tracing_trees(form)
        startup, memory = tracing.seconds + _loading(_KERNELS["duality"]), tracing.memory
        options.append(
            (True, True, costs.trees_on_lanes(form, together), startup, costs.COMPILED_BYTES + memory)
        )
    return options


def _recursion(quantity: Quantity, wide: bool, together: int) -> list[_Option]:
    recursion = quantity.recursion
    plain = costs.plain_recursion(recursion, quantity.legs)
    options = [(False, False, plain, 0.0, costs.PLAIN_BYTES + 100 * quantity.outputs)]
    loading = _loading("recursion.kernels.modular")
    if isinstance(recursion, DirectQuantity) and (cost := recursion.compiled_cost):
        options.append((True, False, cost[0], loading, costs.COMPILED_BYTES + cost[1]))
    if not isinstance(recursion, Recursion) or recursion.vanishes:
        return options
    seconds, memory = costs.compiled_recursion(recursion, wide)
    # One tape serves every job with all orders, so it is likely to be there if the kernels are.
    recording = costs.recording(recursion, False) if loading or isinstance(recursion, Ordered) else 0
    options.append((True, False, seconds, loading + recording, costs.COMPILED_BYTES + memory))
    if together and (isinstance(recursion, Ordered) or quantity.legs <= LANE_LEGS):
        seconds, startup = (
            costs.recursion_on_lanes(recursion, wide, together),
            loading + costs.recording(recursion, True),
        )
        options.append((True, True, seconds, startup, costs.COMPILED_BYTES))
    return options


def spend(chosen: Plan) -> None:
    """Count the time of one point that is done without kernels."""
    if not chosen.compiled and chosen.method in _KERNELS:
        _spent[_KERNELS[chosen.method]] += chosen.point_seconds
        if chosen.method == "duality":
            _spent[_KERNELS["trees"]] += chosen.point_seconds


def kernels_pay(kernels: str, seconds: float) -> bool:
    """Whether to use this module of kernels, for work that takes so long without it."""
    if seconds > _loading(kernels) and cores.can_compile():
        return True
    _spent[kernels] += seconds
    return False


def _loading(kernels: str) -> float:
    """Kernels count as loaded once the process has spent as long without them as loading them takes."""
    paid = f"chyff.{kernels}" in sys.modules or _spent[kernels] > costs.LOAD_SECONDS
    return 0.0 if paid else costs.LOAD_SECONDS


def _without_kernels(candidates: list[Plan]) -> list[Plan]:
    """FLINT stands in for the kernels of the algebra at their fewest legs only."""
    first = candidates[0]
    plain = [c for c in candidates if not c.compiled and c.probe_seconds < _MOST_PLAIN_SECONDS]
    if not plain and first.quantity.legs == COMPILED_LEGS:
        return [replace(first, compiled=False, trees=False)]
    if not plain:
        cores.require_compiler(f"the method {first.method} at {first.quantity.legs} legs")
    return plain


def _fits(memory: float) -> bool:
    return memory < _SMALL_BYTES or memory <= (cores.memory() or memory)


def require_memory(memory: float) -> None:
    """Refuse a job of which one process cannot fit."""
    if not _fits(memory):
        room = size(cores.memory() or 0)
        raise LimitError(f"the job needs about {size(memory)} of memory, and this process may use {room}")


def size(memory: float) -> str:
    return f"{memory / 1e9:,.1f} GB" if memory >= 1e9 else f"{float(f'{memory / 1e6:.2g}'):.0f} MB"


def processes(seconds: float, memory: float) -> int:
    """How many workers to start unasked, for work that divides: as many as there are cores and memory for."""
    if seconds < _PROCESS_SECONDS:
        return 1
    room = cores.shared_memory()
    fitting = cores.available() if room is None else int((room - costs.PLAIN_BYTES) // memory)
    return max(1, min(cores.available(), fitting))


def batch_size(legs: int, outputs: int, rational: bool) -> int:
    """How many points of a scan are stored together."""
    points = _BATCH_SIZES.get(legs, 1)
    if rational:
        points = max(points // 4, _SMALLEST_RATIONAL_BATCH if legs <= LANE_LEGS else 1)
    return max(1, min(points, _MOST_VALUES_IN_A_PIECE // outputs))


def points_together(chosen: Plan, overhead: float = 0.0) -> int:
    """How many points make one piece of work, if reading and writing one takes `overhead` seconds."""
    points = min(
        int(_PIECE_SECONDS / (chosen.point_seconds + overhead)),
        _MOST_POINTS_IN_A_PIECE,
        _MOST_VALUES_IN_A_PIECE // chosen.quantity.outputs,
    )
    return max(1, points)


def batches_together(chosen: Plan, batch: int, overhead: float) -> int:
    """The same piece of work, in batches."""
    return max(1, points_together(chosen, overhead) // batch)


def float_threads(quantity: Quantity, points: int) -> int:
    """For amplitudes at an array of floats: the threads of the kernels, or 0 to go point by point."""
    recursion = quantity.recursion
    if not isinstance(recursion, Recursion) or (
        isinstance(recursion, BasisSum) and quantity.legs > _FLOAT_SUM_LEGS
    ):
        return 0
    startup = _loading("recursion.kernels.floats") + 2 * costs.recording(recursion, True)
    if points * costs.rounded_point(recursion) < startup or not cores.can_compile():
        return 0
    return cores.available() if points * costs.recursion_on_lanes(recursion, True) > _THREAD_SECONDS else 1


def rounded_plan(quantity: Quantity, method: str = "auto", points: int = 1) -> Plan:
    """At rounded points a recursion, where there is one, is quicker than the paper's method."""
    name, recursion = methods(quantity, method)[0], quantity.recursion
    compiled = name == "recursion" and bool(ball_limbs(recursion, _MOST_BALL_BITS))
    cost, trees = costs.rounded_value(quantity, name, compiled), False
    if name == "duality" and (form := _worthwhile_form(quantity, cost.seconds)):
        closed = costs.rounded_trees(form)
        if quantity.legs > ALGEBRA_LEGS or (closed.seconds < cost.seconds and _fits(closed.memory)):
            cost, trees = closed, True
    require_memory(cost.memory)
    startup = costs.LOAD_SECONDS * compiled
    return Plan(quantity, name, compiled, False, cost.seconds, startup, cost.memory, points, trees=trees)


def ball_limbs(recursion: object, bits: int) -> int:
    """How many doubles a compiled ball has in the place of these bits, or 0 to use FLINT's balls."""
    if not isinstance(recursion, BasisSum) or recursion.vanishes or bits > _MOST_BALL_BITS:
        return 0
    if (
        costs.rounded_point(recursion) < _loading("recursion.kernels.balls") / 2 + 0.02
        or not cores.can_compile()
    ):
        return 0
    # At a collider event, gravity keeps 121 bits of four limbs at eleven legs, and 12 fewer with each leg.
    return 6 if bits > _MOST_BALL_BITS // 2 else 4 + (recursion.legs > 12)


def in_fractions(quantity: Quantity, method: str, run: Run) -> bool:
    """Whether a small job may do without primes. Stores, workers and progress all count primes."""
    alone = not (run.executor or run.progress) and run.store is None
    return alone and methods(quantity, method) == ["duality"]


def from_probes(method: str) -> bool:
    """Whether a formula that a recursion would give is to be reconstructed by the paper's method instead."""
    return checked_method(method) == "duality"


def samples_on_lanes(legs: int, points: int, outputs: int) -> bool:
    """For the probes of an analytic job."""
    return legs <= LANE_LEGS and points * costs.sample(legs, outputs) > _PATIENCE_SECONDS


def sampled_form(quantity: Quantity, points: int, outputs: int, lanes: bool) -> ClosedForm | None:
    """The closed form, if it gives the probes of an analytic job sooner than the algebra."""
    algebra = points * (costs.sample_on_lanes if lanes else costs.sample)(quantity.legs, outputs)
    if (form := _worthwhile_form(quantity, algebra)) is None:
        return None
    each = costs.trees_on_lanes(form, points) if lanes else costs.plain_trees(form).seconds
    return form if points * each + lanes * costs.tracing_trees(form).seconds < algebra else None


def most_analytic_probes(legs: int, outputs: int) -> float:
    return MAX_ANALYTIC_SECONDS / costs.sample_on_lanes(legs, outputs)


def hopeless(reason: str) -> LimitError:
    return LimitError(f"the analytic result is out of reach: {reason}. Use --at for its value at a point")
