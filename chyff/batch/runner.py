"""Doing the tasks of a job file, and skipping those that are finished."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from chyff.batch.job import located, read_job
from chyff.batch.output import TaskOutput, WriteError, checksum
from chyff.batch.scanning import scan_rows
from chyff.batch.tasks import Analytic, Scan, Task
from chyff.engine.run import STORE_VERSION, Options, Run, running
from chyff.errors import InputError
from chyff.export import export_value
from chyff.files import check_writable
from chyff.results.result import Result
from chyff.results.storage import as_strings, to_json, value_to_json
from reconstruct import BudgetError, SingularError, Store


@dataclass(frozen=True)
class Outcome:
    """What became of one task. It is true if the output is written, with a value in every row."""

    output: Path
    skipped: bool = False
    """Whether an earlier run had finished it."""
    failed_rows: int = 0
    error: str | None = None
    """Why there is no output."""

    def __bool__(self) -> bool:
        return self.error is None and not self.failed_rows


def run_job(path: str | os.PathLike[str], **options: Unpack[Options]) -> list[Outcome]:
    """Do the tasks of a job file, as `chyff run` does, and say what became of each.

    The store defaults to the job file's name with ".store" added. `seed` is that of the random points of a
    task that states none. The whole file is checked first, and InputError names the task and the key at
    fault. A point without a value gets a row that says why, and counts in its outcome's `failed_rows`. A
    second run skips what is finished. docs/batch.md has the keys.

    >>> import pathlib, tempfile
    >>> task = 'command = "amplitude"\\nlegs = 5\\ntheory = "yang-mills"\\ncount = 3\\noutput = "values.csv"'
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     job = pathlib.Path(folder, "job.toml")
    ...     _ = job.write_text("[[task]]\\n" + task)
    ...     [(bool(outcome), outcome.skipped) for outcome in run_job(job) + run_job(job)]
    [(True, False), (True, True)]
    """
    with running("", {**options, "store": None}) as run, Job(path, options.get("store"), run.seed) as job:
        return list(job.outcomes(run))


class Job(ExitStack):
    """A job file that has been checked as a whole. Nothing is written until `outcomes` is called."""

    def __init__(self, path: str | os.PathLike[str], store: Any, seed: int) -> None:
        super().__init__()
        self.path = Path(path)
        self._store_path = Path(f"{self.path}.store" if store is None else store)
        self.tasks = read_job(self.path, self._store_path, seed)
        with ExitStack() as opened:
            self._store = opened.enter_context(self._open()) if self._store_path.exists() else None
            if self._store is None:
                check_writable(self._store_path)
            self.unfinished = [task for task in self.tasks if self._finished(task) is None]
            for number, task in enumerate(self.tasks, 1):
                if isinstance(task, Analytic) and task in self.unfinished:
                    with located(f"{self.path}: task {number}"), suppress(_WorkStarts):
                        task.compute(seed=seed, executor=_Rehearsal())
            self.push(opened.pop_all())

    def outcomes(self, run: Run) -> Iterator[Outcome]:
        """Do the tasks in order. One that turns out to be impossible does not hold up the rest."""
        self._store = self._store or self.enter_context(self._open())
        for task in self.tasks:
            try:
                yield self._do(task, replace(run, store=self._store, progress=_named(run, task.output.name)))
            except WriteError:
                raise
            except (InputError, BudgetError, SingularError) as error:
                yield Outcome(task.output, error=str(error))

    def _open(self) -> Store:
        # The keys hold each task's identity, so the store stays good when the job file is edited.
        return Store(self._store_path, f"chyff {STORE_VERSION}: the job file {self.path.name!a}")

    def _finished(self, task: Task) -> Outcome | None:
        """Only if the output is, byte for byte, what this very task wrote."""
        if self._store is None or (data := self._store.get(_key(task))) is None:
            return None
        record = json.loads(data)
        if record["sha256"] != checksum(task.output):
            return None
        return Outcome(task.output, skipped=True, failed_rows=record["failed_rows"])

    def _do(self, task: Task, run: Run) -> Outcome:
        assert run.store is not None and run.progress is not None
        if task not in self.unfinished and (outcome := self._finished(task)) is not None:
            return outcome
        progress = run.progress
        with TaskOutput(task.output, lambda: progress("waiting for another run", 0, None)) as draft:
            if (outcome := self._finished(task)) is not None:
                return outcome
            progress("starting", 0, None)
            if isinstance(task, Scan):
                failed = scan_rows(task, run, draft.write)
            else:
                failed = 0
                draft.write(_text(task, task.compute(**vars(run))).encode())
            run.store.put(_key(task), json.dumps({"sha256": draft.checksum, "failed_rows": failed}).encode())
            draft.publish()
        return Outcome(task.output, failed_rows=failed)


class _WorkStarts(Exception):
    pass


class _Rehearsal(Executor):
    """Ends an analytic task at its first batch of probes, by when it has passed its checks and limits."""

    def submit(self, *arguments: Any, **keywords: Any) -> Future[Any]:
        raise _WorkStarts


def _key(task: Task) -> str:
    return f"chyff/finished/{hashlib.sha256(task.identity.encode()).hexdigest()[:32]}"


def _named(run: Run, name: str) -> Callable[[str, int, int | None], None]:
    def progress(stage: str, done: int, total: int | None) -> None:
        if run.progress:
            run.progress(f"{name}: {stage}", done, total)

    return progress


def _text(task: Analytic, answer: Any) -> str:
    """What the task's command writes with -o. A local residue without parameters is a number."""
    if isinstance(answer, Result):
        return to_json(answer) if task.format == "json" else answer.export(task.format)
    if task.format == "json":
        return value_to_json(task.subject, None, as_strings(answer))
    return export_value(answer, task.format)
