"""Decoding the text files that users write."""

from __future__ import annotations

import codecs
import errno
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from chyff.errors import InputError, LimitError

MAX_BYTES = 16 * 2**20

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPACK = "unpack it, or use gzip"
_CONVERT = "convert it to Les Houches events (.lhe), or to a table of momenta"
# How other kinds of file start, and what to do with each.
_OTHER_FORMATS = (
    (b"PK\3\4", f"not text but a zip archive; {_UNPACK}. A scan reads the points of an .npz file"),
    (b"\xfd7zXZ", f"not text but xz data; {_UNPACK}"),
    (b"BZh9", f"not text but bzip2 data; {_UNPACK}"),
    (b"\x28\xb5\x2f\xfd", f"not text but zstd data; {_UNPACK}"),
    (b"HepMC::", f"a HepMC file; {_CONVERT}, with the particles of the hard process alone"),
    (b"\x89HDF\r\n", f"an HDF5 file; {_CONVERT}, or pass its momenta as an array to chyff.amplitudes"),
    (b"root\0", f"a ROOT file; {_CONVERT}, or pass its momenta as an array to chyff.amplitudes"),
    (b"\x93NUMPY", "a NumPy file; pass numpy.load of it in Python, or write it with numpy.savetxt"),
)
_CHUNK_BYTES = 2**18


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[io.BufferedReader]:
    """The bytes of a file, unpacked if it is gzipped. What goes wrong in reading them is an InputError."""
    try:
        with ExitStack() as stack:
            try:
                stream = stack.enter_context(open(os.fspath(path), "rb"))
            except ValueError:
                raise InputError(f"cannot read {path!r}: it is not a file name") from None
            if stream.peek(2).startswith(b"\x1f\x8b"):
                stream = stack.enter_context(io.BufferedReader(_Unpacked(stream)))
            start = stream.peek(100).removeprefix(codecs.BOM_UTF8).lstrip()
            for mark, problem in _OTHER_FORMATS:
                if start.startswith(mark):
                    raise InputError(f"cannot read {path}: it is {problem}")
            yield stream
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


class _Unpacked(io.RawIOBase):
    """Gzipped bytes. All that come before a damaged place are given out before the error is."""

    def __init__(self, packed: io.BufferedReader) -> None:
        import gzip

        self._file, self._damaged = gzip.GzipFile(fileobj=packed), False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = 0
        while not self._damaged and size < len(buffer):
            try:
                data = self._file.read1(min(len(buffer) - size, 2**15))
            except (EOFError, OSError, zlib.error):
                self._damaged = True
            else:
                if not data:
                    break
                buffer[size : size + len(data)] = data
                size += len(data)
        if self._damaged and not size:
            raise OSError(errno.EIO, "its gzip data is damaged or cut short")
        return size


def read_text(path: str | os.PathLike[str], *, max_bytes: int = MAX_BYTES) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with no byte-order mark and with "\\n" for line ends."""
    with opened(path) as stream:
        return whole_text(stream, path, max_bytes)


def start_of(stream: io.BufferedReader) -> str:
    """The first few thousand characters, which stay to be read."""
    data = stream.peek(4096)
    return normalized(data.decode(_encoding(data), errors="replace"))


def whole_text(stream: io.BufferedReader, path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> str:
    data = stream.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise LimitError(f"cannot read {path}: it is larger than the limit of {max_bytes:,} bytes")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"cannot read {path}: line {line} is not {encoding.upper()} text; save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"cannot read {path}: it is not a text file")
    return normalized(text)


def read_lines(path: str | os.PathLike[str]) -> Iterator[str | None]:
    """The lines of a file of any size, decoded as by `read_text`. A line past MAX_BYTES is None.

    Bytes that are not text become U+FFFD, so that they spoil their own line and no other.
    """
    with opened(path) as stream:
        text = io.TextIOWrapper(stream, _encoding(stream.peek(200)), errors="replace")
        while line := text.readline(MAX_BYTES + 1):
            if len(line) <= MAX_BYTES:
                yield normalized(line.removesuffix("\n"))
                continue
            while line and not line.endswith("\n"):
                line = text.readline(MAX_BYTES)
            yield None


def chunks_of(stream: io.BufferedReader) -> Iterator[str]:
    """The text in pieces that are cut anywhere, decoded as by `read_lines`."""
    decoder = codecs.getincrementaldecoder(_encoding(stream.peek(200)))("replace")
    lines = io.IncrementalNewlineDecoder(decoder, translate=True)
    try:
        while data := stream.read1(_CHUNK_BYTES):
            yield lines.decode(data).replace("\ufeff", "")
    except OSError as error:
        raise InputError(f"cannot read the rest of the file: {error.strerror}") from None


def normalized(text: str) -> str:
    """The text without byte-order marks or a DOS end-of-file mark, and with "\\n" for line ends."""
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Mostly ASCII text in UTF-16 has a zero in every other byte.
    even, odd = data[0:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd) and not even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and not odd.count(0):
        return "utf-16-be"
    return "utf-8"
