"""Batch jobs: the gain from a second worker, the cost of the store, and the memory of long scans.

python -m benchmarks.batch            about two minutes; needs two idle cores
python -m benchmarks.batch --quick    a tenth of the points, too few for the ratios to mean much
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import chyff
from benchmarks.measure import PRIME, fresh, memory, once, progress, ratio, require, seconds, table
from chyff.batch.runner import run_job
from chyff.independent import berends_giele
from reconstruct import Store


def scan(root: Path, legs: int, **keys: Any) -> Path:
    """A job of one Yang-Mills scan, in a new folder."""
    task = {"command": "amplitude", "legs": legs, "theory": "yang-mills", "output": "rows.jsonl", **keys}
    job = Path(tempfile.mkdtemp(dir=root)) / "job.toml"
    job.write_text("[[task]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in task.items()))
    return job


def workers(root: Path, count: int) -> str:
    """The whole command, from starting Python. Each process has one thread."""
    walls, outputs = [], []
    for processes, points in ((1, 1), (1, count), (2, count)):  # the first fills numba's cache
        job = scan(root, 9, count=points, prime=PRIME, method="duality")
        words = [sys.executable, "-m", "chyff", "run", str(job), "--workers", str(processes)]
        environment = {**os.environ, "CHYFF_THREADS": "1"}
        walls.append(
            once(partial(subprocess.run, words, env=environment, check=True, capture_output=True)).wall
        )
        outputs.append((job.parent / "rows.jsonl").read_text())
    wanted = berends_giele.yang_mills(chyff.point(9, prime=PRIME).kinematics(), range(1, 10))
    require(json.loads(outputs[0])["value"] == str(wanted), "a scan and Berends-Giele recursion")
    require(outputs[1] == outputs[2], "one worker and two")
    row = [
        f"9 legs, {count:,} modular points, by duality",
        seconds(walls[1]),
        seconds(walls[2]),
        ratio(*walls[1:]),
    ]
    return table(["Scan", "One worker", "Two workers", "Gain"], [row])


def storing(job: Callable[[], Any]) -> tuple[float, float]:
    """The job's time, and the part of it spent on the store. Two whole runs differ by more than that part."""
    spent = 0.0

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            nonlocal spent
            start = time.perf_counter()
            try:
                return function(*arguments)
            finally:
                spent += time.perf_counter() - start

        return call

    with ExitStack() as stack:
        for owner, names in (
            (Store, ("__init__", "get", "put", "close")),
            (zlib, ("compress", "decompress")),
        ):
            for name in names:
                stack.enter_context(patch.object(owner, name, timed(getattr(owner, name))))
        return once(job).wall, spent


def store(root: Path, scale: int) -> str:
    chyff.amplitude(9, "yang-mills", at=chyff.point(9, prime=PRIME), method="duality")  # loads the kernels
    jobs: dict[str, Callable[[], Any]] = {}
    for legs, count, field in (
        (9, 200, "modular"),
        (9, 20, "rational"),
        (7, 2000, "modular"),
        (5, 1000, "rational"),
    ):
        job = scan(root, legs, count=count * scale, **({"prime": PRIME} if field == "modular" else {}))
        jobs[f"Scan, {legs} legs, {count * scale:,} {field} points"] = partial(run_job, job)
    legs = 9 if scale > 1 else 7
    jobs[f"Analytic numerator, {legs} legs, by duality"] = partial(
        chyff.numerator, legs, method="duality", store=root / "numerator.store"
    )
    rows = []
    for name, job in jobs.items():
        wall, spent = storing(job)
        rows.append([name, seconds(wall), seconds(spent), f"{spent / (wall - spent):.1%}"])
    return table(["Job", "Time", "In the store", "Cost"], rows)


def memories(root: Path, counts: Sequence[int]) -> str:
    peaks: dict[str, list[int]] = {"Random points, 7 legs": [], "JSON Lines file, 5 legs": []}
    for count in counts:
        points = root / f"{count}.jsonl"
        with points.open("w") as stream:
            stream.writelines(chyff.point(5, seed=seed, prime=PRIME).to_json() for seed in range(count))
        jobs = [scan(root, 7, count=count, prime=PRIME), scan(root, 5, points=str(points))]
        for found, job in zip(peaks.values(), jobs, strict=True):
            outcome = fresh(run_job, job)
            assert outcome is not None and all(outcome.value)
            found.append(outcome.peak)
    rows = [[name, *map(memory, found), ratio(found[-1], found[0])] for name, found in peaks.items()]
    return table(["Peak memory of a scan", *(f"{count:,} points" for count in counts), "Ratio"], rows)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--only", choices=["workers", "store", "memory"])
    arguments = parser.parse_args(argv)
    scale = 1 if arguments.quick else 10
    with tempfile.TemporaryDirectory() as name:
        parts: dict[str, Callable[[], str]] = {
            "workers": partial(workers, Path(name), 100 * scale),
            "store": partial(store, Path(name), scale),
            "memory": partial(memories, Path(name), (1000 * scale, 10_000 * scale)),
        }
        for part, measure in parts.items():
            if arguments.only in (None, part):
                progress(f"measuring: {part}")
                print(measure(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
