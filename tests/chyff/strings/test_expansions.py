"""Expansions in α′ at a point."""

import pickle
from fractions import Fraction
from math import prod

import numpy as np
import pytest
from flint import fmpq, fmpq_mpoly_ctx, nmod, nmod_mat

import chyff
from chyff.kinematics.precision import ball, precision
from chyff.strings import disks, expanded, machines
from chyff.strings.expanded import Expanded
from chyff.strings.machines import Balls
from chyff.strings.theories import ClosedString, DiskMatrix, OpenString
from tests.chyff.strings.helpers import gentle_point, point_with
from tests.helpers import DATA, PRIME

RING = fmpq_mpoly_ctx.get(["a", "2", "3", "5", "7", "9", "11"])
ALPHA, *ZETAS = RING.gens()
EVEN = {4: fmpq(2, 5), 6: fmpq(8, 35), 8: fmpq(24, 175), 10: fmpq(32, 385), 12: fmpq(44224, 875875)}
ZETA = dict(zip((2, 3, 5, 7, 9, 11), ZETAS, strict=True)) | {
    k: c * ZETAS[0] ** (k // 2) for k, c in EVEN.items()
}


def gammas(above, below):
    """Π Γ(1 + x)/Π Γ(1 + y) through weight 12, for Σx = Σy."""
    log = sum(
        ZETA[k] * (-ALPHA) ** k * (sum(fmpq(x) ** k for x in above) - sum(fmpq(y) ** k for y in below)) / k
        for k in range(2, 13)
    )
    total = term = RING.constant(1)
    for k in range(1, 7):
        term = RING.from_dict({m: c for m, c in (term * log / k).terms() if m[0] <= 12})
        total += term
    names = RING.names()[1:]
    return {
        "*".join(f"zeta({z})" + f"^{e}" * (e > 1) for z, e in zip(names, m[1:], strict=True) if e)
        or "1": Fraction(int(c.p), int(c.q))
        for m, c in total.terms()
    }


def test_four_legs_give_veneziano_s_and_virasoro_s_formulas():
    point = point_with(4, [2, 6])
    gluons, gravity = (chyff.amplitude(4, theory, at=point) for theory in ("yang-mills", "gravity"))
    veneziano, virasoro = gammas([-4, -12], [-16]), gammas([-1, -3, 4], [1, 3, -4])
    assert chyff.amplitude(4, "open-string", weight=12, at=point) == {
        k: gluons * x for k, x in veneziano.items()
    }
    assert chyff.amplitude(4, "closed-string", weight=12, at=point) == {
        k: gravity * x for k, x in virasoro.items()
    }


@pytest.mark.parametrize("legs", [5, 6, 7])
def test_weight_zero_is_the_field_theory(legs):
    point, order = chyff.point(legs, prime=PRIME), (2, 1, *range(3, legs + 1))
    for string, field, orders in [
        ("open-string", "yang-mills", order),
        ("z-theory", "biadjoint", [order, None]),
        ("closed-string", "gravity", None),
    ]:
        expansion = chyff.amplitude(legs, string, weight=0, orders=orders, at=point)
        assert expansion == {"1": chyff.amplitude(legs, field, orders=orders, at=point)}


@pytest.mark.parametrize(
    ("legs", "weight"),
    [(5, 10), (6, 8), (7, 6), *(pytest.param(*x, marks=pytest.mark.slow) for x in [(6, 12), (10, 8)])],
)
def test_cyclic_symmetry_and_reflection(legs, weight):
    point, order = chyff.point(legs, prime=PRIME), list(range(1, legs + 1))
    first, rotated, reflected = (
        chyff.amplitude(legs, "open-string", weight=weight, order=own, at=point)
        for own in (order, order[1:] + order[:1], order[::-1])
    )
    assert first == rotated == {key: (-1) ** legs * x % PRIME for key, x in reflected.items()}
    assert weight < 8 or first["zeta(3,5)"]
    other = [3, 1, *order[3:], 2]
    scalars = [
        chyff.amplitude(legs, "z-theory", weight=weight, orders=[order[k:] + order[:k], other], at=point)
        for k in (0, 3)
    ]
    assert scalars[0] == scalars[1] != {"1": 0}


@pytest.mark.parametrize("legs", [5, 6, 7])
def test_the_monodromy_relations_at_each_weight(legs):
    """Σ exp(iπ·2α′ k_1·k_before) A(before,1,after) = 0, as its real and its imaginary part."""
    point = chyff.point(legs, prime=PRIME, seed=1)
    kk, totals = point.kinematics().kk, {}
    for cut in range(1, legs):
        before = range(2, cut + 1)
        order = (*before, 1, *range(cut + 1, legs + 1))
        y = 2 * sum((kk(1, leg) for leg in before), nmod(0, PRIME))
        for key, value in chyff.amplitude(legs, "open-string", weight=6, order=order, at=point).items():
            factors = [factor.partition("^") for factor in key.split("*") if factor != "1"]
            powers = {int(name[5:-1]): int(power or 1) for name, _, power in factors}
            for k in range(8 - sum(z * e for z, e in powers.items())):
                term = (k % 2, powers.get(2, 0) + k // 2, powers.get(3, 0), powers.get(5, 0))
                totals[term] = totals.get(term, 0) + y**k * (-6) ** (k // 2) * value / prod(range(1, k + 1))
    complete = [x for (_, a, b, c), x in totals.items() if 2 * a + 3 * b + 5 * c <= 6]
    assert len(complete) == 16
    assert not any(complete)


@pytest.mark.parametrize(
    ("legs", "weight"), [(5, 10), (6, 8), (7, 5), pytest.param(8, 8, marks=pytest.mark.slow)]
)
def test_no_zeta_2_survives_in_a_closed_string(legs, weight):
    point = chyff.point(legs, prime=PRIME)
    expansion = chyff.amplitude(legs, "closed-string", weight=weight, at=point)
    assert {"1", "zeta(3)", "zeta(5)"} <= expansion.keys()
    assert not [key for key in expansion if "zeta(2)" in key or "," in key]


def test_at_weight_11_zeta_2_occurs_only_in_the_single_valued_zeta_3_3_5():
    expansion = chyff.amplitude(5, "closed-string", weight=11, at=chyff.point(5, prime=PRIME))
    unit = nmod(expansion["zeta(3,3,5)"], PRIME) / 2
    brown = {
        "zeta(2)*zeta(9)": unit * 90,
        "zeta(2)^2*zeta(7)": unit * 12 / 5,
        "zeta(2)^3*zeta(5)": unit * -8 / 7,
    }
    assert {key: x for key, x in expansion.items() if "zeta(2)" in key} == brown


def test_the_matrix_has_the_structure_of_the_literature():
    point = chyff.point(6, prime=PRIME)
    found = chyff.disk_matrix(6, at=point, weight=8)
    f = {key: nmod_mat(rows, PRIME) for key, rows in found.items()}
    p2, m3, m5 = f["zeta(2)"], f["zeta(3)"], f["zeta(5)"]
    assert found["1"] == np.eye(6).tolist()
    assert (f["zeta(2)*zeta(3)"], 2 * f["zeta(3)^2"], f["zeta(3)*zeta(5)"]) == (p2 * m3, m3 * m3, m5 * m3)
    assert 5 * f["zeta(3,5)"] == m5 * m3 - m3 * m5 != 0 * m3
    orders = [(1, *beta, 5, 6) for beta in [(2, 3, 4), (2, 4, 3), (3, 2, 4), (3, 4, 2), (4, 2, 3), (4, 3, 2)]]
    gluons = nmod_mat([[chyff.amplitude(6, "yang-mills", order=order, at=point)] for order in orders], PRIME)
    row = chyff.amplitude(6, "open-string", weight=5, order=orders[3], at=point)
    assert row == {key: int((f[key] * gluons)[3, 0]) for key in row}


@pytest.mark.parametrize("prime", [PRIME, 2**61 - 1])
@pytest.mark.parametrize(
    "what", [OpenString(6, ((2, 5, 1, 3, 4, 6),)), ClosedString(5), DiskMatrix(5)], ids=repr
)
def test_kernels_and_python_agree(what, prime, monkeypatch):
    quantity, point = Expanded(what.legs, what, 5), chyff.point(what.legs, prime=prime).kinematics()
    plain = quantity(point)
    monkeypatch.setattr(disks, "_BYTES", 1)
    monkeypatch.setattr(machines, "_PIECE_BYTES", 1)
    assert quantity.compiled(point).tolist() == list(map(int, plain))


@pytest.mark.parametrize("compiled", [False, True])
def test_balls_hold_the_exact_coefficients(compiled, monkeypatch):
    monkeypatch.setattr(expanded, "kernels_pay", lambda *_: compiled)
    point, quantity = gentle_point(5), Expanded(5, ClosedString(5), 5)
    exact = quantity(point.kinematics())
    with precision(256):
        found = quantity(point.kinematics().map(lambda _, __, x: ball(x)))
    with precision(1024):
        assert all(x.contains(ball(value)) and x.rad() < 1e-30 for x, value in zip(found, exact, strict=True))


@pytest.mark.parametrize("limbs", [2, 3, 4, 7])
def test_the_reciprocal_of_a_ball(limbs):
    with precision(1024):
        numbers, machine = [ball(Fraction(1, 3)), ball(Fraction(-7, 11)) * (2 + 1j), ball(0)], Balls(limbs)
        *found, infinite = machine.scalars(machine.reciprocals(machine.numbers(numbers)))
        assert all(
            x.contains(1 / y) and x.rad() < 2.0 ** (-40 * limbs)
            for x, y in zip(found, numbers[:2], strict=True)
        )
    assert not infinite.is_finite()


def test_a_point_that_is_special_only_to_a_step_gets_its_limit():
    point = point_with(6, [3, 0, 5, 7, 0, 11, 2, 13, 17])  # s13 = s24 = 0
    orders = (1, 2, 3, 4, 5, 6), (3, 4, 5, 6, 1, 2)
    first, second = (chyff.amplitude(6, "open-string", weight=3, order=order, at=point) for order in orders)
    assert first == second
    assert first["1"] == chyff.amplitude(6, "yang-mills", at=point)
    with pytest.raises(chyff.PoleError, match="pole at s12"):
        chyff.amplitude(5, "open-string", weight=2, at=point_with(5, [0, 1, 3, 5, 7]))


def test_a_rounded_point_gives_each_term_with_its_errors():
    reading = {"at": DATA / "points/jets5.txt", "metric": "+---"}
    expansion = chyff.amplitude(5, "open-string", weight=4, helicities="--+++", **reading)
    assert list(expansion) == ["1", "zeta(2)", "zeta(3)", "zeta(2)^2"]
    assert expansion["1"] == chyff.amplitude(5, "yang-mills", helicities="--+++", **reading)
    assert all(value.digits > 12 and value.rounding for value in expansion.values())
    assert chyff.amplitude(5, "open-string", weight=4, helicities="+++++", **reading) == {"1": 0}
    value = chyff.amplitude(5, "open-string", alpha_prime=1e-9, helicities="--+++", **reading)
    assert expansion.sum(1e-9) == pytest.approx(value, rel=1e-13)
    assert expansion.sum(1e-9).rounding == pytest.approx(value.rounding, rel=0.2)


def test_many_points():
    points = [gentle_point(5), point_with(5, [0, 1, 3, 5, 7]), gentle_point(5, 1)]
    many = chyff.amplitude(5, "z-theory", weight=3, at=points)
    one = chyff.amplitude(5, "z-theory", weight=3, at=points[2])
    assert {key: column[2] for key, column in many.items()} == one == pickle.loads(pickle.dumps(one))
    assert many.sum("1/7").tolist()[1:] == [None, one.sum("1/7")]
    matrices = chyff.disk_matrix(5, weight=2, at=points)
    assert matrices["zeta(2)"][1].tolist() == chyff.disk_matrix(5, weight=2, at=points[1])["zeta(2)"]
    residues = chyff.amplitude(5, "z-theory", weight=2, at=[chyff.point(5, prime=PRIME)] * 3)
    assert residues["zeta(2)"].shape == (3,)
    for modular in residues, chyff.amplitude(5, "z-theory", weight=2, at=chyff.point(5, prime=PRIME)):
        with pytest.raises(chyff.InputError, match="residues"):
            modular.sum(1)
