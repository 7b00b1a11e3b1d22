"""The recursion against the C baseline: all numerators, and ten gluons at an array of real momenta.

At eleven legs the job is so short that the gain from a second thread varies widely between runs.
"""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

import chyff
from benchmarks import baseline
from benchmarks.measure import (
    PRIME,
    best,
    figure,
    fresh,
    memory,
    once,
    progress,
    ratio,
    require,
    seconds,
    table,
)
from benchmarks.release_jobs import collisions
from chyff.independent import berends_giele

WIDE_PRIME = 2**61 - 1
EVENTS = 50_000
HELICITIES = ("--++++++++", "-+-+-+-+-+", "-++++-++++")


def threads(count: int) -> Any:
    return patch.dict(os.environ, CHYFF_THREADS=str(count))


@contextmanager
def targets() -> Iterator[dict[str, dict[str, str]]]:
    """The environment that compiles for each kind of processor that this one can stand in for."""
    with tempfile.TemporaryDirectory() as folder:
        avx2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": folder}
        yield {"this processor": {}} | ({"AVX2": avx2} if platform.machine() == "x86_64" else {})


def numerators(legs: int, expected: NDArray[np.uint64]) -> list[float]:
    """On one thread, on two, and on one at a prime that is too large for the baseline."""
    point, wide = chyff.point(legs, prime=PRIME), chyff.point(legs, prime=WIDE_PRIME)

    def timed(count: int) -> float:
        with threads(count):
            timing = once(lambda: chyff.numerator_array(legs, at=point))
        require(np.array_equal(timing.value, expected), f"{legs} legs")
        return timing.wall

    # In turns, so that both meet the same state of the machine. The first turn is cold.
    turns = [(timed(1), timed(2)) for _ in range(12 if legs > 11 else 60)][1:]
    times = [median(column) for column in zip(*turns, strict=True)]
    with threads(1):
        # The baseline stops at 55 bits. But each numerator is the first one, relabelled.
        moved = wide.kinematics().relabelled((1, *range(legs - 2, 1, -1), legs - 1, legs))
        last = chyff.numerator(legs, at=chyff.Point(legs, **moved.tables, prime=WIDE_PRIME))
        require(chyff.numerator_array(legs, at=wide)[-1] == last, f"{legs} legs, at 61 bits")
        times.append(best(lambda: chyff.numerator_array(legs, at=wide)).wall)
    return times


def first_call(legs: int) -> int:
    return int(chyff.numerator_array(legs, at=chyff.point(legs, prime=PRIME))[0])


def gluons() -> list[float]:
    """The seconds for a point: of the baseline, then for each of the helicities."""
    point, order, momenta = chyff.point(10, prime=PRIME), range(1, 11), collisions(10, EVENTS)
    require(baseline.amplitude(point, order) == chyff.amplitude(10, "yang-mills", at=point), "ten gluons")
    call, arguments = (
        baseline.library().amplitude,
        (*baseline.arguments(point), np.ctypeslib.as_ctypes(np.arange(10, dtype=np.intc))),
    )
    times = [best(lambda: [call(*arguments) for _ in range(2000)]).wall / 2000]
    for helicities in HELICITIES:
        with threads(1):
            values = chyff.amplitudes(10, "yang-mills", momenta, helicities)
            for rows, value in zip(momenta[:20], values, strict=False):
                kinematics = chyff.as_point(rows, metric="+---", helicities=helicities).kinematics()
                require(abs(value / berends_giele.yang_mills(kinematics, order) - 1) < 1e-6, helicities)
            times.append(
                best(lambda h=helicities: chyff.amplitudes(10, "yang-mills", momenta, h)).wall / EVENTS
            )
    return times


def ordered(legs: int) -> list[str]:
    cells = []
    for prime in (PRIME, None):
        point = chyff.point(legs, prime=prime)
        timing = best(lambda at=point: chyff.amplitude(legs, "yang-mills", at=at))
        if prime:
            require(timing.value == baseline.amplitude(point, range(1, legs + 1)), f"{legs} gluons")
            cells.append(seconds(best(lambda at=point: baseline.amplitude(at, range(1, legs + 1))).wall))
        cells.append(seconds(timing.wall))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--legs", type=int, nargs="+", default=[11, 12])
    options = parser.parse_args()
    all_orders, arrays = [], []
    baseline.library()
    with targets() as environments:
        for legs in options.legs:
            progress(f"all numerators, {legs} legs")
            slow = once(lambda n=legs: baseline.numerators(chyff.point(n, prime=PRIME)))
            for name, environment in environments.items():
                with patch.dict(os.environ, environment):
                    one, two, wide = fresh(numerators, legs, slow.value).value
                gains = ratio(slow.wall, one), ratio(one, two), ratio(slow.wall, wide)
                all_orders.append([legs, name, seconds(slow.wall), seconds(one), *gains])
        for name, environment in environments.items():
            progress(f"ten gluons, {name}")
            with patch.dict(os.environ, environment):
                slow_point, *ours = fresh(gluons).value
            arrays.append(
                [name, seconds(slow_point), *(f"{seconds(t)}, {ratio(slow_point, t)}" for t in ours)]
            )
    with threads(1):
        largest = fresh(first_call, 13)

    print("`numerator_array` at a 50-bit prime: medians, warm. All values agree with the baseline's.\n")
    header = ["legs", "compiled for", "baseline", "one thread", "gain", "two threads gain"]
    print(table([*header, "gain at a 61-bit prime"], all_orders, left=2))
    row = [13, seconds(largest.wall), memory(largest.peak)]
    print(f"\n{table(['legs', 'cold, on one thread', 'memory'], [row])}\n")
    print(
        f"`amplitudes` at {figure(EVENTS)} collisions of ten gluons, on one thread and with its error check: "
        "the time for a point, and the gain on the baseline's modular amplitude.\n"
    )
    print(table(["compiled for", "baseline", *(f"`{h}`" for h in HELICITIES)], arrays))
    print("\nOne Yang-Mills amplitude, in a loop of calls, which reaches the kernels once they pay.\n")
    rows = [[legs, *ordered(legs)] for legs in (12, 16, 20)]
    print(table(["legs", "baseline", "at one prime", "as a fraction"], rows))


if __name__ == "__main__":
    main()
