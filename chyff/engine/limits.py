"""The value at a special point, as the limit along random lines through it.

Where some s_I vanishes or solutions coincide, the algebra does not exist and single graphs are infinite, yet
the quantity may be finite.
"""

from __future__ import annotations

import numpy as np

from chyff.engine.lines import KinematicLine, random_kinematics, vanishing_channels
from chyff.engine.routes import Route, Words
from chyff.engine.run import Run
from chyff.errors import PoleError
from chyff.integrands.poles import Channel, Poles
from chyff.kinematics.invariants import LOOP, Kinematics

# Lines that disagree over Q agree modulo p about once in p times; this many bits must confirm a limit.
_AGREEMENT_BITS = 45


def limit(route: Route, point: Kinematics, poles: Poles | None, run: Run) -> Words:
    """The values at a point modulo a prime. A limit that is infinite or depends on the line is a pole."""
    possible = None if poles is None else sorted(poles, key=lambda channel: (len(channel), channel))
    suspects = vanishing_channels(point, possible)
    # Where no pole passes through the point, one line tells, and the polarisations can stand still.
    regular = poles is not None and not suspects
    lines = 1 if regular else 1 + -(-_AGREEMENT_BITS // point.one.modulus().bit_length())
    first = None
    for index in range(lines):
        line = KinematicLine(point, run.derived("line", index), not regular, route.channels)
        values = route.limit_on(line, poles)
        if values is None:
            raise _pole(route, point, poles, suspects, run, "the value is infinite")
        if first is not None and not np.array_equal(values, first):
            raise _pole(route, point, poles, suspects, run, "the limit depends on the direction")
        first = values
    assert first is not None
    return first


def _pole(
    route: Route, point: Kinematics, poles: Poles | None, suspects: list[Channel], run: Run, reason: str
) -> PoleError:
    if len(suspects) > (poles is not None):
        # A line that misses the point meets each true pole at a place of its own.
        seed = run.derived("elsewhere").seed
        elsewhere = random_kinematics(point.legs, point.one.modulus(), seed, route.channels, point.has_loop)
        line = KinematicLine(elsewhere, run.derived("generic line"), among=route.channels)
        suspects = route.true_poles(line, poles, suspects)
    if not suspects:
        return PoleError(f"pole: {reason} at this point, where a denominator that is no s_I vanishes")
    names = ", ".join(channel_name(channel, point.legs, brief=len(suspects) > 3) for channel in suspects)
    return PoleError(f"pole at {names}: {reason} at this point")


def channel_name(channel: Channel, legs: int, brief: bool) -> str:
    if channel[0] == LOOP:
        gluons = ",".join(map(str, channel[1:]))
        return f"s(l,{gluons}) = l·k({gluons}){f' + s({gluons})' if len(channel) > 2 else ''} = 0"
    sides = [channel, tuple(leg for leg in range(1, legs + 1) if leg not in channel)]
    listed = [f"s({','.join(map(str, side))})" for side in sides]
    short = [f"s{''.join(map(str, channel))}"] if channel[-1] < 10 else []
    spellings = [*short, *listed, f"½({'+'.join(f'k{leg}' for leg in channel)})²"]
    return " = ".join([*(spellings[:1] if brief else spellings), "0"])
