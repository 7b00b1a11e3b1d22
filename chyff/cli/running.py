"""The flags that say how a job runs, and the library keywords that they become."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from chyff import cores
from chyff.cli.flags import Seed
from chyff.errors import InputError


@dataclass
class RunFlags:
    seed: Seed = 0
    store: Annotated[
        Path | None, Option(metavar="FILE", help="Keep finished probes here; the same command then resumes.")
    ] = None
    workers: Annotated[
        int | None, Option(metavar="N", help="Spread the work over N processes, at most one for each core.")
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Spread the work over the Dask cluster at this address.")
    ] = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers must be at least 1, not {self.workers}")
        if self.workers is not None and self.scheduler is not None:
            raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")

    def processes(self, unasked: int = 1) -> int:
        """How many local processes to use. `unasked` is the planner's choice."""
        if self.workers is None:
            return unasked
        # Not `cores.available`: people set OMP_NUM_THREADS=1 in order to run a process on every core.
        return min(self.workers, cores.allowed())

    @contextmanager
    def options(self, unasked: int = 1) -> Iterator[Any]:
        """The library's `Options`, while the workers and the report of progress last."""
        from chyff.cli.progress import reporting

        with reporting() as progress, self._executor(unasked) as executor:
            yield {"seed": self.seed, "store": self.store, "executor": executor, "progress": progress}

    @contextmanager
    def _executor(self, unasked: int) -> Iterator[Any]:
        if self.scheduler is not None:
            import logging

            from chyff.batch.cluster import Cluster

            # Dask logs a traceback for each failure that also reaches us as an error.
            logging.disable(logging.CRITICAL)
            try:
                with Cluster(self.scheduler) as cluster:
                    yield cluster
            finally:
                logging.disable(logging.NOTSET)
        elif (count := self.processes(unasked)) > 1:
            from chyff.batch.processes import Processes

            with Processes(count) as processes:
                yield processes
        else:
            yield None
