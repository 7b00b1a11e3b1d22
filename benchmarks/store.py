"""The share of a job's time that its store takes.

    python -m benchmarks.store [--folder PATH] [--seconds 10]

Each job computes for a while and stores an entry, over and over. The share is the wall time inside the
store's calls, opening and closing included, and includes waiting for a commit that the timer has begun.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import progress, table
from reconstruct import Store

TARGET = 0.03
# CPU seconds of work for each entry, and its bytes.
JOBS = {
    "a slow probe": (0.5, 100),
    "a batch of a scan": (0.1, 100_000),
    "a prime of many numbers": (0.25, 1_000_000),
    "a quick batch of probes": (0.02, 16_000),
}


def share(folder: Path, work: float, size: int, seconds: float) -> float:
    data, count = os.urandom(size), round(seconds / work)
    start, working = time.perf_counter(), 0.0
    with Store(folder / "store", "benchmark") as store:
        for index in range(count):
            store.get(str(index))
            begun = time.perf_counter()
            end = time.thread_time() + work
            while time.thread_time() < end:
                pow(3, 2**200, 2**255 - 19)
            working += time.perf_counter() - begun
            store.put(str(index), data)
    return 1 - working / (time.perf_counter() - start)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 1 if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--folder", type=Path, default=Path(), help="on the file system to measure")
    parser.add_argument("--seconds", type=float, default=10, help="the length of each job")
    arguments = parser.parse_args(argv)
    rows, met = [], True
    for name, (work, size) in JOBS.items():
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
            found = share(Path(folder), work, size, arguments.seconds)
        if found > TARGET:
            met = False
            progress(f"{name} misses the target of {TARGET:.0%}")
        rows.append([name, f"{work} s", f"{size:,}", f"{found:.1%}"])
    print(table(["an entry is", "its work", "its bytes", "the store's share"], rows))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
