"""One short job for each benchmark, through the public API alone, so that any release can run it.

`benchmarks.against_release` runs this file beside each checkout. It reads the name of a job from each line
of its input, and answers with a line of JSON: the processor time, the wall time and a digest of the value.
"""

from __future__ import annotations

import hashlib
import json
import resource
import runpy
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import chyff
import reconstruct

PRIME = 2**50 - 27
FORMATS = ("text", "latex", "mathematica", "form", "python", "c")
SCAN = {"command": "amplitude", "theory": "yang-mills", "output": "rows.jsonl"}
DENSE = "((1+a+b+c+d+e)^10+2*a)/(d-b+(a*b*c*d*e)^2)"

# What is cached is the input of a job. It is made by the first call, which is not timed.
point = cache(chyff.point)
formula = cache(chyff.numerator)


def python(*words: str) -> str:
    return subprocess.run([sys.executable, *words], check=True, capture_output=True, encoding="utf-8").stdout


def command(line: str) -> str:
    return python("-m", "chyff", *line.split())


@cache
def collisions(legs: int, count: int) -> Any:
    """Two beams along z, and jets with Gaussian momenta."""
    jets = np.random.default_rng(0).normal(0, 100, (count, legs - 2, 3))
    jets[:, :, :2] -= jets[:, :, :2].mean(axis=1, keepdims=True)
    jets = np.concatenate([np.linalg.norm(jets, axis=2, keepdims=True), jets], axis=2)
    energy, z = jets[:, :, 0].sum(axis=1), jets[:, :, 3].sum(axis=1)
    beams = [np.outer((energy + sign * z) / 2, [-1, 0, 0, -sign])[:, None] for sign in (1, -1)]
    return np.concatenate([*beams, jets], axis=1)


def rounded(legs: int) -> Any:
    helicities = "--" + "+" * (legs - 2)
    return chyff.amplitude(
        legs, "yang-mills", at=collisions(legs, 1)[0], metric="+---", helicities=helicities
    )


def gluons(legs: int, prime: int | None = PRIME, method: str = "auto") -> Any:
    return chyff.amplitude(legs, "yang-mills", at=point(legs, prime=prime), method=method)


def scan(dry_run: bool = False, **keys: Any) -> str:
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job.toml")
        job.write_text("[[task]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in (SCAN | keys).items()))
        if dry_run:
            python("-m", "chyff", "run", str(job), "--dry-run")
            return ""
        chyff.run_job(job)
        return Path(folder, "rows.jsonl").read_text()


def saved_and_loaded(result: chyff.Result) -> chyff.Result:
    with tempfile.TemporaryDirectory() as folder:
        result.save(Path(folder, "result.json"))
        return chyff.load(Path(folder, "result.json"))


def stored() -> Any:
    with tempfile.TemporaryDirectory() as folder, reconstruct.Store(Path(folder, "store"), "job") as store:
        for index in range(2000):
            store.put(str(index), bytes([index % 256]) * 16_000)
        return store.get("7")


@cache
def long_text() -> str:
    return "(" + "+".join(f"{k}*x^{k % 13}*y^{k % 17}*z^{k % 7}" for k in range(1, 5000)) + ")/(x+y+z)"


@cache
def with_poles() -> Any:
    return reconstruct.rational_function("(1+x+y+z)^7/(x*y*(x+y)*(x-z)^2*(y+z+1)*(x*y+z))", [*"xyz"])


@cache
def box_system() -> tuple[Any, Any, Any]:
    example = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "one_loop_box.py"))
    return *example["system"](4, 1), example["VARIABLES"]


def many_outputs(x: Any, y: Any) -> list[Any]:
    return [(x + k * y) / ((x - k) * (y + k % 7 + 1) * (x + y + k)) for k in range(1, 301)]


