"""Named theories by Berends-Giele recursion, and their numerators by the momentum kernel.

Each recursion is written once, against a `NumberSource` of numbers. It runs as plain Python on numbers of any
kind, or is traced to a tape that a kernel runs on many points, or many relabellings of one point, at once.
"""

DOUBLE_BITS = 50
"""Smaller primes run on doubles in vector registers, and larger ones on single machine words."""

KEPT_TAPES = 256
"""A process keeps the plans and the tapes of this many quantities. A tape takes up to a megabyte."""
