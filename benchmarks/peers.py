"""Gluon amplitudes against seampy, sehomo and Berends-Giele recursion. A peer that is absent is skipped.

python -m benchmarks.peers --seampy PYTHON --sehomo FOLDER
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from math import factorial
from pathlib import Path
from typing import Any, NamedTuple

import chyff
from benchmarks.measure import PRIME, best, progress, ratio, require, seconds, table
from chyff.independent import berends_giele
from chyff.kinematics.sampling import random_spinors

AGREED_DIGITS = 200
SEHOMO_LEGS = 9
"""Fixed in sehomo's programs."""


class PeerError(Exception):
    """A peer did not run, so it has no time."""


class Case(NamedTuple):
    """A gluon amplitude with alternating helicities, at a four-dimensional point with integer spinors."""

    spinors: dict[str, Any]
    value: Fraction
    times: dict[str, float]


def case(legs: int) -> Case:
    progress(f"chyff and Berends-Giele, {legs} gluons")
    angles, squares = random_spinors(legs, 1, None)
    spinors = {"angles": angles, "squares": squares, "helicities": "mp" * (legs // 2) + "p" * (legs % 2)}
    rational, modular = (chyff.Point.from_spinors(**spinors, prime=prime) for prime in (None, PRIME))
    order = range(1, legs + 1)
    amplitude = partial(chyff.amplitude, legs, "yang-mills")
    jobs = {
        "chyff, duality, one prime": lambda: amplitude(at=modular, method="duality"),
        "chyff, duality, rational point": lambda: amplitude(at=rational, method="duality"),
        "chyff, recursion, one prime": lambda: amplitude(at=modular, method="recursion"),
        "chyff, recursion, rational point": lambda: amplitude(at=rational, method="recursion"),
        "Berends-Giele, one prime": lambda: int(berends_giele.yang_mills(modular.kinematics(), order)),
        "Berends-Giele, rational point": lambda: berends_giele.yang_mills(rational.kinematics(), order),
    }
    residue, value, *others = (job() for job in jobs.values())
    reduced = value.numerator * pow(value.denominator, -1, PRIME) % PRIME
    require([residue, value] * 2 == others and residue == reduced != 0, f"{legs} gluons, Berends-Giele")
    return Case(spinors, value, {name: best(job).wall for name, job in jobs.items()})


def run(command: Sequence[str | Path], cap: float, **options: Any) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=cap, check=False, **options)
    except subprocess.TimeoutExpired:
        raise PeerError(f"it was stopped after {seconds(cap)}") from None
    if done.returncode:
        progress(done.stderr)
        raise PeerError(f"it ended with status {done.returncode}")
    return str(done.stdout)


def seampy(python: str, ours: Case, cap: float) -> tuple[str, dict[str, float]]:
    """How it was run, and its times."""
    progress("seampy")
    script = Path(__file__).with_name("seampy_side.py")
    answer = json.loads(run([python, script], cap, input=json.dumps(ours.spinors)))
    # seampy's amplitude has a factor i, the Pfaffian of the matrix Ψ, and polarisations with their √2.
    legs = len(ours.spinors["helicities"])
    expected = -4 * (-1) ** (legs * (legs - 1) // 2) * ours.value
    error = abs(Fraction(answer["real"])) + abs(Fraction(answer["imaginary"]) - expected)
    require(error * 10**AGREED_DIGITS < abs(expected), "seampy")
    method = (
        f"seampy runs once at the same point, under Python {answer['python']} with {answer['digits']} digits"
        f" (mpmath's {answer['backend']} back end), without its imports and set-up. It agrees with chyff to"
        f" more than {AGREED_DIGITS} digits."
    )
    return method, {"seampy": answer["seconds"], "seampy, solving the equations only": answer["solving"]}


def sehomo(folder: Path, cap: float) -> tuple[str, dict[str, float]]:
    """How it was run, and its times, which are those that it prints."""
    progress("sehomo")
    with tempfile.TemporaryDirectory() as scratch:
        start = run([folder / "prep_ic"], cap, cwd=scratch)
        outputs = [run([folder / "run_phy"], cap, cwd=scratch) for _ in range(5)]
    solved = rf"{factorial(SEHOMO_LEGS - 3)} solutions obtained in (\S+)s"
    times = []
    for output in outputs:
        time, check = re.search(solved, output), re.search(r"CONJUGATE CHECK: (\S+)", output)
        if time and check and float(check[1]) < 1e-8:
            times.append(float(time[1]))
    steps = [re.search(pattern, start) for pattern in (r"Finished in (\S+)s", solved)]
    if not times or not all(steps):
        raise PeerError("it did not find all the solutions")
    method = (
        "sehomo only solves the equations, in double precision, at random physical points of its own: there"
        " is no amplitude to compare, so its own check of the solutions must pass. Its time is the best of"
        f" {len(times)} points, after {seconds(sum(float(step[1]) for step in steps if step))} spent once on"
        " its starting solutions."
    )
    return method, {"sehomo, solving the equations only": min(times)}


def report(ours: Case, peer: str, method: str, theirs: dict[str, float]) -> None:
    helicities = ours.spinors["helicities"].replace("m", "-").replace("p", "+")
    header = [f"{len(helicities)} gluons, `{helicities}`", "Time"]
    rows = [[name, seconds(time)] for name, time in (theirs | ours.times).items()]
    if theirs:
        reference = next(iter(theirs.values()))
        header.append(f"{peer} / this")
        for row, time in zip(rows, (theirs | ours.times).values(), strict=True):
            row.append(ratio(reference, time))
    print(f"\n{method}\n\n{table(header, rows)}")


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seampy", metavar="PYTHON", help="an interpreter with seampy, if this one has none")
    parser.add_argument("--sehomo", metavar="PATH", type=Path, help="the folder with prep_ic and run_phy")
    parser.add_argument("--legs", type=int, default=7, choices=range(4, 8), help="for seampy")
    parser.add_argument("--cap", type=float, default=120, help="seconds for one run of a peer")
    options = parser.parse_args(argv)
    if not 0 < options.cap < 1e6:
        parser.error("--cap must be a positive number of seconds")
    if options.seampy and not shutil.which(options.seampy):
        parser.error(f"--seampy: {options.seampy} is not a program")
    python = options.seampy or (sys.executable if find_spec("seampy") else None)
    folder = options.sehomo and options.sehomo.resolve()
    if folder and not all(shutil.which(folder / name) for name in ("prep_ic", "run_phy")):
        parser.error(f"--sehomo: {options.sehomo} does not hold the programs prep_ic and run_phy")

    print(
        "One colour-ordered Yang-Mills amplitude at a four-dimensional point, in-process and warm: modulo a"
        " 50-bit prime, and as an exact fraction. Berends-Giele is the plain Python recursion of"
        " `chyff.independent`, and agrees exactly."
    )
    peers = (
        ("seampy", options.legs, python, lambda ours: seampy(str(python), ours, options.cap)),
        ("sehomo", SEHOMO_LEGS, folder, lambda ours: sehomo(folder, options.cap)),
    )
    for peer, legs, place, measure in peers:
        ours = case(legs)
        try:
            if not place:
                raise PeerError(f"it was not found; give `--{peer}`")
            method, theirs = measure(ours)
        except PeerError as error:
            method, theirs = f"{peer} is skipped: {error}.", {}
            progress(method)
        report(ours, peer, method, theirs)
    return 0


if __name__ == "__main__":
    sys.exit(main())
