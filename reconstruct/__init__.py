"""Exact rational functions and numbers from black boxes evaluated over finite fields."""

from .ansatz import LinearFit, linear_fit
from .boxes import pointwise
from .errors import (
    AnsatzError,
    BudgetError,
    NotDeterministicError,
    NotRationalError,
    ReconstructionError,
    SingularError,
    StoreError,
)
from .field import FieldArray, random_prime
from .functions import rational_function
from .rationals import rational_numbers
from .result import RationalFunction
from .scheduling import Progress
from .store import Store
from .univariate import univariate_functions

__all__ = [
    "AnsatzError",
    "BudgetError",
    "FieldArray",
    "LinearFit",
    "NotDeterministicError",
    "NotRationalError",
    "Progress",
    "RationalFunction",
    "ReconstructionError",
    "SingularError",
    "Store",
    "StoreError",
    "linear_fit",
    "pointwise",
    "random_prime",
    "rational_function",
    "rational_numbers",
    "univariate_functions",
]
