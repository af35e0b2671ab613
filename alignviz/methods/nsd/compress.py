"""Narrower factors with the same product. Successive iterates are nearly parallel."""

import numpy as np

from ...model.arrays import Array, Floats
from ...runtime.threads import Team

# Singular values below this share of the largest are lost in single precision anyway.
TOLERANCE = 1e-7
ROWS = 2048


def gram_blocks(rows: int) -> list[slice]:
    size = max(ROWS, rows // 32)
    return [slice(first, min(first + size, rows)) for first in range(0, rows, size)]


def gram(factor: Floats, team: Team) -> Floats:
    """FᵀF, summed over fixed blocks of rows so that any team gets the same bits."""
    blocks = [factor[block] for block in gram_blocks(len(factor))]
    return np.sum(team.map(lambda block: block.T @ block, blocks), axis=0)


def projections(left_gram: Floats, right_gram: Floats, team: Team) -> tuple[Floats, Floats]:
    """P and Q such that (W·P)(Z·Q)ᵀ is the truncated SVD of W·Zᵀ, scaled to a norm of 1."""
    left, right = team.map(_root, (left_gram, right_gram))
    u, values, vt = np.linalg.svd(left.T @ right, full_matrices=False)
    if not values.any():
        return np.zeros((len(left), 1)), np.zeros((len(right), 1))
    kept = values > TOLERANCE * values[0]
    scales = 1 / np.sqrt(values[kept] * values[0])
    return right @ vt[kept].T * scales, left @ u[:, kept] * scales


def project(factor: Floats, projection: Floats, team: Team) -> Array:
    narrow = np.empty((len(factor), projection.shape[1]), np.float32)

    def fill(first: int) -> None:
        narrow[first : first + ROWS] = to_single(factor[first : first + ROWS] @ projection)

    team.map(fill, range(0, len(factor), ROWS))
    return narrow


def to_single(values: Floats) -> Array:
    """In single precision, without entries whose products would be subnormal, and so slow."""
    single = values.astype(np.float32)
    single[np.abs(single) < 1e-18] = 0
    return single


def _root(gram: Floats) -> Floats:
    values, vectors = np.linalg.eigh(gram)
    kept = values > 1e-16 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])
