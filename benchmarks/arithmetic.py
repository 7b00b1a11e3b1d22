"""Where the time of the three headline jobs goes, and their modular products beside the kernels' peak.

The formulas are those of `--method duality`. The eight-leg probes run in FLINT, since loading numba would
cost more than it saves; their products are counted as the lanes would do them.
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from math import log2
from typing import Any
from unittest.mock import patch

import numpy as np

import chyff
from benchmarks.measure import PRIME, best, figure, once, seconds, table
from chyff import cores
from chyff.algebra.compiled import euclid, recurrence, ring, transforms, wiedemann
from chyff.analytic.master_form import MasterCoefficients
from chyff.analytic.pfaffian_form import PfaffianCoefficients
from chyff.engine.sampler import Sampler
from reconstruct.field.compiled import linear
from reconstruct.field.compiled.simd import WIDTH


def count_products(job: Callable[[], Any]) -> float:
    """The modular products in the kernels, which must be compiled already, from their arguments."""

    def transform(entries: int) -> float:
        return entries / 3 + entries / 2 * log2(entries / 9)

    def convolution(entries: int, size: int) -> float:
        return 2 * transform(entries) + 2 * entries + 4 * size

    def remainder(total: Any, reciprocal: Any, chi: Any, size: int, *_: Any) -> float:
        return (
            transform(len(total))
            + len(total)
            + 8 * size
            + sum(convolution(len(x), size) for x in (total, chi))
        )

    def take_term(*arguments: Any) -> float:
        degrees, _, errors, is_pivot = arguments[4:8]
        return 2 * errors.shape[1] * WIDTH * (degrees[is_pivot == 0] + 1).sum()

    costs: list[tuple[Any, str, Callable[..., float]]] = [
        (wiedemann, "_step", lambda memory, coefficients, *_: WIDTH * len(coefficients)),
        (wiedemann, "combine", lambda coefficients, *_: WIDTH * len(coefficients)),
        (recurrence, "combine", lambda coefficients, *_: WIDTH * len(coefficients)),
        (recurrence, "_take_term", take_term),
        (euclid, "euclid", lambda modulus, value, bound, p: 2 * len(modulus) * (len(modulus) - bound)),
        (linear, "scaled", lambda values, *_: len(values)),
        (linear, "matrix_product", lambda left, right, p: len(left) * right.size),
        (transforms, "forward", lambda values, length, *_: transform(3 * length)),
        (transforms, "multiply", lambda total, *_: len(total)),
        (ring, "_upper_part", lambda a, b, size, *_: transform(len(a)) + 2 * len(a) + 4 * size),
        (
            transforms,
            "backward",
            lambda total, begin, size, *_: transform(len(total)) + len(total) + 4 * size,
        ),
        (ring, "_remainder", remainder),
    ]
    counts = []

    def counting(function: Callable[..., Any], cost: Callable[..., float]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            counts.append(cost(*arguments))
            return function(*arguments)

        return call

    with ExitStack() as stack:
        for module, name, cost in costs:
            stack.enter_context(patch.object(module, name, counting(getattr(module, name), cost)))
        job()
    return sum(counts)


def peak_rate() -> float:
    """Products per second of the dot-product kernel, on data that stays in cache."""
    p, rng = linear.modulus(PRIME), np.random.default_rng(0)
    coefficients, memory = (
        linear.to_residues(rng.integers(PRIME, size=n), p) for n in (256, 2**16 + 256 * WIDTH)
    )
    starts, out = np.arange(256) * WIDTH, linear.zeros(2**16, p)
    return len(starts) * len(out) / best(lambda: linear.combine(coefficients, starts, memory, out, p)).wall


@contextmanager
def clocked(owner: Any, name: str) -> Iterator[list[float]]:
    """The time of each call of a method."""
    times, method = [], getattr(owner, name)

    def call(*arguments: Any) -> Any:
        start = time.perf_counter()
        try:
            return method(*arguments)
        finally:
            times.append(time.perf_counter() - start)

    with patch.object(owner, name, call):
        yield times


def analytic(quantity: PfaffianCoefficients | MasterCoefficients, method: str) -> tuple[float, float, float]:
    """The time, the part of it in probes, and the products of those probes as the lanes count them."""
    job, runs = partial(chyff.numerator, quantity.legs, method="duality"), []
    products = job().probes * Sampler(quantity, 1).program.products
    for _ in range(3):
        with clocked(Sampler, method) as times:
            runs.append((once(job).wall, sum(times), products))
    return min(runs)


def main(argv: Sequence[str] | None = None) -> None:
    os.environ[cores.THREADS_VARIABLE] = "1"
    every = partial(chyff.all_numerators, 10, at=chyff.point(10, prime=PRIME), method="duality")
    every()
    whole = best(every, budget=3).wall
    jobs = {
        "analytic six-leg numerator": analytic(PfaffianCoefficients(6), "batch"),
        "analytic eight-leg numerator": analytic(MasterCoefficients(8), "single"),
        "all ten-leg numerators at a point": (whole, whole, count_products(every)),
    }
    rows = [
        (
            name,
            seconds(wall),
            seconds(probing),
            figure(products / 1e9),
            figure(products / probing / 1e9),
            figure(products / wall / 1e9),
        )
        for name, (wall, probing, products) in jobs.items()
    ]
    peak = figure(peak_rate() / 1e9)
    print(f"On one thread. The kernels' peak, a dot product in cache, is {peak}×10⁹ products a second.\n")
    print(
        table(
            ["job", "time", "in probes", "products, 10⁹", "10⁹ a second in probes", "in the whole job"], rows
        )
    )


if __name__ == "__main__":
    main()
