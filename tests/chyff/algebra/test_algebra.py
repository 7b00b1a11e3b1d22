"""The representations of the algebra agree with each other."""

import random

import numpy as np
import pytest
from flint import nmod

import chyff
from benchmarks.matrix_algebra import MatrixAlgebra
from chyff.algebra.lanes.program import LaneProgram
from chyff.algebra.punctures import Punctures
from chyff.analytic.master_form import MasterCoefficients
from chyff.analytic.pfaffian_form import PfaffianCoefficients
from chyff.engine.quantities import AllNumerators, Integrals, ReductionMatrix, Residue
from chyff.engine.sampler import Sampler
from chyff.engine.solutions import probe
from chyff.integrands import PT, C, Pf, PfA, PfPsi, ee, projector, s, z
from chyff.integrands.language import read_expression
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from tests.helpers import PRIME


def table(n):
    cycle = PT(range(1, n + 1))
    integrands = (
        cycle**2,
        cycle * PT(1, *range(n - 1, 1, -1), n),
        cycle * PfPsi,
        PfPsi**2,
        cycle * PfA**2 + s(1, 2) * cycle**2 / 3,
        projector(range(2, n - 1)) * PfPsi,
        cycle**2 * (z(1, 3) * z(2, n) / (z(2, 3) * z(1, n))) ** 3,
        cycle * PT(range(1, n - 1)) * Pf(n - 1, n),
        cycle * PT(range(2, n + 1)) * C(1) / ee(1, 2),
        cycle**2 * z(1, 2) * z(3, 4) / (z(1, 2) * z(3, 4) + 5 * z(1, 3) * z(2, 4)),
    )
    return [
        Integrals(n, integrands),
        Residue(n, read_expression(f"(z2 - 1)^3/(z{n - 2} + 2)/z2^2", n)),
        ReductionMatrix(n, read_expression("z2 - 3*z0", n)),
        AllNumerators(n),
        MasterCoefficients(n),
        *[PfaffianCoefficients(n)] * (n < 7),
    ]


def coordinates(point):
    tables = point.kinematics().tables
    names = [("kk", *pair) for pair in momentum_coordinates(point.legs)] + polarization_coordinates(
        point.legs
    )
    return [int(tables[name][i, j]) for name, i, j in names]


@pytest.mark.parametrize("prime", [1048583, 2**31 - 1, PRIME])
@pytest.mark.parametrize("legs", [4, 5, 6, 7])
def test_matrices_polynomials_and_lanes_agree(legs, prime):
    point = chyff.point(legs, prime=prime, seed=legs)
    matrices = Punctures(MatrixAlgebra(point))
    column = np.array([coordinates(point)], dtype=np.uint64).T
    for quantity in table(legs):
        expected = [int(value) for value in quantity.values(matrices)]
        assert any(expected)
        assert [int(value) for value in probe(quantity, point.kinematics())] == expected
        outputs, valid = LaneProgram(legs, quantity.values)(column, prime)
        assert valid.all()
        assert outputs[:, 0].tolist() == expected


def test_lanes_agree_with_flint_at_eight_legs():
    quantity = Integrals(8, (PT(range(1, 9)) * PfPsi,))
    point = chyff.point(8, prime=PRIME)
    outputs, valid = LaneProgram(8, quantity.values)(np.array([coordinates(point)], dtype=np.uint64).T, PRIME)
    assert valid.all()
    assert int(outputs[0, 0]) == chyff.amplitude(8, "yang-mills", at=point, method="recursion")


def flint_or_none(quantity, column, prime):
    try:
        return [
            int(v) for v in probe(quantity, Kinematics.from_coordinates(6, [nmod(x, prime) for x in column]))
        ]
    except ZeroDivisionError:
        return None


@pytest.mark.parametrize(
    "extremes", [(-2, -1, 1, 2, 3, 5, 7, 11), (PRIME // 2, PRIME // 2 + 1, -1, -2, -3, 9, 4)]
)
def test_a_special_point_spoils_its_own_lane_and_no_other(extremes):
    rng, quantity = random.Random(1), PfaffianCoefficients(6)
    columns = [[rng.choice(extremes) % PRIME for _ in range(9)] for _ in range(203)]
    inputs = np.array(columns, dtype=np.uint64).T
    expected = [flint_or_none(quantity, column, PRIME) for column in columns]
    assert 10 < expected.count(None) < 200

    sampler = Sampler(quantity, points=10**6)
    outputs, valid = sampler.program(inputs, PRIME)
    assert valid.any()
    assert all(outputs[:, k].tolist() == expected[k] for k in np.flatnonzero(valid))
    outputs, valid = sampler.batch(inputs, PRIME)
    assert [outputs[:, k].tolist() if valid[k] else None for k in range(len(columns))] == expected


def test_threads_do_not_change_a_batch(monkeypatch):
    program = LaneProgram(6, PfaffianCoefficients(6).values)
    inputs = np.random.default_rng(0).integers(PRIME, size=(9, 1001), dtype=np.uint64)
    together = program(inputs, PRIME)
    monkeypatch.setenv("CHYFF_THREADS", "1")
    alone = program(inputs, PRIME)
    assert together[1].all()
    assert np.array_equal(together[0], alone[0])


def test_lanes_refuse_a_prime_that_doubles_cannot_hold():
    with pytest.raises(ValueError, match="below 2"):
        LaneProgram(4, AllNumerators(4).values)(np.ones((16, 1), np.uint64), 2**61 - 1)
