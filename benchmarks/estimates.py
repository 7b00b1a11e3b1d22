"""The forecast of `chyff run --dry-run` beside the measurement, for jobs of every kind."""

from __future__ import annotations

import argparse
import json
import os
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.measure import PRIME, fresh, memory, progress, ratio, require, seconds, table

MODULAR = {"prime": PRIME}


def amplitude(legs: int, theory: str, **keys: Any) -> dict[str, Any]:
    return {"command": "amplitude", "legs": legs, "theory": theory, **keys}


def numerator(legs: int, **keys: Any) -> dict[str, Any]:
    return {"command": "numerator", "legs": legs, **keys}


SCANS = [
    amplitude(5, "yang-mills", count=20_000, **MODULAR),
    amplitude(7, "gravity", count=2000),
    amplitude(6, "yang-mills", count=3000, helicities="--+-++"),
    amplitude(20, "yang-mills", count=100, prime=2**61 - 1),
    amplitude(16, "nlsm", count=100),
    amplitude(12, "gravity", count=4, **MODULAR),
    amplitude(8, "df2", count=1000, **MODULAR),
    amplitude(10, "einstein-yang-mills", count=4, **MODULAR),
    amplitude(9, "yang-mills", count=4, method="duality"),
    numerator(10, count=3),
    numerator(9, count=4, all=True),
    numerator(12, count=1, all=True, **MODULAR),
    {"command": "integral", "legs": 7, "integrand": "PT(1,2,3,4,5,6,7)*PT(1,3,2,4,5,7,6)", "count": 2000},
    {"command": "residue", "legs": 9, "function": "z2/(z3-z4)", "count": 150, **MODULAR},
    {"command": "matrix", "legs": 7, "q": "z2-z3", "count": 20},
]
RATIO = "(z(1,3)*z(2,4)/(z(1,2)*z(3,4)))"
FORMULAS: list[dict[str, Any]] = [
    numerator(10),
    numerator(9, method="duality", format="latex"),
    numerator(9, graph="[[[1,[2,3]],[4,[5,6]]],[7,8]]"),
    numerator(9, form="local", pair="scalar"),
    numerator(6, form="symmetric", pair="vector"),
    amplitude(7, "yang-mills", method="duality"),
    amplitude(5, "conformal-gravity"),
    amplitude(7, "yang-mills-scalar", order=["1,2,3,4,5,6,7", "1,2,4,5,6"]),
    {"command": "integral", "legs": 5, "integrand": f"PT(1,2,3,4,5)^2*{RATIO}^7"},
    {"command": "integral", "legs": 7, "integrand": f"PT(1,2,3,4,5,6,7)*PT(1,2,4,3,5,7,6)*{RATIO}"},
    {"command": "integral", "legs": 6, "integrand": f"PT(1,2,3,4,5,6)*PT(1,2,4,3,5,6)/(3*{RATIO}-2)"},
    {"command": "residue", "legs": 5, "function": "z3^10/(z2-z3)^3"},
    {"command": "residue", "legs": 5, "function": "z2/(z2^2+z3+s(1,2))^2"},
    {"command": "matrix", "legs": 6, "q": "z3-z4"},
    {"command": "matrix", "legs": 5, "q": "(z2-3*z3+1)^6"},
    {
        "command": "local-residue",
        "function": "1/(1-a*x-y)",
        "ideal": "x^16+b*x^3*y^13+c*y^16, y^16+d*x^11*y^5+x^16",
        "variables": "x,y",
    },
    {
        "command": "local-residue",
        "function": "1/(1-x-2*y-z)",
        "ideal": "x^6+a*y^5*z+z^6, y^6+b*x*z^5, z^6+x^3*y^3",
        "variables": "x,y,z",
    },
]


def forecast(job: Path) -> tuple[str, float, float]:
    from chyff.batch import estimates
    from chyff.batch.runner import Job

    with Job(job, None, 0) as opened:
        (task,) = opened.tasks
        return f"{task}; {estimates.route(task)}", *estimates.forecast(task)


def run(job: Path) -> float:
    """The seconds of this process, from its start."""
    import chyff

    require(all(outcome.error is None for outcome in chyff.run_job(job)), str(job))
    return time.process_time()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["scans", "formulas"])
    only = parser.parse_args().only
    os.environ |= dict.fromkeys(["CHYFF_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    rows, ratios = [], []
    for task in SCANS * (only != "formulas") + FORMULAS * (only != "scans"):
        with tempfile.TemporaryDirectory() as folder:
            job = Path(folder) / "job.toml"
            job.write_text(
                "[[task]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in task.items()) + 'output = "out"'
            )
            name, expected, size = fresh(forecast, job).value
            taken, _, peak = fresh(run, job)
        times, sizes = (
            (seconds(expected), seconds(taken), ratio(expected, taken)),
            (memory(size), memory(peak), ratio(size, peak)),
        )
        rows.append([name.replace("*", r"\*"), *times, *sizes])
        progress(" ".join(rows[-1]))
        if taken > 1:
            ratios.append((max(expected / taken, taken / expected), max(size / peak, peak / size)))
    worst_time, worst_memory = map(max, zip(*ratios, strict=True))
    print("Each job runs in a fresh process on one thread, with its kernels in the cache.")
    print(f"The first table is for the {len(ratios)} that take over a second.\n")
    worst = [["time", f"{worst_time:.1f}×"], ["memory", f"{worst_memory:.1f}×"]]
    print(table(["forecast of", "is within"], worst), end="\n\n")
    print(table(["job and route", "forecast", "time", "ratio", "forecast", "memory", "ratio"], rows))


if __name__ == "__main__":
    main()
