"""Arrays of points, lists of points and boxes, against single calls that keep nothing."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import chyff
from chyff import Point, Points
from chyff.engine import kept, many, plan, values
from chyff.independent import berends_giele
from chyff.theories import THEORIES
from tests.chyff.kinematics.support import matrices, with_special_points
from tests.helpers import DATA, PRIME

WIDE = 2**63 - 25

CALLS = {
    "gluons": partial(chyff.amplitude, 5, "yang-mills", order=(1, 2, 4, 3, 5)),
    "gravity": partial(chyff.amplitude, 5, "gravity"),
    "scalars": partial(chyff.amplitude, 5, "yang-mills", pair="scalar"),
    "heavy": partial(chyff.amplitude, 5, "yang-mills", heavy=True),
    "all": partial(chyff.numerator_array, 5),
    "local": partial(chyff.numerator_array, 5, form="local"),
    "graph": partial(chyff.graph_numerator, 5, ((1, (2, 3)), 4)),
    "integral": partial(chyff.integral, 5, "PT(1,2,3,4,5)*PT(1,3,2,4,5)*s(1,2)/3"),
    "residue": partial(chyff.residue, 5, "z2/(z3-1)"),
    "matrix": partial(chyff.matrix, 5, "z2-z3"),
    "klt": partial(chyff.klt_matrix, 5),
    "coefficient": partial(chyff.monomial_coefficient, 5, "ee(1,5)*ee(2,3)*ek(4,1)"),
}


def singly(call, points):
    """What `tolist` of a masked array should give, from calls that each start afresh."""

    def value(point):
        kept._kept.cache_clear()
        try:
            found = call(at=point)
        except chyff.PoleError:
            return None
        return found.tolist() if isinstance(found, np.ndarray) else found

    return list(map(value, points))


def rows(array):
    masks = array.mask.reshape(len(array), -1)
    assert (masks.all(axis=1) == masks.any(axis=1)).all()
    return [None if mask.any() else row for row, mask in zip(array.data.tolist(), masks, strict=True)]


@pytest.fixture
def eager(monkeypatch):
    """The lanes for however few points."""
    monkeypatch.setattr(plan, "_loading", lambda kernels: -10.0)
    monkeypatch.setattr("chyff.engine.lanes._FEWEST_IN_ARRAYS", 1)


@pytest.fixture
def alone(monkeypatch):
    """The points that the lanes leave."""
    seen = []

    def counted(quantity, point, *arguments, **keywords):
        seen.append(point)
        return values.array_at(quantity, point, *arguments, **keywords)

    monkeypatch.setattr(many, "array_at", counted)
    return seen


@pytest.mark.parametrize("name", CALLS)
def test_every_call_takes_points(name, request, alone):
    listed = with_special_points(5, 6, PRIME)
    expected = singly(CALLS[name], listed)
    assert rows(CALLS[name](at=listed[:3])) == expected[:3]
    request.getfixturevalue("eager")
    alone.clear()
    found = CALLS[name](at=Points(*matrices(listed), prime=PRIME))
    assert found.dtype == np.uint64 and rows(found) == expected
    assert name == "local" or len(alone) <= 2


@pytest.mark.parametrize("theory", THEORIES)
def test_every_theory(theory):
    listed = [chyff.point(6, seed=seed, prime=PRIME) for seed in range(2)]
    call = partial(chyff.amplitude, 6, theory)
    assert rows(call(at=Points(*matrices(listed), prime=PRIME))) == singly(call, listed)


@pytest.mark.parametrize("prime", [2**20 + 7, PRIME, 2**50 + 55, WIDE])
def test_poles_and_limits_at_any_prime(prime, eager, each_method):
    pole, harmless, *generic = listed = with_special_points(6, 19, prime)
    found = chyff.amplitude(6, "yang-mills", at=Points(*matrices(listed), prime=prime))
    assert found.shape == (19,) and found.mask.tolist() == [True] + [False] * 18
    assert harmless.kinematics().kk(1, 3) == 0 == pole.kinematics().kk(1, 2)
    expected = [int(berends_giele.yang_mills(x.kinematics(), range(1, 7))) for x in (harmless, *generic)]
    assert found[1:].tolist() == expected


def test_many_pieces_on_threads(eager, monkeypatch, alone):
    monkeypatch.setattr("chyff.recursion.points._PRODUCTS_FOR_THREADS", 0)
    listed = [chyff.point(9, seed=seed, prime=PRIME) for seed in range(3)]
    picks = np.random.default_rng(0).integers(0, 3, 2500)
    found = chyff.amplitude(9, "yang-mills", at=Points(*matrices(listed), prime=PRIME)[picks])
    expected = [int(berends_giele.yang_mills(x.kinematics(), range(1, 10))) for x in listed]
    assert found.tolist() == [expected[k] for k in picks] and not alone


def test_a_list_may_mix_fields(eager):
    listed = [*with_special_points(5, 4, None), *with_special_points(5, 4, PRIME), chyff.point(5, prime=WIDE)]
    found = CALLS["all"](at=tuple(listed))
    assert found.shape == (9, 2) and rows(found) == singly(CALLS["all"], listed)
    assert [type(x) for x in found[[3, 7], 0]] == [Fraction, int]
    by_order = chyff.all_numerators(5, at=listed)
    assert by_order[1, 3, 2, 4, 5].tolist() == found[:, 1].tolist()


@pytest.mark.parametrize("prime", [None, PRIME])
def test_a_formula_takes_points(prime, eager):
    listed = with_special_points(5, 5, prime)
    at = Points(*matrices(listed), prime=prime) if prime else listed
    order = (1, 2, 4, 3, 5)
    assert rows(chyff.amplitude(5, "yang-mills").evaluate(at, order=order)) == singly(CALLS["gluons"], listed)
    assert rows(chyff.matrix(5, "z2-z3").evaluate(at)) == singly(CALLS["matrix"], listed)


def test_no_points_give_no_rows():
    nothing = Points(np.zeros((0, 5, 5), int), prime=PRIME)
    assert chyff.numerator_array(5, at=nothing).shape == chyff.numerator_array(5, at=[]).shape == (0, 2)


@pytest.mark.parametrize(
    ("at", "options", "message"),
    [
        ([chyff.point(5), chyff.point(6)], {}, r"points\[1\]: the point has 6 legs, not 5"),
        ([chyff.point(5), Point(5, chyff.point(5).kinematics().tables["kk"])], {}, r"\[1\]: .* needs polar"),
        (np.ones((2, 5, 4)), {"metric": "+---"}, "is for `chyff.amplitudes`"),
        ([chyff.as_point(DATA / "inputs/near-minus-z.txt", metric="+---")], {}, r"points\[0\]: "),
        ([{"kk": {"1,2": 3}}], {}, r"points\[0\]: "),
        ([chyff.point(5), 7], {}, r"points\[1\]: a point must be"),
        (Points(*matrices([chyff.point(6)]), prime=PRIME), {}, "has 6 legs, not 5"),
        (Points(*matrices([chyff.point(5)]), prime=PRIME), {"prime": WIDE}, "no value modulo"),
        (Points(*matrices([chyff.point(5)]), prime=PRIME), {"helicities": "--+++"}, "helicities need"),
        (Points(*matrices([chyff.point(5)]), prime=PRIME), {"mass": 3}, "mass_squared"),
        (Points(matrices([chyff.point(5)] * 2)[0], prime=PRIME), {}, "needs polarisations"),
    ],
)
def test_bad_points_are_named(at, options, message, eager):
    with pytest.raises(chyff.InputError, match=message):
        chyff.amplitude(5, "yang-mills", at=at, **options)


@pytest.mark.parametrize("prime", [None, PRIME])
def test_a_store_resumes_and_workers_change_nothing(prime, tmp_path, monkeypatch):
    monkeypatch.setattr(many, "points_together", lambda chosen: 2)
    listed, reports = with_special_points(5, 5, prime), []
    at = pickle.loads(pickle.dumps(Points(*matrices(listed), prime=prime) if prime else listed))
    with ThreadPoolExecutor(2) as pool:
        first = CALLS["all"](
            at=at, store=tmp_path / "s", executor=pool, progress=lambda *x: reports.append(x)
        )
    assert rows(first) == singly(CALLS["all"], listed) and reports[-1] == ("points", 5, 5)
    assert rows(CALLS["all"](at=at[::-1], store=tmp_path / "s")) == rows(first)[::-1]
    monkeypatch.setattr(many.ManyValues, "_piece", None)
    again = CALLS["all"](at=at, store=tmp_path / "s")
    assert rows(again) == rows(first) and again.dtype == first.dtype


@pytest.mark.parametrize("name", ["gluons", "all", "integral"])
def test_repeated_calls_move_to_the_lanes(name, monkeypatch):
    pole, harmless, *generic = listed = with_special_points(5, 4, PRIME)
    expected = singly(CALLS[name], listed)
    monkeypatch.setattr(plan, "_loading", lambda kernels: 0.0)
    for _ in range(60):
        CALLS[name](at=generic[0])
    monkeypatch.setattr(kept._kept, "cache_clear", lambda: None, raising=False)
    assert singly(CALLS[name], [pole, harmless]) == expected[:2]
    monkeypatch.setattr(values, "Evaluation", None)
    assert singly(CALLS[name], generic) == expected[2:]


def test_the_kernels_are_loaded_once_python_has_taken_as_long(monkeypatch):
    monkeypatch.setattr(plan, "sys", type("Cold", (), {"modules": {}}))
    chosen = plan.plan(chyff.subjects.commands.ask("amplitude", 10, "yang-mills").quantity)
    calls = 0
    while plan._loading("recursion.kernels.modular"):
        plan.spend(chosen)
        calls += 1
    assert 50 < calls < 200
