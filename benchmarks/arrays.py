"""Repeated calls, arrays of points and scans: against the C baseline, a release, and plain Python.

python -m benchmarks.arrays            about a minute, and the compiling of kernels for AVX2
python -m benchmarks.arrays FOLDER     with a checkout of 6152e07, whose compiled kernels are kept

All on one thread. The sides take turns, and the least processor time of each counts. The exit status is 1 if
a target is missed.
"""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

import chyff
from benchmarks import baseline
from benchmarks.against_release import ROOT, Side, checkout_of
from benchmarks.batch import scan
from benchmarks.measure import PRIME, fresh, in_turns, memory, once, progress, ratio, require, seconds, table
from benchmarks.processors import AVX2

RELEASE = "6152e07"
TARGETS: dict[str, dict[str, str]] = {"this processor": {}}
TARGETS |= {"AVX2": AVX2} if platform.machine().lower() in ("x86_64", "amd64") else {}
HELICITIES = ("--++++++++", "-+-+-+-+-+", "++--++++++")
EVENTS, POINTS = 100_000, 4096
# Each of release_jobs.py, with the number of points that it does and the gain that it must show.
RELEASE_JOBS = {
    "local_numerators: all, 11 legs": ("all local numerators, 11 legs", 1, 10),
    "arrays: modular scan, 8 legs": ("a scan by `count`, 8 legs", 2000, 5),
}


class Figure(NamedTuple):
    job: str
    against: str
    theirs: float
    ours: float
    gain: float
    """The least that theirs/ours may be."""


def jets(legs: int, count: int) -> NDArray[np.float64]:
    """Two beams, and jets with rapidities to 3.5 and transverse momenta from 20 to 240."""
    stream, shape = np.random.default_rng(0), (count, legs - 2)
    across = 20 * np.exp(stream.uniform(0, 2.5, shape) + 2j * np.pi * stream.uniform(0, 1, shape))
    across[:, -1] -= across.sum(axis=1)
    rapidity = stream.uniform(-3.5, 3.5, shape)
    k = np.dstack(
        [abs(across) * np.cosh(rapidity), across.real, across.imag, abs(across) * np.sinh(rapidity)]
    )
    energy, z = k[:, :, 0].sum(axis=1), k[:, :, 3].sum(axis=1)
    beams = [np.outer((energy + sign * z) / 2, [-1, 0, 0, -sign])[:, None] for sign in (1, -1)]
    return np.concatenate([*beams, k], axis=1)


