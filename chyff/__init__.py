"""Exact scattering amplitudes and BCJ numerators over finite fields.

Each name is imported when it is first used, so that `chyff --help` does not wait for FLINT and NumPy.
"""

import gc
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from chyff.released import MovedModules

if TYPE_CHECKING:
    from chyff import duality, integrands
    from chyff.api import (
        all_numerators,
        amplitude,
        graph_numerator,
        integral,
        klt_matrix,
        matrix,
        monomial_coefficient,
        numerator,
        numerator_array,
        point,
        propagator_matrix,
        residue,
    )
    from chyff.api.arrays import amplitudes
    from chyff.api.squares import square, squares
    from chyff.api.strings import disk_matrix
    from chyff.batch.runner import run_job
    from chyff.checking.check import NumeratorCheck, check_numerator
    from chyff.checking.comparison import Comparison, compare
    from chyff.checking.verify import verify
    from chyff.engine.solutions import Solutions
    from chyff.errors import ChyffError, InputError, LimitError, PoleError
    from chyff.isolated.residues import local_residue, residue_operator
    from chyff.kinematics.invariants import Kinematics
    from chyff.kinematics.many import Points
    from chyff.kinematics.notices import ChyffWarning
    from chyff.kinematics.point import Point
    from chyff.kinematics.rounded import RoundedPoint
    from chyff.reading.formats.event_arrays import read_events
    from chyff.reading.points import as_point
    from chyff.results.result import Result, load
    from chyff.rounded.value import RoundedValue

__version__ = "0.3.0"

sys.meta_path.append(MovedModules())

__all__ = [
    "ChyffError",
    "ChyffWarning",
    "Comparison",
    "InputError",
    "Kinematics",
    "LimitError",
    "NumeratorCheck",
    "Point",
    "Points",
    "PoleError",
    "Result",
    "RoundedPoint",
    "RoundedValue",
    "Solutions",
    "all_numerators",
    "amplitude",
    "amplitudes",
    "as_point",
    "check_numerator",
    "compare",
    "disk_matrix",
    "duality",
    "graph_numerator",
    "integral",
    "integrands",
    "klt_matrix",
    "load",
    "local_residue",
    "matrix",
    "monomial_coefficient",
    "numerator",
    "numerator_array",
    "point",
    "propagator_matrix",
    "read_events",
    "residue",
    "residue_operator",
    "run_job",
    "square",
    "squares",
    "verify",
]

# Where each name lives, if not in chyff.api.
_MODULES = {
    **dict.fromkeys(["ChyffError", "InputError", "LimitError", "PoleError"], "errors"),
    **dict.fromkeys(["local_residue", "residue_operator"], "isolated.residues"),
    **dict.fromkeys(["Comparison", "compare"], "checking.comparison"),
    "ChyffWarning": "kinematics.notices",
    "RoundedPoint": "kinematics.rounded",
    "RoundedValue": "rounded.value",
    **dict.fromkeys(["NumeratorCheck", "check_numerator"], "checking.check"),
    "Kinematics": "kinematics.invariants",
    "Point": "kinematics.point",
    "Points": "kinematics.many",
    "Result": "results.result",
    "Solutions": "engine.solutions",
    "amplitudes": "api.arrays",
    "as_point": "reading.points",
    "disk_matrix": "api.strings",
    "load": "results.result",
    "read_events": "reading.formats.event_arrays",
    "run_job": "batch.runner",
    "square": "api.squares",
    "squares": "api.squares",
    "verify": "checking.verify",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("duality", "integrands"):
            return import_module(f"chyff.{name}")
        if name not in __all__:
            raise AttributeError(f"module 'chyff' has no attribute {name!r}")
        module = f"chyff.{_MODULES.get(name, 'api')}"
        # An import makes only objects that stay, so a search for garbage meanwhile is time lost.
        if paused := module not in sys.modules and gc.isenabled():
            gc.disable()
        try:
            return getattr(import_module(module), name)
        finally:
            if paused:
                gc.enable()


def __dir__() -> list[str]:
    return list(__all__)
