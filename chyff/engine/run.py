"""How one job is run: its seed, its workers, its store and its progress."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypedDict

from chyff.errors import InputError, LimitError
from reconstruct import BudgetError, Progress, Store

PRIME_BITS = 50
"""Of the primes that chyff picks: the compiled kernels work on doubles."""

STORE_VERSION = 1
"""Of the keys and the probes that chyff puts into a store."""


class Options(TypedDict, total=False):
    """The keywords that every computation takes. None of them changes the result."""

    seed: int
    executor: Executor | None
    store: str | os.PathLike[str] | None
    progress: Progress | None


@dataclass(frozen=True)
class Run:
    seed: int = 0
    executor: Executor | None = None
    store: Store | None = None
    progress: Progress | None = None

    def derived(self, *labels: object) -> Run:
        """The run of one step, with a seed of its own. A store tells steps apart by their seeds."""
        digest = hashlib.sha256(repr((hex(self.seed), *labels)).encode()).digest()
        return Run(int.from_bytes(digest[:16]), self.executor, self.store, self.progress)

    @property
    def keywords(self) -> dict[str, Any]:
        """The same settings, as the functions of `reconstruct` take them."""
        return {"prime_bits": PRIME_BITS, **vars(self)}


@contextmanager
def running(job: str, options: Options) -> Iterator[Run]:
    """A run whose store, if it has one, is open and belongs to this job."""
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    seed, path = options.get("seed", 0), options.get("store")
    if not isinstance(seed, int | Integral):
        raise InputError(f"the seed must be an integer, not {seed!r}")
    run = Run(int(seed), options.get("executor"), None, options.get("progress"))
    store = None
    if isinstance(path, Store):  # that of a job file, whose tasks are told apart by their seeds
        run = replace(run, store=path).derived(job)
    elif path is not None:
        run = replace(run, store=(store := Store(path, f"chyff {STORE_VERSION}: {job}, seed {seed}")))
    with nullcontext() if store is None else store:
        try:
            yield run
        except BudgetError as error:
            raise LimitError(f"the result is too large: {error}") from None
