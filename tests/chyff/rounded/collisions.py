"""Collisions in doubles, with masses on any legs, and as a generator writes them."""

import numpy as np


def collisions(masses, count, seed=0):
    """Outgoing momenta of shape (count, legs, 4). The first two legs are massless beams."""
    jets = np.random.default_rng(seed).normal(0, 100, (count, len(masses) - 2, 3))
    jets[:, :, :2] -= jets[:, :, :2].mean(axis=1, keepdims=True)
    jets = np.dstack([np.sqrt((jets**2).sum(axis=2) + np.square(masses[2:])), jets])
    energy, z = jets[:, :, 0].sum(axis=1), jets[:, :, 3].sum(axis=1)
    beams = [np.outer((energy + sign * z) / 2, [-1, 0, 0, -sign])[:, None] for sign in (1, -1)]
    return np.concatenate([*beams, jets], axis=1) + 0.0


def rounded(momenta, digits):
    return np.array([float(f"{x:.{digits - 1}e}") for x in momenta.ravel()]).reshape(momenta.shape)


def boosted(momenta, rapidity):
    energy, x, y, z = np.moveaxis(momenta, -1, 0)
    c, s = np.cosh(rapidity), np.sinh(rapidity)
    return np.stack([c * energy + s * z, 0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x, s * energy + c * z], axis=-1)


def event_text(momenta, masses=None, spins=None, codes=None, digits=11):
    legs, lines = len(momenta), []
    for leg, k in enumerate(momenta):
        sign = -1 if leg < 2 else 1
        numbers = " ".join(
            f"{x:+.{digits - 1}e}" for x in (*np.roll(sign * k, -1), masses[leg] if masses else 0)
        )
        lines.append(
            f"{codes[leg] if codes else 21} {sign} 0 0 0 0 {numbers} 0. {spins[leg] if spins else 9}.\n"
        )
    return f"<event>\n{legs} 1 1.0 91.2 0.0078 0.118\n{''.join(lines)}</event>\n"


def event_file(path, texts):
    path.write_text(f"<LesHouchesEvents>\n{''.join(texts)}</LesHouchesEvents>\n")
    return path
