"""Running independent pieces of work on an executor, for both packages.

No generator may stand between the caller and a box: it would turn the box's StopIteration into another error.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, Generic, Self, TypeVar

Progress = Callable[[str, int, int | None], None]
Label = TypeVar("Label")
T = TypeVar("T")


def check_scheduling(executor: Executor | None, progress: Progress | None) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r:.80}")
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of (stage, done, total), not {progress!r:.80}")


def workers(executor: Executor | None) -> int | None:
    """How many tasks the executor runs at once, if it tells. The standard ones do, under a private name."""
    return 1 if executor is None else getattr(executor, "_max_workers", None)


def failed(future: Future[T]) -> bool:
    return future.cancelled() or future.exception() is not None


class Calls(Generic[Label, T]):
    """The calls that are under way on an executor. Leaving cancels those that have not started."""

    def __init__(self, function: Callable[..., T], executor: Executor) -> None:
        self._function, self.executor = function, executor
        self._labels: dict[Future[T], Label] = {}

    def __len__(self) -> int:
        return len(self._labels)

    def start(self, label: Label, *arguments: Any) -> None:
        self._labels[self.executor.submit(self._function, *arguments)] = label

    def some_finished(self) -> list[tuple[Label, Future[T]]]:
        """Those that finish first, or none after a while. Results come before failures, to be stored."""
        # The timeout lets Ctrl-C through on platforms where a bare wait would block it.
        done = wait(self._labels, timeout=0.5, return_when=FIRST_COMPLETED).done
        return [(self._labels.pop(future), future) for future in sorted(done, key=failed)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for future in self._labels:
            future.cancel()


def run_all(
    function: Callable[..., T],
    tasks: Iterable[tuple[Label, tuple[Any, ...]]],
    executor: Executor | None,
    finished: Callable[[Label, T], None],
) -> None:
    """Call finished(label, function(*arguments)) for each task, in the order in which they finish.

    A task is drawn only when there is room for it: each worker has one under way, and one waiting.
    """
    if executor is None:
        for label, arguments in tasks:
            finished(label, function(*arguments))
        return
    with Calls[Label, T](function, executor) as calls:

        def collect() -> None:
            for label, future in calls.some_finished():
                finished(label, future.result())

        for label, arguments in tasks:
            calls.start(label, *arguments)
            # An executor that does not tell its size may be a large cluster.
            while len(calls) >= 2 * (workers(executor) or 64 * (os.cpu_count() or 1)):
                collect()
        while calls:
            collect()
