"""The compiled elimination against the plain one. CI runs this file again, compiled for AVX2."""

import random

import pytest
import sympy

from benchmarks.double_box import identities
from reconstruct import rational_function, solve
from reconstruct.sources import elimination, kernels, systems
from reconstruct.sources.kira import read_kira
from reconstruct.sources.systems import FieldPoint, LinearSystem
from tests.reconstruct.sources.test_solving import BOX, random_system


def learnt_both_ways(monkeypatch, system, wanted, point):
    """What each shows, with its tape as values at another point."""
    for limit in 10**9, 0:
        monkeypatch.setattr(systems, "_MOST_TERMS_IN_PYTHON", limit)
        learnt = system._learnt_at(point, wanted)
        values = learnt.box.tape.all_values([x + 7**20 for x in point.coordinates], 2**61 - 1)
        outputs = [values[k] for k in learnt.box.tape.outputs]
        yield learnt[1:], outputs, system._confirms(learnt, wanted, next(system.points(1)))


@pytest.mark.parametrize("seed", range(30))
def test_random_systems(seed, monkeypatch):
    """In a small prime entries vanish by chance, and both must then go the same way."""
    rng = random.Random(seed)
    for module in elimination, kernels:
        monkeypatch.setattr(module, "_SHORT", [0, 1, 2, 4, 24][seed % 5])
    monkeypatch.setattr(kernels, "_WORK", rng.choice([1, 5, 10**6]))
    equations = random_system(rng, rng.randint(2, 40), width := rng.randint(4, 50))
    system = LinearSystem(equations, {k: k for k in range(width)}, ["x", "y"])
    point = FieldPoint([7, 2**62 - 57, 2**63 - 25][seed % 3], [1 + seed % 6, 3 if seed % 3 == 0 else 3**30])
    plain, compiled = learnt_both_ways(monkeypatch, system, rng.sample(range(width), width // 2), point)
    assert plain == compiled and (plain[2] or seed % 3 == 0)


def test_the_box(monkeypatch):
    equations, integrals = BOX["system"](3, 1)
    system = LinearSystem(equations, {u: k for k, u in enumerate(integrals)}, BOX["VARIABLES"])
    wanted = range(0, len(integrals), 3)
    plain, compiled = learnt_both_ways(monkeypatch, system, wanted, next(system.points(0)))
    assert plain == compiled and plain[2]


def test_the_double_box_has_twelve_masters():
    """Eight, once its symmetries are used. A sunrise with any powers is a quotient of gamma functions."""
    system = read_kira(identities(1, 1))
    assert len(system.equations.rows.columns) > systems._MOST_TERMS_IN_PYTHON
    top, dotted, sunrise = "dbox[1,1,1,1,1,1,1,-1,0]", "dbox[0,0,2,0,0,1,1,0,0]", "dbox[0,0,1,0,0,1,1,0,0]"
    found = solve(*system, [top, dotted])
    assert len(found[top]) == 12
    d, s = sympy.symbols("d s")

    def closed(*powers):
        lines = sympy.prod(sympy.gamma(d / 2 - a) / sympy.gamma(a) for a in powers)
        return lines * sympy.gamma(sum(powers) - d) / sympy.gamma(3 * d / 2 - sum(powers)) / s ** sum(powers)

    ratio = sympy.gammasimp(closed(2, 1, 1) / closed(1, 1, 1))
    assert found[dotted] == {sunrise: rational_function(ratio, system.variables)}
