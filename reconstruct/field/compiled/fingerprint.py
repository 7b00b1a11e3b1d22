"""Digests of what goes into a compiled function: its code and constants, and its source files.

The code and the constants are taken from memory, so they are right even if a constant was computed at import,
or a file has changed since. The source files cover the overloads and operators that a module registers.
"""

import ast
import enum
import hashlib
import sys
from collections.abc import Iterator
from functools import cache, partial
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# These are known by their releases alone.
_TOOLS = frozenset({"numba", "llvmlite", "numpy", *sys.stdlib_module_names})
_PLAIN = (type(None), int, float, complex, str, bytes, range, slice, enum.Enum, np.generic, np.dtype)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class Fingerprint:
    """The digest of a value with all that it reaches, and the modules of its functions and classes."""

    def __init__(self, value: object) -> None:
        self.modules: set[str] = set()
        self._seen: dict[int, tuple[int, object]] = {}
        self.digest = digest(self._described(value, ()))

    def _described(self, value: Any, names: tuple[str, ...]) -> object:
        """As plain data. `names` are those that the code at hand uses, and so all that it can look up."""
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray):
            return value.dtype.descr, value.shape, digest(value.tobytes())
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._described(entry, names) for entry in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self._described(entry, ())) for entry in value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, value.co_varnames, self._described(value.co_consts, ())
        if isinstance(value, ModuleType):
            return value.__name__ if _is_tool(value.__name__) else self._looked_up(vars(value), names)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        if isinstance(value, FunctionType) and not _is_tool(value.__globals__.get("__name__", "")):
            names = tuple(dict.fromkeys(_names(value.__code__)))
            return self._described(own_parts(value), names), self._looked_up(value.__globals__, names)
        return self._described(self._parts(value), names)

    def _looked_up(self, namespace: dict[str, Any], names: tuple[str, ...]) -> object:
        self.modules.add(namespace.get("__name__", ""))
        # A name is spent once it has been read, so modules that hold one another do not make a loop.
        found = [name for name in names if name in namespace]
        return [
            (name, self._described(namespace[name], tuple(x for x in names if x != name))) for name in found
        ]

    def _parts(self, value: Any) -> tuple[object, ...]:
        if isinstance(value, list | dict):
            return tuple(value.items() if isinstance(value, dict) else value)
        if isinstance(value, partial):
            return value.func, value.args, value.keywords
        fields = getattr(value, "__dict__", {})
        # numba's dispatchers and intrinsics, and whatever `functools.wraps` made, hold a function.
        for field in ("py_func", "_defn", "__wrapped__"):
            if field in fields:
                return fields[field], fields.get("targetoptions"), fields.get("locals")
        kind = value if isinstance(value, type) else type(value)
        self.modules.add(kind.__module__)
        # numba's types have a `name`, and NumPy's functions a `__name__`.
        labels = fields.get("name"), getattr(value, "__name__", None), getattr(value, "_fields", None)
        return kind.__module__, kind.__qualname__, *(x for x in labels if isinstance(x, str | tuple))


def own_parts(function: FunctionType) -> tuple[object, ...]:
    """All of a function but its globals. This tells apart the closures and lambdas that share a name."""
    captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
    return function.__code__, function.__defaults__, function.__kwdefaults__, captured


def sources_digest(modules: list[str]) -> str:
    """The digest of the source files of these modules, and of the releases of their packages and numba's."""
    names = ["numba", "llvmlite", "numpy", *modules]
    releases = [getattr(sys.modules.get(_package(name)), "__dict__", {}).get("__version__") for name in names]
    return digest(releases, [hashlib.sha256(_source(sys.modules[name])).hexdigest() for name in modules])


def with_imports(modules: set[str]) -> list[str]:
    """These modules, and the loaded ones that they import at their top level, and so on.

    The imports of an installed package are not followed, unless it holds one of these modules.
    """
    own, found, waiting = set(map(_package, modules)), set(), list(modules)
    while waiting:
        name = waiting.pop()
        if name not in found and name in sys.modules and not _is_tool(name):
            found.add(name)
            folders = Path(_file(sys.modules[name])).parts
            if _package(name) in own or {"site-packages", "dist-packages"}.isdisjoint(folders):
                waiting += _imports(sys.modules[name])
    return sorted(found)


@cache
def _imports(module: ModuleType) -> list[str]:
    names = []
    for statement in ast.parse(_source(module)).body:
        for node in [] if isinstance(statement, ast.FunctionDef | ast.ClassDef) else ast.walk(statement):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name(
                    "." * node.level + (node.module or ""), module.__package__ or "__main__"
                )
                members = [f"{origin}.{alias.name}" for alias in node.names]
                names += [member if member in sys.modules else origin for member in members]
    return names


@cache
def _source(module: ModuleType) -> bytes:
    path = _file(module)
    return Path(path).read_bytes() if path.endswith(".py") else b""


def _file(module: ModuleType) -> str:
    return vars(module).get("__file__") or ""


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _package(module: str) -> str:
    return module.partition(".")[0]


def _is_tool(module: str) -> bool:
    return _package(module) in _TOOLS