def calls() -> Iterator[Figure]:
    points, order = [chyff.point(10, seed=seed, prime=PRIME) for seed in range(16)], range(1, 11)
    expected, labels = [baseline.amplitude(x, order) for x in points], np.arange(10, dtype=np.intc)
    arguments = [(*baseline.arguments(x), np.ctypeslib.as_ctypes(labels)) for x in points] * 32

    call = baseline.library().amplitude

    def plain() -> list[int]:
        return [call(*x) for x in arguments]

    def against_plain(name: str, job: Callable[[], Any], count: int, gain: float) -> Figure:
        theirs, ours = in_turns([plain, job])
        return Figure(name, "recursion.c", theirs / len(arguments), ours / count, gain)

    def repeated() -> list[Any]:
        return [chyff.amplitude(10, "yang-mills", at=x) for x in points * 32]

    require(repeated() == expected * 32, "repeated calls")
    yield against_plain("a repeated call, 10 legs", repeated, len(arguments), 1 / 3)

    small = [chyff.point(8, seed=seed, prime=PRIME) for seed in range(16)]
    sides = [
        lambda f=f: list(map(f, small))
        for f in (baseline.numerators, lambda x: chyff.numerator_array(8, at=x))
    ]
    require(np.array_equal(sides[0](), sides[1]()), "all numerators")
    for _ in range(16):  # some 200 calls repay the tape of all orders
        sides[1]()
    theirs, ours = in_turns(sides)
    yield Figure("all numerators, 8 legs", "recursion.c", theirs / len(small), ours / len(small), 1)

    gram = np.array([np.array(baseline.arguments(x)[2]).reshape(20, 20) for x in points] * (POINTS // 16))
    matrices = [x.copy() for x in (gram[:, :10, :10], gram[:, 10:, :10], gram[:, 10:, 10:])]

    def many() -> Any:
        return chyff.amplitude(10, "yang-mills", at=chyff.Points(*matrices, prime=PRIME))

    require(many().tolist() == list(islice(cycle(expected), POINTS)), "Points")
    yield against_plain("`Points`, 10 legs, with its checks", many, POINTS, 8)

    momenta = jets(10, POINTS)
    for signs in HELICITIES:
        floats = partial(chyff.amplitudes, 10, "yang-mills", momenta, signs)
        for k, value in zip(momenta[:8], floats(), strict=False):
            exact = chyff.amplitude(10, "yang-mills", at=k, metric="+---", helicities=signs)
            require(abs(value / exact - 1) < 1e-8, signs)
        yield against_plain(f"`amplitudes`, rapidities to 3.5, `{signs}`", floats, POINTS, 4)


def write_events(path: Path, count: int) -> Path:
    line = " 21 %2d 0 0 501 502 %+.10e %+.10e %+.10e %.10e 0.0000000000e+00 0. 9.\n"
    event = "<event>\n 5 1 1.0e+00 9.118e+01 7.8e-03 1.18e-01\n" + 5 * line + "</event>\n"
    status = np.broadcast_to(np.array([-1, -1, 1, 1, 1])[:, None], (count, 5, 1))
    rows = np.dstack([status, status * np.roll(jets(5, count), -1, axis=2)]).reshape(count, -1)
    with path.open("w", encoding="ascii") as file:
        file.write("<LesHouchesEvents>\n")
        file.writelines(event % tuple(row.tolist()) for row in rows)
        file.write("</LesHouchesEvents>\n")
    return path


def read_in_python(path: Path) -> None:
    """Only the four components of each particle become floats, and nothing is kept."""
    with path.open(encoding="ascii") as file:
        for line in file:
            if len(cells := line.split()) == 13:
                list(map(float, cells[6:10]))


def events(path: Path) -> tuple[float, float]:
    """The times of plain Python and of the scan. That of the scan includes loading its kernels."""
    warnings.simplefilter("ignore", chyff.ChyffWarning)
    said = {"helicities": "-+-++", "points": str(path), "columns": "numbers", "output": "rows.csv"}
    job, read = scan(path.parent, 5, accuracy=1e-8, **said), partial(read_in_python, path)
    before, scanned, after = once(read), once(lambda: chyff.run_job(job)), once(read)
    require(all(scanned.value), "the events and the mass shell")
    rows = np.loadtxt(scanned.value[0].output, delimiter=",", skiprows=1, usecols=(4, 5), max_rows=5)
    for number, row in enumerate(rows, 1):
        exact = chyff.amplitude(5, "yang-mills", at=path, event=number, helicities="-+-++")
        require(abs(complex(*row) / exact - 1) < 1e-8, f"event {number}")
    return (before.cpu + after.cpu) / 2, scanned.cpu


def all_calls() -> list[Figure]:
    return list(calls())


def warm_runs(checkout: Path, scratch: Path, turns: int) -> dict[str, tuple[str, float]]:
    """For each of the `RELEASE_JOBS`, the digest of its value and its least time after the first call."""
    found = {}
    with Side(checkout, scratch) as side:
        for job in RELEASE_JOBS:
            first, *others = (side.run(job) for _ in range(1 + turns))
            found[job] = first.digest, min(run.cpu for run in others)
    return found


def beside_release(old: dict[str, tuple[str, float]], scratch: Path) -> Iterator[Figure]:
    for job, (digest, time) in warm_runs(ROOT.resolve(), scratch, 3).items():
        require(digest == old[job][0], job)
        name, count, gain = RELEASE_JOBS[job]
        yield Figure(name, RELEASE, old[job][1] / count, time / count, gain)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("release", nargs="?", default=RELEASE, help="a commit, or the folder of a checkout")
    options, figures, peaks = parser.parse_args(argv), list[tuple[str, Figure]](), []
    grows = False
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        if (release := checkout_of(options.release, scratch)) is None:
            parser.error(f"{options.release} is neither a checkout of chyff nor a commit that git has here")
        files = [write_events(scratch / f"{count}.lhe", count) for count in (EVENTS // 10, EVENTS)]
        old = warm_runs(release, scratch, 1)
        for target, variables in TARGETS.items():
            progress(target)
            with patch.dict(os.environ, CHYFF_THREADS="1", **variables):
                found = fresh(all_calls).value
                few, many = (fresh(events, path) for path in files)
                found += beside_release(old, scratch)
            theirs, ours = (time / EVENTS for time in many.value)
            found.append(Figure(f"{EVENTS:,} events at `accuracy = 1e-8`", "reading them", theirs, ours, 0.1))
            figures += [(target, figure) for figure in found]
            peaks.append([target, memory(few.peak), memory(many.peak), ratio(many.peak, few.peak)])
            grows |= many.peak > 1.2 * few.peak
    rows = [
        [
            x.job,
            target,
            x.against,
            seconds(x.theirs),
            seconds(x.ours),
            ratio(x.theirs, x.ours),
            ratio(x.gain, 1),
        ]
        for target, x in figures
    ]
    header = ["for one point", "compiled for", "against", "its time", "chyff", "gain", "target"]
    print(table(header, rows, left=3), end="\n\n")
    print(
        table(["peak memory of the scan", f"{EVENTS // 10:,} events", f"{EVENTS:,} events", "ratio"], peaks)
    )
    return int(grows or any(x.theirs < x.gain * x.ours for _, x in figures))


if __name__ == "__main__":
    raise SystemExit(main())
