"""A traced computation, with its registers allotted, and running it on a batch of points."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from chyff import cores
from chyff.algebra.lanes import opcodes as op
from chyff.algebra.lanes.tracing import Traced, TracingAlgebra
from chyff.algebra.punctures import Punctures
from reconstruct.field.registers import aligned_registers, allocate

# The bound of `reconstruct.field.compiled.doubles`, whose arithmetic the kernel uses.
PRIME_BITS = 50
# Starting a thread costs about as much as this many instructions times their heights, on one point.
_WORK_PER_THREAD = 1_000_000


class LaneProgram:
    """`values(punctures)`, for any number of points modulo any prime below 2^50.

    Values that take only the invariants from the punctures need no χ, and say so with `solves=False`.
    """

    def __init__(
        self, legs: int, values: Callable[[Punctures], Sequence[Traced]], solves: bool = True
    ) -> None:
        algebra = TracingAlgebra(legs)
        outputs = values(Punctures(algebra))
        self._plan = algebra.plan
        self._constants = algebra.tape.constants
        self.outputs = len(outputs)
        self._instructions, self._registers = _allotted(algebra, outputs, solves)
        rows = self._instructions[self._instructions[:, 0] == op.INPUT, 3]
        self.inputs = int(rows.max()) + 1
        """How many of the coordinates it reads."""

    @property
    def products(self) -> int:
        """The modular products for one point."""
        size, fixed = self._plan.size, self._plan
        opcodes, heights = self._instructions[:, 0], self._instructions[:, 1]
        power = 3 * PRIME_BITS // 2
        step = np.isin(fixed.step[:, 0], (op.DEDUCT, op.TIMES)).sum()
        each = {
            op.RECIPROCAL: power,
            op.MULTIPLY: size * (2 * size - 1),
            op.INVERT: 4 * size * size + power,
            op.CORRELATE: size * size,
            op.DOT: size,
            op.SOLVE: 2 * size * (step + 5 * size) + (len(fixed.prepare) // 2 + 1) * power,
        }
        total = sum(cost * (opcodes == opcode).sum() for opcode, cost in each.items())
        return int(total + heights[opcodes == op.SCALE].sum())

    def __call__(
        self, inputs: NDArray[np.uint64], prime: int
    ) -> tuple[NDArray[np.uint64], NDArray[np.bool_]]:
        """The outputs, one column a point as in `inputs`, and which points have them.

        A point that met a division by zero has none, and where kernels cannot be compiled no point has.
        """
        if prime >> PRIME_BITS or len(inputs) < self.inputs:
            raise ValueError(f"lanes need a prime below 2^{PRIME_BITS} and {self.inputs} coordinates")
        count = inputs.shape[1]
        if not cores.can_compile():
            return np.zeros((self.outputs, count), np.uint64), np.zeros(count, np.bool_)
        from chyff.algebra.lanes.kernel import LANES, run

        inputs = np.ascontiguousarray(inputs, dtype=np.uint64)
        outputs, valid = np.empty((self.outputs, count), np.uint64), np.ones(count, np.bool_)
        constants = np.array([constant % prime for constant in self._constants], np.float64)

        def work(span: tuple[int, int]) -> None:
            registers = aligned_registers(self._registers * LANES).reshape(-1, LANES)
            run(self._instructions, self._plan, constants, inputs, outputs, valid, registers, prime, *span)

        blocks = -(-count // LANES)
        worthwhile = count * int(self._instructions[:, 1].sum()) // _WORK_PER_THREAD
        threads = max(1, min(cores.available(), blocks, worthwhile))
        spans = list(pairwise(min(count, blocks * k // threads * LANES) for k in range(threads + 1)))
        if threads == 1:
            work(spans[0])
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(work, spans))
        return outputs, valid


def _allotted(
    algebra: TracingAlgebra, outputs: Sequence[Traced], solves: bool
) -> tuple[NDArray[np.int64], int]:
    """The instructions that the outputs need, and how many registers; each is reused once it is dead."""
    sinks: dict[Traced, list[tuple[int, int]]] = defaultdict(list)
    for opcode, values in ((op.COPY, algebra.coefficients if solves else ()), (op.OUTPUT, outputs)):
        for place, value in enumerate(values):
            sinks[value].append((opcode, place))

    # Going backwards, the first reader that is met is the last to run. A value without one is not needed.
    last_reads: dict[Traced, int] = {}
    steps: dict[Traced, int] = {}
    for step, value in reversed(list(enumerate(algebra.tape.values.values()))):
        if value in last_reads or value in sinks or (solves and value is algebra.solved):
            steps[value] = step
            for read in (value, value.first, value.second):
                if isinstance(read, Traced):
                    last_reads.setdefault(read, step)

    # Scalars and elements have registers of their own, and each kind counts only its own steps.
    register: dict[Traced, int] = {}
    end = algebra.plan.end
    for height in sorted({value.height for value in steps}):
        same = [value for value in reversed(steps) if value.height == height]
        own_steps, reads = [steps[value] for value in same], [last_reads[value] for value in same]
        starts = end + height * allocate(np.searchsorted(own_steps, reads, "right") - 1)
        register.update(zip(same, starts.tolist(), strict=True))
        end = int(starts.max()) + height

    rows: list[tuple[int, ...]] = []
    for value in reversed(steps):
        operands = [register[x] if isinstance(x, Traced) else x for x in (value.first, value.second)]
        rows.append((value.opcode, value.height, register[value], *operands))
        rows += [(opcode, 1, place, register[value], 0) for opcode, place in sinks.get(value, ())]
    return np.array(rows, dtype=np.int64), end
