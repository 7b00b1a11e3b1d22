"""The regular solutions on the nodal sphere in ball arithmetic, for rounded points."""

from __future__ import annotations

import numpy as np
from flint import acb, arb

from chyff.duality.nodal import regular_count
from chyff.engine.quantities import Quantity
from chyff.engine.run import Run
from chyff.rounded.solutions import SolutionSum
from chyff.rounded.tracking import Numbers, centres, newton_step, relative, tracked

_SHIFTS = (1e-3, 1e-5, 1e-7)
_NEWTON_STEPS = 8


class RegularSolutionSum(SolutionSum):
    """Near the point all (n-1)! solutions are regular. Those whose gluons stay apart become the point's own.

    The choice needs no proof: the sum is taken only over the right number of certified, different solutions.
    """

    def __init__(self, quantity: Quantity) -> None:
        super().__init__(quantity, Run())

    def _rough(self, s: Numbers) -> Numbers | None:
        others = 1 - np.eye(len(s), len(s) + 2, 1, dtype=int)
        sizes = sorted((abs(x).mid() for x in s[others == 1]), key=arb.mid)
        for shift in _SHIFTS:
            near = tracked(s + others * (sizes[len(sizes) // 2] * acb(shift, shift / 3)), lambda *_: None)
            if near is None:
                continue
            spread = np.abs(np.log(near.astype(complex))).max(axis=1)
            x = near[np.argsort(-spread)[: regular_count(len(s) + 1)]]
            for _ in range(_NEWTON_STEPS):
                step = newton_step(s, x)
                if (change := relative(step, x).max()) < 1e-9:
                    return x
                if not change < 0.5:
                    break
                x = centres(x + step)
        return None
