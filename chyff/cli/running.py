"""The flags that say how a job runs, and the library keywords that they become."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from chyff.cli.flags import Seed


@dataclass
class RunFlags:
    seed: Seed = 0
    store: Annotated[
        Path | None, Option(metavar="FILE", help="Keep finished probes here; the same command then resumes.")
    ] = None

    @contextmanager
    def options(self, parallel: bool = False) -> Iterator[dict[str, Any]]:
        """`parallel` says that the job has independent pieces long enough to be worth a process each."""
        yield {"seed": self.seed, "store": self.store}
