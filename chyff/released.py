"""Modules of earlier releases, which programs still import and pickles still name.

Everything that exists only for their sake is here. Nothing else in chyff uses these names.
"""

from __future__ import annotations

from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED: dict[str, tuple[str, ...]] = {
    "checks": ("independent",),
    "checks.berends_giele": ("independent.berends_giele",),
    "checks.klt": ("independent.klt",),
    "comparison": ("checking.comparison",),
    "comparison.outcome": ("checking.comparison.outcome",),
    "local": ("isolated.residues",),
    "result": ("results.result",),
    "results.comparison": ("checking.comparison",),
    "results.comparison.outcome": ("checking.comparison.outcome",),
    "results.subject": ("subjects.subject",),
    "verification": ("checking.verify",),
    "verification.numerators": ("checking.check",),
    "verification.results": ("checking.verify",),
}
"""For each module that is gone, the modules that hold its names today. All are inside `chyff`."""

RENAMED = {"NumeratorSubject": "Subject", "PairSubject": "Subject"}
"""Classes of those modules that have another name today."""


class MovedModules:
    """The last finder of `sys.meta_path`, which Python asks for a module that has no file."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "chyff" or inner not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)


def _moved_name(old: str, name: str) -> object:
    name = RENAMED.get(name, name)
    for new in MOVED[old.removeprefix("chyff.")]:
        module = import_module(f"chyff.{new}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {old!r} has no attribute {name!r}")
