"""All modular arithmetic for numba kernels. Importing any module here loads numba.

`jit` has the decorators, and `simd` has vectors of eight numbers. On these stand three kinds of residue:

- `doubles`, for primes below 2^50, is the fastest on every processor;
- `words` does the same for primes up to 2^63, in vectors of int64;
- `montgomery` is for sums of products whose factors lie scattered, so that they fill no vector.

`linear` chooses between the first two by the prime, and `arrays` has the products of a `FieldArray`.
"""
