"""Exact rational functions and numbers from black boxes evaluated over finite fields."""

from importlib import import_module
from typing import TYPE_CHECKING

from reconstruct.errors import (
    AnsatzError,
    BudgetError,
    NotDeterministicError,
    NotRationalError,
    ReadingWarning,
    ReconstructionError,
    SingularError,
    StoreError,
)

if TYPE_CHECKING:
    from reconstruct.ansatz import LinearFit, linear_fit
    from reconstruct.field import FieldArray, random_prime
    from reconstruct.functions import rational_function
    from reconstruct.probing.boxes import pointwise
    from reconstruct.probing.scheduling import Progress
    from reconstruct.probing.store import Store
    from reconstruct.rationals import rational_numbers
    from reconstruct.results.exports import export, show
    from reconstruct.results.files import save
    from reconstruct.results.function import RationalFunction, load
    from reconstruct.results.partial import PartialFractions
    from reconstruct.sources.series import laurent
    from reconstruct.sources.solving import solve
    from reconstruct.surveying import OutputSurvey, Survey, survey
    from reconstruct.univariate.functions import univariate_functions

__version__ = "0.3.0"

__all__ = [
    "AnsatzError",
    "BudgetError",
    "FieldArray",
    "LinearFit",
    "NotDeterministicError",
    "NotRationalError",
    "OutputSurvey",
    "PartialFractions",
    "Progress",
    "RationalFunction",
    "ReadingWarning",
    "ReconstructionError",
    "SingularError",
    "Store",
    "StoreError",
    "Survey",
    "export",
    "laurent",
    "linear_fit",
    "load",
    "pointwise",
    "random_prime",
    "rational_function",
    "rational_numbers",
    "save",
    "show",
    "solve",
    "survey",
    "univariate_functions",
]

# These are loaded when first used. So `--help`, and whatever only writes a file, does not wait for NumPy.
_HOMES = {
    "ansatz": ["LinearFit", "linear_fit"],
    "field": ["FieldArray", "random_prime"],
    "functions": ["rational_function"],
    "probing.boxes": ["pointwise"],
    "probing.scheduling": ["Progress"],
    "probing.store": ["Store"],
    "rationals": ["rational_numbers"],
    "results.exports": ["export", "show"],
    "results.files": ["save"],
    "results.function": ["RationalFunction", "load"],
    "results.partial": ["PartialFractions"],
    "sources.series": ["laurent"],
    "sources.solving": ["solve"],
    "surveying": ["OutputSurvey", "Survey", "survey"],
    "univariate.functions": ["univariate_functions"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"{__name__}.{module}"), name))
            if name == module.partition(".")[0]:
                import_module(f"{__name__}.{module}")
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
