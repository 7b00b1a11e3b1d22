"""Compiled kernels on disk.

numba's own cache does not notice a change in another file, fails on a damaged entry, and keeps an index that
processes overwrite for one another. This one keeps numba's folders and its way of saving machine code. Each
kernel has one file for each signature and processor, put in place in one step, and there is no index. The
file has a checksum, a line that names the modules that the kernel came from, and the code. The checksum
covers the rest of the file, the kernel's fingerprint and the source of those modules. So a file that is
stale, cut short or damaged is never loaded: the kernel is compiled again, and the file replaced.
"""

import hashlib
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.core import config
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.serialize import dumps

from reconstruct.field.compiled.fingerprint import (
    Fingerprint,
    digest,
    own_parts,
    sources_digest,
    with_imports,
)
from reconstruct.writing.files import write_atomically

_FORMAT = 2
# The settings of numba that change the code that it makes.
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class KernelCache(NullCache):
    """What a numba dispatcher asks for compiled code. RuntimeError if no folder can be written."""

    def __init__(self, function: FunctionType, options: dict[str, Any]) -> None:
        self._function = function
        self._name = function.__qualname__
        self._options = options
        self._numba = CompileResultCacheImpl(function)

    @property
    def cache_path(self) -> str:
        return str(self._numba.locator.get_cache_path())

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        # Whatever goes wrong with a cache, compiling is the remedy.
        with suppress(Exception):
            if "<" in self._name:
                # numba tells closures apart by a count, which is repeated in another process. Loading two
                # with one count would bind both to the code of the first.
                closure = Fingerprint(own_parts(self._function)).digest
                self._function.__qualname__ = f"{self._name}_{closure[:16]}"
            content = self._path(signature, context.codegen()).read_bytes()
            names, _, code = content[32:].partition(b"\n")
            if content[:32] == self._checksum(signature, context.codegen(), names, code):
                return self._numba.rebuild(context, pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # On a full disk, the next process compiles again.
        with suppress(Exception):
            if self._numba.check_cachable(compiled):
                code = dumps(self._numba.reduce(compiled))
                names = " ".join(with_imports(Fingerprint(self._function).modules)).encode()
                checksum = self._checksum(signature, compiled.codegen, names, code)
                path = self._path(signature, compiled.codegen)
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, checksum + names + b"\n" + code)

    def _variant(self, signature: Any, codegen: Any) -> str:
        """What tells apart the files of one kernel that are good at the same time."""
        function, settings = self._function, [str(getattr(config, name, None)) for name in _SETTINGS]
        which = (
            function.__module__,
            function.__qualname__,
            Fingerprint(self._options).digest,
            _typed(signature),
        )
        return digest(_FORMAT, which, codegen.magic_tuple(), sys.implementation.cache_tag, settings)

    def _path(self, signature: Any, codegen: Any) -> Path:
        stem = f"{Path(self._function.__code__.co_filename).stem}.{self._function.__name__}"
        name = "".join(letter for letter in stem if letter not in "<>")
        return Path(self.cache_path, f"{name}.{self._variant(signature, codegen)[:20]}.nbc")

    def _checksum(self, signature: Any, codegen: Any, names: bytes, code: bytes) -> bytes:
        sources = sources_digest(names.decode().split())
        key = digest(self._variant(signature, codegen), Fingerprint(self._function).digest, names, sources)
        return hashlib.sha256(key.encode() + code).digest()


def _typed(value: Any) -> object:
    """A signature as plain data. The name of a named tuple's type does not give the order of its fields."""
    if isinstance(value, tuple):
        return [_typed(entry) for entry in value]
    return str(value), str(getattr(value, "fields", "")), _typed(tuple(getattr(value, "types", ())))
