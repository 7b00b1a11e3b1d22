"""The recursion of `chyff.ladders.words`, for all the words of one length at once.

It goes from each word to the longer ones. A leg j is put at each place in turn, so the sum over the legs
before j grows by one term a place. Words are numbered as in `orders`, with their legs counted from 0.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from chyff.recursion.kernels.orders import ALL_LEGS, spell
from reconstruct.field.compiled import montgomery
from reconstruct.field.compiled.jit import kernel
from reconstruct.field.compiled.montgomery import EMPTY, Modulus, added, below, total

Words: TypeAlias = NDArray[np.uint64]


@kernel
def lengthen(
    f: Words,
    chains: Words,
    scale: np.uint64,
    dots: Words,
    longer_f: Words,
    longer_chains: Words,
    modulus: Modulus,
) -> None:
    """Fill in `longer_chains`, unless it is empty, and subtract each P·ε from `longer_f`, which starts as W.

    `chains[place, word]` is P·k and P·ε. `dots[j, i]` is k_i·k_j, ε_i·k_j, k_i·ε_j and ε_i·ε_j, with the
    first leg of the line as the last i. Those are times R, and so is the `scale` that f is multiplied by.
    """
    count, length, p, goes_on = len(dots), len(chains), modulus[0], len(longer_chains) > 0
    steps, left = np.ones(length + 1, np.int64), np.empty(length + 1, np.int64)
    digits, word = np.zeros(length + 1, np.int64), np.zeros(length + 1, np.int64)
    for k in range(length - 1, -1, -1):
        steps[k] = steps[k + 1] * (count - 1 - k)
    left[0], changed = ALL_LEGS, 0
    for number in range(len(f)):
        spell(digits, changed, length - 1, left, word)
        weight = montgomery.product(f[number], scale, modulus)
        for rank in range(count - length):
            j = left[length] >> 4 * rank & 15
            digit, target = j, j * steps[0]
            for k in range(length):
                target += (digits[k] - np.int64(j < word[k])) * steps[k + 1]
            leg = np.uint64(j)
            with_k = added(EMPTY, dots[leg, count, 0], weight, p)
            with_e = added(EMPTY, dots[leg, count, 2], weight, p)
            for k in range(length + 1):
                at, closed = np.uint64(target), total(with_e, modulus)
                longer_f[at] = below(longer_f[at] + p - closed, p)
                if goes_on:
                    longer_chains[k, at, 0], longer_chains[k, at, 1] = total(with_k, modulus), closed
                if k == length:
                    break
                i, x = np.uint64(word[k]), chains[k, number, 0]
                along_k = below(weight + p - chains[k, number, 1], p)
                with_e = added(added(with_e, dots[leg, i, 3], x, p), dots[leg, i, 2], along_k, p)
                if goes_on:
                    with_k = added(added(with_k, dots[leg, i, 1], x, p), dots[leg, i, 0], along_k, p)
                # Moving j past a neighbour changes two digits.
                smaller = np.int64(word[k] < j)
                target += (digits[k] - digit) * steps[k] + (digit - digits[k] + 1 - 2 * smaller) * steps[
                    k + 1
                ]
                digit -= smaller
        changed = max(length - 1, 0)
        while changed and digits[changed] == count - 1 - changed:
            digits[changed] = 0
            changed -= 1
        digits[changed] += 1
