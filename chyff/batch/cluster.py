"""The workers of a Dask cluster, as an executor."""

from __future__ import annotations

import os
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import suppress
from typing import Any

import chyff
from chyff import cores
from chyff.batch.processes import WorkerError
from chyff.errors import InputError

# Workers come and go while a job runs.
_SECONDS_BETWEEN_COUNTS = 2.0
_SAME_RELEASE = f"the scheduler and every worker need chyff {chyff.__version__}"


class Cluster(Executor):
    """Unlike Dask's own executor, it tells its size, and its failures are chyff's errors."""

    def __init__(self, address: str) -> None:
        if not address.strip():
            raise InputError("the scheduler's address is empty: it looks like tcp://HOST:8786")
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'chyff[cluster]'") from None
        self.address = address
        self._client = Client.__new__(Client)
        try:
            self._client.__init__(address.strip(), set_as_default=False)
        except Exception as error:
            # A client that never started would spend a minute trying to close when it is collected.
            self._client.status = "closed"
            raise WorkerError(f"cannot connect to the Dask scheduler at {address}: {error}") from None
        self._size, self._counted = 1, -_SECONDS_BETWEEN_COUNTS

    @property
    def _max_workers(self) -> int:
        """The name under which the standard executors tell their size."""
        if time.monotonic() - self._counted >= _SECONDS_BETWEEN_COUNTS:
            try:
                self._size = max(1, sum(self._client.nthreads().values()))
            except Exception as error:
                raise self._failure(error) from None
            self._counted = time.monotonic()
        return self._size

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        # As bytes, the arguments are not searched for keys, and the scheduler need not load FLINT.
        call = pickle.dumps((function, arguments, keywords))
        try:
            remote = self._client.submit(_call, chyff.__version__, call, pure=False)
        except Exception as error:
            raise self._failure(error) from None
        local: Future[Any] = Future()

        def deliver(finished: Any) -> None:
            try:
                value, error = pickle.loads(finished.result())
            except (Exception, CancelledError) as failure:
                value, error = None, self._failure(failure)
            with suppress(InvalidStateError):  # cancelled in the meantime
                local.set_result(value) if error is None else local.set_exception(error)

        # Dask drops a task, finished or not, when it is released.
        local.add_done_callback(lambda _: remote.release())
        remote.add_done_callback(deliver)
        return local

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Disconnect, which drops this job's tasks and leaves the cluster running."""
        self._client.close()

    def _failure(self, error: BaseException) -> WorkerError:
        from distributed import KilledWorker

        if isinstance(error, WorkerError):
            return error
        if isinstance(error, KilledWorker):
            return WorkerError("several Dask workers died on the same piece of work; they may lack memory")
        if self._client.status != "running" or isinstance(error, OSError | CancelledError):
            return WorkerError(f"the connection to the Dask scheduler at {self.address} was lost")
        cause = " ".join(str(error).split())[:200]
        return WorkerError(f"the Dask cluster cannot run this job ({cause}): {_SAME_RELEASE}")


def _call(version: str, call: bytes) -> bytes:
    """Runs on a worker."""
    if version != chyff.__version__:
        raise WorkerError(f"a Dask worker has chyff {chyff.__version__}, and this command is chyff {version}")
    # Dask gives each task one thread.
    os.environ.setdefault(cores.THREADS_VARIABLE, "1")
    function, arguments, keywords = pickle.loads(call)
    try:
        return pickle.dumps((function(*arguments, **keywords), None))
    except Exception as error:
        return pickle.dumps((None, error))
