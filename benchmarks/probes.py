"""One probe of all 517 six-leg coefficients: the lanes against FLINT, point by point."""

import os
from collections.abc import Sequence
from unittest.mock import patch

import numpy as np

import chyff
from benchmarks.matrix_algebra import MatrixAlgebra
from benchmarks.measure import PRIME, best, ratio, require, seconds, table
from chyff import cores
from chyff.algebra.punctures import Punctures
from chyff.analytic.pfaffian_form import PfaffianCoefficients
from chyff.engine.sampler import Sampler
from chyff.kinematics.invariants import momentum_coordinates

BATCH = 1024
SINGLES = 16


def main(argv: Sequence[str] | None = None) -> None:
    quantity, pairs = PfaffianCoefficients(6), momentum_coordinates(6)
    sampler = Sampler(quantity, points=10**6)
    inputs = np.random.default_rng(0).integers(PRIME, size=(len(pairs), BATCH), dtype=np.uint64)
    columns = inputs.T[:SINGLES].tolist()
    points = [chyff.Point(6, dict(zip(pairs, column, strict=True)), prime=PRIME) for column in columns]

    def matrices() -> list[list[int]]:
        return [list(map(int, quantity.values(Punctures(MatrixAlgebra(point))))) for point in points]

    def polynomials() -> list[list[int]]:
        return [sampler.single(column, PRIME) for column in columns]

    def lanes() -> np.ndarray:
        return sampler.batch(inputs, PRIME)[0]

    require(matrices() == polynomials() == lanes().T[:SINGLES].tolist(), "six-leg probes")
    times = {
        "FLINT matrices, the paper's method": best(matrices).wall / SINGLES,
        "FLINT polynomials modulo χ": best(polynomials).wall / SINGLES,
    }
    with patch.dict(os.environ, {cores.THREADS_VARIABLE: "1"}):
        times["lanes, one thread"] = best(lanes).wall / BATCH
    together = times[f"lanes, {cores.available()} threads"] = best(lanes).wall / BATCH

    print(f"One probe is all 517 coefficients at one point; the lanes take {BATCH} points at once.\n")
    rows = [(name, seconds(time), ratio(time, together)) for name, time in times.items()]
    print(table(["route", "time a probe", "against the last"], rows))


if __name__ == "__main__":
    main()
