"""What the benchmarks share: warm timings, runs in a fresh process, and Markdown tables."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

PRIME = 2**50 - 27


class Timing(NamedTuple):
    value: Any
    wall: float
    cpu: float


class Outcome(NamedTuple):
    """A call in a fresh process. `wall` leaves out starting Python; `peak` is the process's, in bytes."""

    value: Any
    wall: float
    peak: int


def once(job: Callable[[], Any]) -> Timing:
    wall, cpu = time.perf_counter(), time.process_time()
    value = job()
    return Timing(value, time.perf_counter() - wall, time.process_time() - cpu)


def best(job: Callable[[], Any], *, budget: float = 1.0, repeats: int = 20) -> Timing:
    """The quickest of at most `repeats` runs; none starts after `budget` seconds.

    A job longer than the budget runs once, so the caller must have warmed it: checking its value does that.
    """
    deadline = time.perf_counter() + budget
    timings = [once(job)]
    while len(timings) < repeats and time.perf_counter() < deadline:
        timings.append(once(job))
    return min(timings, key=lambda timing: timing.wall)


def in_turns(jobs: Sequence[Callable[[], Any]], repeats: int = 5) -> list[float]:
    """The least processor time of each. They take turns, so a change in the machine's speed meets all."""
    rounds = [[once(job).cpu for job in jobs] for _ in range(repeats)]
    return [min(column) for column in zip(*rounds, strict=True)]


def fresh(function: Callable[..., Any], *arguments: Any, cap: float | None = None) -> Outcome | None:
    """Call a module-level function in a new interpreter. None if it was stopped after `cap` seconds.

    The clock starts when the function's module has been imported. Arguments and value must pickle.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        receiver.recv()
        if not receiver.poll(cap):
            return None
        outcome: Outcome = receiver.recv()
        process.join(timeout=5)
        return outcome
    except EOFError:
        raise SystemExit(f"{function.__name__} failed in its own process") from None
    finally:
        process.kill()
        process.join()
        receiver.close()


def _serve(sender: Connection, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    sender.send("ready")
    timing = once(lambda: function(*arguments))
    sender.send(Outcome(timing.value, timing.wall, peak_memory()))


def peak_memory() -> int:
    """This process's largest resident size so far, in bytes."""
    if sys.platform == "linux":
        # ru_maxrss would start from the parent's peak, since it survives fork and exec.
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def require(agrees: bool, what: str) -> None:
    """End the benchmark unless the sides agree: the time of a wrong answer means nothing."""
    if not agrees:
        raise SystemExit(f"{what}: the sides disagree")


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def figure(value: float) -> str:
    """Three significant digits: 0.0123, 45.6, 12,300."""
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(f'{mantissa}e{exponent}'):,.{max(0, 2 - int(exponent))}f}"


def seconds(value: float) -> str:
    if value < 0.9995e-3:
        return f"{figure(value * 1e6)} µs"
    return f"{figure(value * 1e3)} ms" if value < 0.9995 else f"{figure(value)} s"


def memory(size: float) -> str:
    """A size given in bytes."""
    return f"{size / 1e6:.0f} MB" if size < 0.9995e9 else f"{figure(size / 1e9)} GB"


def ratio(slow: float, fast: float) -> str:
    return f"{figure(slow / fast)}×"


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], *, left: int = 1) -> str:
    """A Markdown table whose first `left` columns are words, and the others figures, set to the right."""
    rule = ["---" if column < left else "--:" for column in range(len(header))]
    lines = (" | ".join(str(cell).replace("|", r"\|") for cell in row) for row in (header, rule, *rows))
    return "\n".join(f"| {line} |" for line in lines)
