"""The speed baseline, recursion.c: plain scalar C on one thread, for primes below 2^55."""

from __future__ import annotations

import ctypes
import math
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chyff import Point


@cache
def library(name: str = "recursion") -> Any:
    """A C file of this folder, compiled."""
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder) / f"{name}.so"
        source = Path(__file__).with_name(f"{name}.c")
        subprocess.run(["cc", "-O3", "-shared", "-fPIC", source, "-o", built], check=True)
        loaded = ctypes.CDLL(str(built))
    if name == "recursion":
        loaded.amplitude.restype = ctypes.c_uint64
    return loaded


@cache
def arguments(point: Point) -> tuple[int, Any, Any]:
    """Remembered, so that timing the baseline leaves out making its table of dot products."""
    n, tables = point.legs, point.kinematics().tables
    gram = (ctypes.c_uint64 * (4 * n * n))()
    for name, row, column in (("kk", -1, -1), ("ek", n - 1, -1), ("ee", n - 1, n - 1)):
        for (i, j), value in tables[name].items():
            gram[(row + i) * 2 * n + column + j] = gram[(column + j) * 2 * n + row + i] = int(value)
    return n, ctypes.c_uint64(point.prime), gram


def amplitude(point: Point, order: Sequence[int]) -> int:
    return library().amplitude(*arguments(point), (ctypes.c_int * len(order))(*(leg - 1 for leg in order)))


def numerators(point: Point) -> NDArray[np.uint64]:
    out = np.empty(math.factorial(point.legs - 3), np.uint64)
    library().numerators(*arguments(point), ctypes.c_void_p(out.ctypes.data))
    return out
