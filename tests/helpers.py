"""What several test files share."""

import gzip
import io
import random
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path

import pytest

import chyff
from chyff.cli import main
from chyff.kinematics.invariants import Kinematics, momentum_coordinates, polarization_coordinates

DATA = Path(__file__).parent / "data"
PRIME = 2**50 - 27


def cli(*arguments):
    """The exit status, standard output and standard error of one command, run in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code, out.getvalue(), err.getvalue()


def gzipped(data):
    """Without a time stamp, so that the bytes are the same on each run."""
    return gzip.compress(data, mtime=0)


@cache
def analytic_numerator(legs, form=None):
    return chyff.numerator(legs, form=form)


def small_point(legs, seed, size, prime=None):
    rng = random.Random(seed)
    momenta, polarizations = (
        [rng.randint(-size, size) for _ in names]
        for names in (momentum_coordinates(legs), polarization_coordinates(legs))
    )
    return chyff.Point(legs, **Kinematics.from_coordinates(legs, momenta, polarizations).tables, prime=prime)
