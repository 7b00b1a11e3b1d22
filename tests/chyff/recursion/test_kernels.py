"""Each kernel against its plain twin."""

import random
from itertools import permutations

import numpy as np
import pytest
from flint import acb, arb, fmpq, nmod

import chyff
from chyff.kinematics.gaussian import Gaussian
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates
from chyff.kinematics.precision import ball, precision
from chyff.recursion import compiled, tape
from chyff.recursion.amplitudes import Numerators
from chyff.recursion.balls import ball_values
from chyff.recursion.gluons import Gluons
from chyff.recursion.kernels import floats, modular, orders
from chyff.recursion.points import ManyPoints
from chyff.recursion.scalars import Pions
from chyff.recursion.source import NumberSource
from chyff.theories import THEORIES
from reconstruct.field.registers import aligned_registers
from tests.helpers import PRIME, small_point

PRIMES = [1048583, 2**26 - 5, PRIME, 2**50 + 55, 2**63 - 25]


def test_the_kernels_have_the_lanes_and_operations_of_the_tape():
    assert modular.LANES == tape.LANES
    assert (floats.RECIPROCAL, floats.IS_ZERO) == (tape.RECIPROCAL, tape.IS_ZERO)


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("terms", [1, 2, 11, 12, 32])
def test_sums_of_the_largest_products_are_exact(prime, terms):
    def values(source):
        total = source.dot(*([source.ek(i, j) for j in range(terms)] for i in (1, 2)))
        return [total, source.dot([total] * 3, [total] * 3)]

    rng, recorded = random.Random(terms), tape.record(4, values)
    edges = [prime // 2, prime // 2 + 1, prime // 2 - 1, prime - 1, 0]
    rows = [
        {(i, j): edges[k % 5 if i == 1 else k // 5] for i in (1, 2) for j in range(terms)} for k in range(25)
    ]
    rows += [{key: rng.choice([*edges[:2], rng.randrange(prime)]) for key in rows[0]} for _ in range(200)]
    inputs = [[row.get(wanted.legs, int(wanted.name == "one")) for wanted in recorded.inputs] for row in rows]
    outputs = compiled.run_tape(
        recorded, np.array(inputs, np.uint64), np.empty((len(rows), 2), np.uint64), prime
    )
    totals = [sum(row[1, j] * row[2, j] for j in range(terms)) for row in rows]
    assert outputs.tolist() == [[total % prime, 3 * total**2 % prime] for total in totals]
    for k in range(25):  # one lane has a loop of its own
        lane = np.array([inputs[k]], np.uint64)
        assert (compiled.run_tape(recorded, lane, np.empty((1, 2), np.uint64), prime) == outputs[k]).all()


@pytest.mark.parametrize(("run", "size"), [(floats.run_doubles, 1), (floats.run_double_doubles, 2)])
def test_a_tape_on_complex_floats(run, size):
    def values(source):
        x, y, i = (source.input(name) for name in "xyi")
        z = source.dot([x, y], [source.one, i])
        return [source.dot([source.unary(tape.RECIPROCAL, z), source.unary(tape.IS_ZERO, y)], [x, z]), z]

    recorded, rows = tape.record(0, values), np.random.default_rng(0).standard_normal((11, 2))
    rows[3, 1] = 0
    columns = np.array([{"x": 0, "y": 1}.get(name, -1) for name, _ in recorded.inputs])
    constants = np.array([{"one": 1, "i": 1j}.get(name, 0) for name, _ in recorded.inputs], complex)
    found, registers = np.empty((11, 2), complex), aligned_registers(recorded.registers * tape.LANES * size)
    run(recorded.code, recorded.outputs, columns, constants, rows, found, registers)
    expected = [x / complex(x, y) + (x if y == 0 else 0) for x, y in rows.tolist()]
    assert found[:, 0].tolist() == pytest.approx(expected, rel=1e-14, abs=0)
    assert found[:, 1].tolist() == (rows @ [1, 1j]).tolist()


@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_terms_of_the_momentum_kernel(count):
    words = list(permutations(range(count)))
    for r in range(count):
        terms = orders.momentum_terms(np.arange(len(words)), count, r).tolist()
        for word, row in zip(words, terms, strict=True):
            sets = [sum(2**leg for leg in word[:k]) for k in range(r + 1)]
            moved = [(*word[:k], word[r], *word[k:r], *word[r + 1 :]) for k in range(r + 1)]
            assert row == [*(len(words) + word[r] * 2**count + x for x in sets), *map(words.index, moved)]


def recursions(legs):
    order = tuple(random.Random(legs).sample(range(1, legs + 1), legs))
    yield Numerators(legs, (Gluons,))
    yield Numerators(legs, (Pions,), (((1, *range(legs - 2, 1, -1), legs - 1, legs), -1),))
    yield THEORIES["born-infeld"].recursion(legs, ())
    yield THEORIES["biadjoint"].recursion(legs, (order, order[::-1]))
    yield from (THEORIES[theory].recursion(legs, (order,)) for theory in ("yang-mills", "nlsm"))


@pytest.mark.parametrize(("legs", "prime"), list(enumerate(PRIMES, 4)))
def test_one_point(legs, prime, monkeypatch):
    monkeypatch.setattr(compiled, "_TERMS_IN_A_PIECE", 1)
    kinematics = chyff.point(legs, prime=prime).kinematics()
    for recursion in recursions(legs):
        expected = list(map(int, recursion(kinematics)))
        for threads in (1, 3):
            assert compiled.compiled_values(recursion, NumberSource(kinematics), threads).tolist() == expected


@pytest.mark.parametrize("prime", [PRIME, 2**61 - 1])
def test_many_points_of_which_some_are_special(prime):
    coordinates = np.random.default_rng(0).integers(0, 9, (9 + 24 + 15, 19)) - 4
    columns = [[nmod(x, prime) for x in column] for column in coordinates.T.tolist()]
    tables = [Kinematics.from_coordinates(6, column[:9], column[9:]) for column in columns]
    points = chyff.Points._stacked(list(map(chyff.as_point, tables)))
    for recursion in recursions(6):
        outputs, valid = ManyPoints(recursion)(points)
        for point, values, good in zip(tables, outputs.tolist(), valid, strict=True):
            if good:
                assert values == list(map(int, recursion(point)))
            else:
                with pytest.raises(ZeroDivisionError):
                    recursion(point)
        assert 0 < valid.sum() < len(valid)


def test_a_vanishing_propagator_is_not_passed_over():
    source = NumberSource(small_point(8, 0, 1, PRIME).kinematics())
    with pytest.raises(ZeroDivisionError):
        compiled.compiled_values(Numerators(8, (Gluons,)), source, 2)


@pytest.mark.parametrize(("legs", "limbs"), [(4, 4), (6, 6), (8, 4)])
def test_compiled_balls_hold_the_exact_values(legs, limbs):
    rng = random.Random(legs)
    momenta, polarizations = (
        [Gaussian(*(fmpq(rng.randrange(1, 10**6), 3 * 10 ** rng.randrange(6)) for _ in "ri")) for _ in names]
        for names in (momentum_coordinates(legs), polarization_coordinates(legs))
    )
    point = Kinematics.from_coordinates(legs, momenta, polarizations)
    for recursion in list(recursions(legs))[:3]:
        with precision(1000):
            tables = point.map(lambda _, __, x: ball(x))
            for value, exact in zip(ball_values(recursion, limbs, 2, tables), recursion(tables), strict=True):
                assert value.contains(exact) and value.rel_accuracy_bits() > 45 * limbs - 80


def test_compiled_balls_carry_the_radii_of_their_inputs_and_know_a_pole():
    recursion, point = Numerators(6, (Gluons,)), chyff.point(6).kinematics()
    with precision(256):
        wide = point.map(lambda _, __, x: acb(arb(int(x), 1e-20)))
        assert all(value.rel_accuracy_bits() < 75 for value in ball_values(recursion, 4, 1, wide))
        special = small_point(6, 0, 1).kinematics().map(lambda _, __, x: acb(int(x)))
        assert not all(value.is_finite() for value in ball_values(recursion, 4, 1, special))
