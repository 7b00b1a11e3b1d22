"""Where the points of a scan come from. Each source is read as it is needed, in bounded memory."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from chyff.batch.array_files import ArrayFile, ArrayPoint, is_archive
from chyff.errors import InputError
from chyff.kinematics.notices import warn
from chyff.reading.formats.detection import is_events
from chyff.reading.formats.markup import EventReader
from chyff.reading.text import MAX_BYTES, chunks_of, opened, read_lines, read_text, start_of

MAX_COUNT = 10**9

Given: TypeAlias = str | int | ArrayPoint | InputError
"""A point's text, or its seed, or its arrays, or why it could not be read."""
Entry: TypeAlias = tuple[str, Given]
"""What a row calls its point, and the point."""

_WHOLE_POINT = re.compile(r"\{.*\}|\[\s*\[.*\]\s*\]")
# A blank, a comment, a fence of Markdown, or a bracket of a JSON array that has one point a line.
_NO_POINT = re.compile(r"[\[\]]?|(?:#|//).*|```\w*")
_LINES_TO_TELL_THE_FORMAT = 1000


@dataclass(frozen=True)
class RandomPoints:
    count: int
    seed: int

    def __iter__(self) -> Iterator[Entry]:
        # No two scans with different seeds share a point, and `chyff point --seed` makes any one of them.
        first = self.seed * MAX_COUNT
        return ((f"seed {seed}", seed) for seed in range(first, first + self.count))


@dataclass(frozen=True)
class PointLines:
    path: Path

    def __iter__(self) -> Iterator[Entry]:
        for number, line in enumerate(read_lines(self.path), 1):
            if line is None:
                yield (
                    f"line {number}",
                    InputError(f"the line is longer than the limit of {MAX_BYTES:,} bytes"),
                )
            elif not _NO_POINT.fullmatch(text := line.strip().removesuffix(",")):
                yield f"line {number}", text

    def check(self) -> None:
        """One point over many lines would otherwise give a row of error for each of them."""
        texts = [_WHOLE_POINT.fullmatch(str(text)) for _, text in islice(self, _LINES_TO_TELL_THE_FORMAT)]
        if texts and not any(texts):
            raise InputError(
                f"{self.path} is not JSON Lines, with one whole point on each line, nor Les Houches events. "
                "Point files of other kinds can be given as a folder"
            )


@dataclass(frozen=True)
class PointFolder:
    path: Path

    def __iter__(self) -> Iterator[Entry]:
        try:
            names = [file.name for file in self.path.iterdir() if not _ignored(file)]
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        for name in sorted(names, key=_natural):
            yield name, self._text(name)

    def _text(self, name: str) -> str | InputError:
        file = self.path / name
        if not file.is_file():
            return InputError(f"cannot read {name}: it is not a regular file")
        try:
            return read_text(file)
        except InputError as error:
            return InputError(str(error).replace(str(file), name))  # rows do not depend on where a job lies


@dataclass(frozen=True)
class EventFile:
    """Les Houches events, plain or gzipped."""

    path: Path
    only: int | None = None
    """The number of the one event to take, counted from 1."""

    def __iter__(self) -> Iterator[Entry]:
        return self.entries(lambda note: None)

    def entries(self, tell: Callable[[str], None]) -> Iterator[Entry]:
        """At the end, `tell` hears where the file is not whole."""
        number = 0
        with opened(self.path) as stream:
            reader = EventReader(chunks_of(stream))
            try:
                for number, event in enumerate(reader, 1):
                    if self.only in (None, number):
                        yield f"event {number}", event
                    if self.only == number:
                        return
            except InputError as error:
                if not number or self.only is not None:
                    raise InputError(f"{self.path}: {error}") from None
                # The events of an archive that was cut short are still good.
                yield f"event {number + 1}", error.with_traceback(None)
        if self.only is not None:
            raise InputError(f"{self.path} has the events 1 to {number}, and no event {self.only}")
        for note in reader.notes:
            tell(f"{self.path}: {note}")


Source: TypeAlias = RandomPoints | PointLines | PointFolder | EventFile | ArrayFile


def stored_points(path: Path) -> Source:
    if path.is_dir():
        return PointFolder(path)
    if path.exists() and not path.is_file():
        raise InputError(f"cannot read {path}: points are read twice, so they must be in a file or a folder")
    if is_archive(path):
        return ArrayFile(path)
    with opened(path) as stream:
        if is_events(start_of(stream)):
            return EventFile(path)
    lines = PointLines(path)
    lines.check()
    return lines


class Tally:
    """The number of entries that have passed through, and a digest of them."""

    def __init__(self) -> None:
        self.count = 0
        self._hash = hashlib.sha256()

    def add(self, entry: Entry) -> None:
        self.count += 1
        self._hash.update(ascii(entry).encode())

    @property
    def digest(self) -> str:
        return self._hash.hexdigest()


def census(source: Source) -> tuple[int, str]:
    """How many points there are, and a digest that changes when any of them does. It warns of damage."""
    if isinstance(source, RandomPoints):
        return source.count, f"{source.count} from seed {source.seed}"
    tally = Tally()
    for entry in source.entries(warn) if isinstance(source, EventFile) else source:
        tally.add(entry)
    if not tally.count:
        raise InputError(f"there are no points in {source.path}")
    return tally.count, tally.digest


def _ignored(file: Path) -> bool:
    """Folders, hidden files, and what editors and file managers leave lying about."""
    name = file.name.lower()
    return name.startswith(".") or name.endswith("~") or name in ("thumbs.db", "desktop.ini") or file.is_dir()


def _natural(name: str) -> tuple[list[str | int], str]:
    """p2 comes before p10."""
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"([0-9]+)", name))], name
