"""What every reconstruction from a black box has in common: its arguments, its primes and its retries."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple, TypedDict, TypeVar

from reconstruct.errors import BudgetError, NotRationalError, SingularError, Unlucky, UnluckyPrime
from reconstruct.field.primes import MAX_BITS, check_integer, generator, random_prime
from reconstruct.field.smooth import SmoothPrime, smooth_prime
from reconstruct.probing.boxes import Box
from reconstruct.probing.prober import Prober
from reconstruct.probing.scheduling import Progress, check_scheduling
from reconstruct.probing.store import Store, StoreLike, opened

T = TypeVar("T")

# Lifting and lattice reduction need room for a margin of safety within one prime.
LEAST_PRIME_BITS = 30
# An attempt at a rational function fails by chance about once in 2^15 times, and each next one more rarely.
_ATTEMPTS = 4
# Enough for a box that works in half of all primes, as one with a square root does, but for 1 run in 4,000.
_SINGULAR_PRIMES_IN_A_ROW = 12


class JobOptions(TypedDict, total=False):
    """For the overloads of the functions that take them. `rational_function` describes each."""

    seed: int
    prime_bits: int
    max_probes: int
    max_primes: int
    batch_size: int | None
    executor: Executor | None
    store: StoreLike
    progress: Progress | None


def read_variables(variables: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(variables, str | set | frozenset) or not isinstance(variables, Iterable):
        raise TypeError(f"variables must be a sequence of names, such as ['x', 'y'], not {variables!r}")
    names = tuple(getattr(variable, "name", variable) for variable in variables)
    for name in names:
        if not (isinstance(name, str) and name and name.isascii() and name.isprintable()):
            raise ValueError(f"the name of a variable must be printable ASCII text, not {name!r}")
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"the variable {twice[0]!r} is given twice")
    return names


class JobSettings(NamedTuple):
    """The `JobOptions` of one call, with the defaults of the public functions."""

    seed: int = 0
    prime_bits: int = 62
    max_probes: int = 1_000_000
    max_primes: int = 500
    batch_size: int | None = None
    executor: Executor | None = None
    store: StoreLike = None
    progress: Progress | None = None

    def checked_seed(self) -> int:
        """The seed, once every setting has been checked."""
        check_integer("prime_bits", self.prime_bits, LEAST_PRIME_BITS, MAX_BITS)
        check_integer("max_probes", self.max_probes, 1)
        check_integer("max_primes", self.max_primes, 1)
        if self.batch_size is not None:
            check_integer("batch_size", self.batch_size, 1)
        check_scheduling(self.executor, self.progress)
        return check_integer("seed", self.seed)

    def opened_store(self, kind: str, names: tuple[str, ...]) -> AbstractContextManager[Store | None]:
        name = f"{kind} of {list(names)} seed={self.checked_seed():x} prime_bits={self.prime_bits}"
        return opened(self.store, name)


@contextmanager
def probing(
    kind: str, box: Box, names: tuple[str, ...], job: JobSettings
) -> Iterator[tuple[Prober, "Primes"]]:
    """A prober and its primes for the length of one call, with the store open and checked."""
    if not callable(box):
        raise TypeError(f"the black box must be callable, not {type(box).__name__}")
    seed = job.checked_seed()
    with job.opened_store(kind, names) as store:
        prober = Prober(
            box, len(names), seed, job.max_probes, job.batch_size, job.executor, store, job.progress
        )
        if store is not job.store:
            prober.check_store(job.prime_bits)
        yield prober, Primes(prober, job.prime_bits, job.max_primes)


class Primes:
    """Draws primes of one size that never repeat, up to a budget."""

    def __init__(self, prober: Prober, bits: int, limit: int) -> None:
        self.prober, self.bits, self.limit = prober, bits, limit
        self._drawn: list[int] = []

    def uniform(self, rng: random.Random) -> Iterator[int]:
        while True:
            if self._is_new(prime := random_prime(self._mixed(rng), self.bits)):
                yield prime

    def smooth(self, rng: random.Random) -> Iterator[SmoothPrime]:
        while True:
            if self._is_new((field := smooth_prime(self._mixed(rng), self.bits)).prime):
                yield field

    def _mixed(self, rng: random.Random) -> random.Random:
        """Once the box has answered, primes depend on it too, so one box's say nothing about another's."""
        return generator(rng.getrandbits(128), self.prober.signature)

    def _is_new(self, prime: int) -> bool:
        good = self.prober.good_primes
        patience = _SINGULAR_PRIMES_IN_A_ROW * (4 if good else 1)
        if len(self._drawn) >= patience and good.isdisjoint(self._drawn[-patience:]):
            raise SingularError(
                f"the black box is singular at every point tried, in {patience} primes in a row"
            )
        if len(self._drawn) >= self.limit:
            self.prober.check_deterministic()
            raise BudgetError(
                f"max_primes={self.limit} primes were not enough: the coefficients are very large, "
                "or they are not rational numbers"
            )
        if prime in self._drawn:
            return False
        self._drawn.append(prime)
        return True


def with_retries(prober: Prober, attempt: Callable[[int, random.Random], T]) -> T:
    """`attempt(failures, rng)`, repeated with new random choices while it ends in a contradiction."""
    rng = generator(prober.seed, "reconstruction")
    failures = 0
    while True:
        try:
            return attempt(failures, rng)
        except UnluckyPrime:
            continue
        except Unlucky as contradiction:
            prober.check_deterministic()
            prober.keep_answers()
            failures += 1
            if failures == _ATTEMPTS:
                prober.check_kept_answers()
                raise NotRationalError(
                    "the black box is not one rational function over Q: "
                    f"{failures} independent attempts failed, the last because {contradiction}"
                ) from None
