"""How many threads one job may use."""

import os

THREADS_VARIABLE = "CHYFF_THREADS"


def allowed() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available() -> int:
    """CHYFF_THREADS or else OMP_NUM_THREADS, if set, and at most `allowed()`."""
    cores = allowed()
    for variable in (THREADS_VARIABLE, "OMP_NUM_THREADS"):
        text = os.environ.get(variable, "").strip()
        if text.isdecimal() and int(text) > 0:
            return min(int(text), cores)
    return cores
