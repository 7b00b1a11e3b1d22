"""Running independent pieces of work on an executor."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import Any, TypeVar

Progress = Callable[[str, int, int | None], None]
Result = TypeVar("Result")


def workers(executor: Executor | None) -> int | None:
    """How many tasks the executor runs at once, if it tells."""
    return 1 if executor is None else getattr(executor, "_max_workers", None)


def some_finished(futures: Iterable[Future[Result]]) -> list[Future[Result]]:
    """Those that finish first, or none after a while. Results come before failures, to be stored."""
    # The timeout lets Ctrl-C through on platforms where a bare wait would block it.
    done, _ = wait(futures, timeout=0.5, return_when=FIRST_COMPLETED)
    return sorted(done, key=lambda future: future.cancelled() or future.exception() is not None)


def completed(
    function: Callable[..., Result],
    tasks: Iterable[tuple[Any, tuple[Any, ...]]],
    executor: Executor | None,
    window: Callable[[], int],
) -> Generator[tuple[Any, Result], None, None]:
    """(label, function(*arguments)) for each (label, arguments), in the order in which they finish.

    At most `window()` tasks are under way. Closing the iterator cancels those that have not started.
    """
    tasks = iter(tasks)
    if executor is None:
        for label, arguments in tasks:
            yield label, function(*arguments)
        return
    pending: dict[Future[Result], Any] = {}
    try:
        while True:
            for label, arguments in islice(tasks, max(window() - len(pending), 0)):
                pending[executor.submit(function, *arguments)] = label
            if not pending:
                return
            for future in some_finished(pending):
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
