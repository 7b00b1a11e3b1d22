"""This checkout beside a release: start-up, and one short job of each benchmark.

python -m benchmarks.against_release COMMIT                about three minutes, and the compiling of kernels
python -m benchmarks.against_release FOLDER                a checkout, whose compiled kernels are kept
python -m benchmarks.against_release FOLDER --only startup jobs --seconds 20

Each side has a process of its own, with one thread. After a first call, which is not timed and whose values
must agree, the sides take turns. The least time of each counts. The jobs are in release_jobs.py.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from benchmarks import release_jobs
from benchmarks.measure import figure, progress, ratio, seconds, table

ROOT = Path(__file__).parent.parent
FEWEST_TURNS = 3


class Run(NamedTuple):
    cpu: float
    wall: float
    digest: str


class Side(ExitStack):
    """A process that runs the jobs with the packages of one checkout."""

    def __init__(self, checkout: Path, scratch: Path) -> None:
        super().__init__()
        # Both sides keep their bytecode in the scratch folder, so that a read-only one starts no slower.
        environment = os.environ | {
            "PYTHONPATH": str(checkout),
            "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
            "PYTHONDONTWRITEBYTECODE": "",
            "CHYFF_THREADS": "1",
        }
        command, pipe = [sys.executable, "-P", release_jobs.__file__], subprocess.PIPE
        self._process = self.enter_context(
            subprocess.Popen(command, cwd=scratch, env=environment, stdin=pipe, stdout=pipe, text=True)
        )
        if not Path(found := self._answer()).is_relative_to(checkout):
            raise SystemExit(f"Python imports {found}, and not the chyff of {checkout}")

    def run(self, job: str) -> Run | None:
        """None if the job raised an error, whose traceback has gone to standard error."""
        print(job, file=self._process.stdin, flush=True)
        answer = self._answer()
        return None if answer is None else Run(*answer)

    def _answer(self) -> Any:
        assert self._process.stdout
        if not (line := self._process.stdout.readline()):
            raise SystemExit("the process of one side has ended")
        return json.loads(line)


def least_times(job: str, release: Side, checkout: Side, budget: float) -> tuple[Run, Run] | str:
    """The times of the release and of the checkout, or else the reason why there are none."""
    runs: dict[Side, list[Run]] = {release: [], checkout: []}
    turns, deadline = 0, 0.0
    while turns <= FEWEST_TURNS or time.perf_counter() < deadline:
        for side in (release, checkout) if turns % 2 else (checkout, release):
            if (run := side.run(job)) is None:
                return "it fails in the release" if side is release else "it fails in this checkout"
            runs[side].append(run)
        if not turns:
            if runs[release][0].digest != runs[checkout][0].digest:
                return "the values differ"
            deadline = time.perf_counter() + budget
        turns += 1
    old, new = (Run(*map(min, *timed[1:])) for timed in runs.values())
    return old, new


def checkout_of(release: str, scratch: Path) -> Path | None:
    """The folder of that name, or else a copy of that commit."""
    if Path(release, "chyff").is_dir():
        return Path(release).resolve()
    command = ["git", "archive", "--end-of-options", release, "chyff", "reconstruct"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        return None
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "release", filter="data")
    return scratch / "release"


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 1 if a job could not be compared."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("release", help="a commit, or the folder of a checkout")
    parser.add_argument("--only", nargs="+", metavar="WORD", help="the jobs whose names hold one of these")
    parser.add_argument("--seconds", type=float, default=4, help="how long the turns of one job go on")
    options = parser.parse_args(argv)
    for word in options.only or []:
        if not any(word in job for job in release_jobs.JOBS):
            parser.error(f"--only: no job has {word!r} in its name")
    jobs = [job for job in release_jobs.JOBS if any(word in job for word in options.only or [job])]

    rows, ratios = [], {}
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        if (folder := checkout_of(options.release, scratch)) is None:
            parser.error(f"{options.release} is neither a checkout of chyff nor a commit that git has here")
        release, checkout = (stack.enter_context(Side(path, scratch)) for path in (folder, ROOT.resolve()))
        for job in jobs:
            progress(job)
            found = least_times(job, release, checkout, options.seconds)
            if isinstance(found, str):
                rows.append([job, found, "", "", ""])
                continue
            old, new = found
            ratios[job] = new.cpu / old.cpu
            rows.append(
                [job, seconds(old.cpu), seconds(new.cpu), ratio(new.cpu, old.cpu), ratio(new.wall, old.wall)]
            )
    print(f"Processor time beside {options.release}. A ratio below 1 means that this checkout is faster.\n")
    print(table(["job", "release", "checkout", "ratio", "ratio of wall times"], rows))
    if ratios:
        worst, mean = max(ratios, key=ratios.__getitem__), geometric_mean(ratios.values())
        print(
            f"\nThe geometric mean is {figure(mean)}×, and the largest is {figure(ratios[worst])}× ({worst})."
        )
    return 0 if len(ratios) == len(jobs) else 1


if __name__ == "__main__":
    sys.exit(main())
