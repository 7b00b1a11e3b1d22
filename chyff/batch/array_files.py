"""NumPy's files in a scan: points from an .npz archive, a block at a time, and the header of an .npy file."""

from __future__ import annotations

import hashlib
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from chyff.errors import InputError, LimitError
from chyff.reading.entries import DIRAC_SPINORS, sorted_entries
from chyff.reading.text import MAX_BYTES

_BLOCK_BYTES = 2**20
# An array with these many axes holds an entry for each point. With fewer, it holds for them all.
_AXES_WITH_POINTS = {"helicities": 2, "lk": 2, "le": 2, "loop": 2, "mass": 1, "mass_squared": 1, "prime": 1}
_AXES_WITH_POINTS |= dict.fromkeys(DIRAC_SPINORS, 2)
_MOST_BYTES_IN_FORTRAN_ORDER = 2**30
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, SyntaxError, TokenError)


class ArrayPoint(NamedTuple):
    """One point of an archive, as it is stored."""

    kind: np.dtype[Any]
    """A structure, with a field for each array that has the points first."""
    data: bytes
    common: dict[str, Any]
    """The other arrays, as lists and numbers."""
    digest: str

    def __repr__(self) -> str:
        # Stores know a point by this.
        return f"ArrayPoint({self.digest})"

    def content(self) -> dict[str, Any]:
        """As the mapping of a point file."""
        return self.common | {name: array[0].tolist() for name, array in stacked([self]).items()}


def stacked(points: Sequence[ArrayPoint]) -> dict[str, NDArray[Any]]:
    """The arrays of some points of one archive, with the points first."""
    block = np.frombuffer(b"".join(point.data for point in points), points[0].kind)
    return {name: block[name] for name in block.dtype.names or ()}


@dataclass(frozen=True)
class ArrayFile:
    """What `numpy.savez` writes. Its arrays are named as the keys of a point file are."""

    path: Path

    def __iter__(self) -> Iterator[tuple[str, ArrayPoint]]:
        with self._members() as members:
            varied = {
                name: x for name, x in members.items() if len(x.shape) >= _AXES_WITH_POINTS.get(name, 3)
            }
            if not varied.keys() - _AXES_WITH_POINTS.keys():
                raise InputError("it has no array of shape (points, legs, …), such as kk or momenta")
            if len(counts := {member.shape[0] for member in varied.values()}) > 1:
                raise InputError(f"its arrays have {' and '.join(map(str, sorted(counts)))} points")
            common = {name: x.whole().tolist() for name, x in members.items() if name not in varied}
            if not 0 < sum(member.row_bytes for member in varied.values()) <= MAX_BYTES:
                raise InputError(f"a point must take from 1 to {MAX_BYTES:,} bytes")
            kind = np.dtype([(name, member.kind, member.shape[1:]) for name, member in varied.items()])
            yield from _points(kind, varied, common, counts.pop())

    @contextmanager
    def _members(self) -> Iterator[dict[str, _Member]]:
        try:
            with ExitStack() as stack:
                archive = stack.enter_context(zipfile.ZipFile(self.path))
                names = archive.namelist()
                if others := [name for name in names if not name.endswith(".npy")]:
                    raise InputError(f"it holds {others[0]!r:.80}, so it is no .npz file: unpack it")
                if len(set(names)) < len(names):
                    raise InputError("it holds an array twice")
                members = sorted_entries(
                    {name.removesuffix(".npy"): name for name in names if name != "version.npy"}
                )
                if "version.npy" in names:
                    members["version"] = "version.npy"
                if not all(isinstance(name, str) for name in members.values()):
                    raise InputError("each array must hold all the legs, and have no leg in its name")
                yield {key: _Member(key, stack.enter_context(archive.open(x))) for key, x in members.items()}
        except InputError as error:
            raise type(error)(f"cannot read {self.path}: {error}") from None
        except _DAMAGE:
            raise InputError(f"cannot read {self.path}: the archive is damaged or cut short") from None
        except OSError as error:
            raise InputError(
                f"cannot read {self.path}: {error.strerror or 'the archive is damaged'}"
            ) from None


def _points(
    kind: np.dtype[Any], members: dict[str, _Member], common: dict[str, Any], count: int
) -> Iterator[tuple[str, ArrayPoint]]:
    size, start = kind.itemsize, hashlib.sha256(ascii((kind.descr, common)).encode())
    step = max(1, _BLOCK_BYTES // size)
    for first in range(0, count, step):
        block = np.empty(min(step, count - first), kind)
        for name, member in members.items():
            block[name] = member.rows(first, len(block))
        content = block.tobytes()
        for k in range(len(block)):
            data, digest = content[k * size : (k + 1) * size], start.copy()
            digest.update(data)
            yield f"point {first + k + 1}", ArrayPoint(kind, data, common, digest.hexdigest()[:32])
    for member in members.values():
        member.finish()


class _Member:
    """One array of an archive. Its header is data, and nothing is ever unpickled."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self._name, self._stream = name, stream
        first = npy.read_magic(stream) == (1, 0)
        header = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
        self.shape, self._fortran, self.kind = header
        if self.kind.kind not in "iufcU" or min(self.shape, default=0) < 0:
            raise InputError(f"{name} must be an array of numbers or of text, not of the type {self.kind}")
        self.row_bytes = prod(self.shape[1:]) * self.kind.itemsize
        self._all: NDArray[Any] | None = None

    def whole(self, most: int = MAX_BYTES) -> NDArray[Any]:
        if (size := prod(self.shape) * self.kind.itemsize) > most:
            raise LimitError(f"{self._name} is read whole, and is past the limit of {most:,} bytes for that")
        flat = np.frombuffer(self._stream.read(size), self.kind)
        self.finish()
        return flat.reshape(self.shape, order="F" if self._fortran else "C")

    def rows(self, first: int, count: int) -> NDArray[Any]:
        """They must be asked for in order."""
        if not self._fortran:
            flat = np.frombuffer(self._stream.read(count * self.row_bytes), self.kind)
            return flat.reshape(count, *self.shape[1:])
        if self._all is None:
            self._all = self.whole(_MOST_BYTES_IN_FORTRAN_ORDER)
        return self._all[first : first + count]

    def finish(self) -> None:
        """Reading to the end also checks the archive's checksum."""
        if self._stream.read(1):
            raise InputError(f"{self._name} is longer than its header says")


def is_archive(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return stream.read(4) in (b"PK\3\4", b"PK\5\6")
    except OSError:
        return False  # the reader of text will say why


def npy_header(kind: str, shape: tuple[int, ...]) -> bytes:
    """What comes before the entries, in C order, of an array of this dtype."""
    header = io.BytesIO()
    npy.write_array_header_1_0(header, {"descr": kind, "fortran_order": False, "shape": shape})
    return header.getvalue()