# A name begins with the benchmark that the job stands for.
JOBS: dict[str, Callable[[], Any]] = {
    "startup: chyff --help": lambda: bool(command("--help")),
    "startup: chyff numerator 5": lambda: command("numerator 5"),
    "startup: chyff point 9": lambda: command(f"point 9 --prime {PRIME}"),
    "startup: loading the kernels": lambda: python(
        "-c", f"import chyff; print(chyff.numerator_array(10, at=chyff.point(10, prime={PRIME}))[0])"
    ),
    "scaling: one amplitude, 5 legs": lambda: gluons(5),
    "scaling: one amplitude, 12 legs": lambda: gluons(12),
    "recursion: all numerators, 11 legs": lambda: chyff.numerator_array(11, at=point(11, prime=PRIME)),
    # The last digits of floats may change from one release to the next, and so may partial fractions.
    "recursion: an array of ten gluons": lambda: chyff.amplitudes(
        10, "yang-mills", collisions(10, 10_000), "-+-+-+-+-+"
    )[::1000].astype(np.complex64),
    "multiplicity: duality, 9 legs": lambda: gluons(9, method="duality"),
    "processors: duality, 63-bit prime": lambda: gluons(9, 2**63 - 25, "duality"),
    "probes, arithmetic: formula by duality": lambda: chyff.numerator(6, method="duality"),
    "peers: a fraction, 8 legs": lambda: gluons(8, None, "duality"),
    "events: rounded momenta, 10 legs": lambda: rounded(10),
    "analytic: numerator, 9 legs": lambda: chyff.numerator(9),
    "analytic: galileon, 6 legs": lambda: chyff.amplitude(6, "galileon"),
    "analytic: six exports": lambda: [formula(6).export(format) for format in FORMATS],
    "analytic: save and load": lambda: saved_and_loaded(formula(6)),
    "analytic: verify": lambda: bool(chyff.verify(formula(7))),
    "analytic: compare with text": lambda: bool(chyff.compare(formula(6), str(formula(6)))),
    "local_numerators: monomials, 7 legs": lambda: chyff.numerator(7, form="local").expand(),
    "local_numerators: all, 10 legs": lambda: chyff.numerator_array(
        10, at=point(10, prime=PRIME), form="local"
    ),
    "local_numerators: all, 11 legs": lambda: chyff.numerator_array(
        11, at=point(11, prime=PRIME), form="local"
    ),
    "massive: a scalar pair, 12 legs": lambda: chyff.amplitude(
        12, "yang-mills", at=point(12, prime=PRIME, mass=3), pair="scalar"
    ),
    "against_sympy: a matrix, 5 legs": lambda: chyff.matrix(5, "1/z3"),
    "batch: modular scan, 7 legs": lambda: scan(legs=7, count=1000, prime=PRIME),
    "arrays: modular scan, 8 legs": lambda: scan(legs=8, count=2000, prime=PRIME),
    "batch: rational scan, 5 legs": lambda: scan(legs=5, count=1000),
    "estimates: a dry run": lambda: scan(dry_run=True, legs=9, count=1000),
    "store: 2,000 entries": stored,
    "reconstruction: a dense function": lambda: reconstruct.rational_function(DENSE, [*"abcde"]),
    "growth: 300 outputs": lambda: reconstruct.rational_function(many_outputs, [*"xy"]),
    "jobs: a long text": lambda: reconstruct.rational_function(long_text(), [*"xyz"]),
    "jobs: partial fractions": lambda: with_poles().apart()(3, 5, 7),
    "jobs: a linear system": lambda: reconstruct.solve(*box_system(), wanted=box_system()[1][-60:]),
    "jobs: a series": lambda: reconstruct.laurent(
        "((1 + e*(x + y^2 + x*z + 3))^20 + x)/(e*(2*e - 1)^3*(x + y + e))", [*"xyze"], "e", 1
    ),
}


def processor_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def digest(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        value = list(value.items())
    text = "".join(map(digest, value)) if isinstance(value, list | tuple) else str(value)
    return hashlib.sha256(text.encode()).hexdigest()


def main() -> None:
    print(json.dumps(chyff.__file__), flush=True)
    seen = set()
    for name in map(str.strip, sys.stdin):
        wall, cpu = time.perf_counter(), processor_time()
        try:
            value = JOBS[name]()
        except Exception:
            traceback.print_exc()
            answer = None
        else:
            cpu, wall = processor_time() - cpu, time.perf_counter() - wall
            answer = [cpu, wall, "" if name in seen else digest(value)]
            seen.add(name)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
