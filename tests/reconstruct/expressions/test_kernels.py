"""The compiled tape against the plain one. CI runs this file again, compiled for AVX2."""

import random

import numpy as np
import pytest

from reconstruct.expressions import tape


@pytest.mark.parametrize("prime", [101, 2**50 - 27, 2**63 - 25])
def test_random_tapes(prime, monkeypatch):
    rng, writer = random.Random(prime), tape.TapeWriter()
    constants = [writer.constant(rng.randrange(-(10**20), 10**20), 3) for _ in range(8)]
    steps = [writer.variable(k) for k in range(3)]
    for k in range(200):
        a, c = (rng.choice(constants + steps[-9:]) for _ in range(2))
        steps.append(writer.step(a, rng.choice(steps), c) if k % 20 else writer.inverse(steps[-1]))
    recorded = writer.finished([steps[-1], constants[0], steps[50], steps[0]])
    points = [[rng.choice([prime - 1, rng.randrange(prime)]) for _ in range(3)] for _ in range(300)]
    monkeypatch.setattr(tape, "_BREAK_EVEN", 0)
    values, valid = recorded.run(np.array(points, np.uint64).T, prime)
    assert valid.any()
    for point, found, good in zip(points, values.T.tolist(), valid, strict=True):
        plain = recorded.all_values(point, prime)
        assert good == (plain is not None)
        assert not good or found == [plain[k] for k in recorded.outputs]
