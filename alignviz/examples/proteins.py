"""Protein interactions of two invented species that descend from one modular network.

Orthologues share a name but for its case (KAD4 and Kad4), so that a person can judge a pair at a
glance. No method reads names. A paralogue, a later copy in the second species, adds a letter
(Kad4b); it keeps some of the original's interactions and scores about as well.
"""

from itertools import product

import numpy as np

from ..model.arrays import Array, offsets_of
from ..model.problem import Problem
from .base import Draft, shuffled_problem

MODULE_SIZES = (54, 46, 40, 36, 32, 28, 26, 24, 22, 20, 18, 18, 16, 16, 14, 14, 12, 12, 12, 10, 10,
                10, 9, 9, 8, 8, 8, 7, 7, 7, 6, 6, 6, 5, 5, 5, 4, 4, 4, 4)  # fmt: skip
ANCIENT_BRIDGES = ((0, 2), (0, 2), (0, 6), (2, 11), (1, 8), (1, 8), (3, 14), (5, 20))
"""Modules that both species link. Other links between modules arose in one species alone."""
EDGES_KEPT = 0.85
PARALOGUES = 0.25
EDGES_COPIED = 0.7
TRUE_PAIRS_MISSED = 0.05
FAMILY_DECOYS = 4
RANDOM_DECOYS = 2


def proteins_problem(seed: int) -> Problem:
    rng = np.random.default_rng(seed)
    starts = offsets_of(np.array(MODULE_SIZES))
    shared = int(starts[-1])
    syllables = ["".join(each) for each in product("BDHKMPRSTV", "AEIOR", "BCDFLNPT")]
    stems = [stem for stem in rng.permutation(syllables).tolist() if len(set(stem)) == 3]
    names = [
        f"{stem}{number}"
        for stem, size in zip(stems, MODULE_SIZES, strict=False)
        for number in rng.permutation(size) + 1
    ]
    ancestor = _ancestor(starts, rng)

    originals = np.flatnonzero(rng.random(shared) < PARALOGUES)
    names_a = names + [f"ORF{number}" for number in range(101, 141)]
    names_b = [name.capitalize() for name in names]
    names_b += [f"{names_b[node]}b" for node in originals]
    names_b += [f"Loc{number}" for number in range(501, 571)]
    edges_a = _descendant(ancestor, shared, shared, len(names_a), rng)
    edges_b = _descendant(ancestor, shared, shared + len(originals), len(names_b), rng)
    edges_b = np.r_[edges_b, _copied_edges(ancestor, originals, shared, rng)]

    pairs, scores = _hits(starts, originals, len(names_a), len(names_b), rng)
    a, b = Draft("Species A", names_a, edges_a), Draft("Species B", names_b, edges_b)
    return shuffled_problem(a, b, shared, pairs, scores, rng)


def _ancestor(starts: Array, rng: np.random.Generator) -> Array:
    """Each module grows by duplication: a new protein binds an old one and some of its partners."""
    edges = []
    for start, size in zip(starts, MODULE_SIZES, strict=False):
        partners: list[list[int]] = [[]]
        for node in range(1, size):
            parent = int(rng.integers(node))
            partners.append([parent, *(p for p in partners[parent] if rng.random() < 0.42)])
            for other in partners[node]:
                partners[other].append(node)
                edges.append((start + node, start + other))
    modules = np.array(ANCIENT_BRIDGES)
    return np.r_[edges, rng.integers(starts[modules], starts[modules + 1])]


def _descendant(
    ancestor: Array, shared: int, first_new: int, size: int, rng: np.random.Generator
) -> Array:
    """Lose some ancient interactions, gain some, and attach the proteins from `first_new` on."""
    new = np.repeat(np.arange(first_new, size), rng.integers(1, 4, size - first_new))
    return np.r_[
        ancestor[rng.random(len(ancestor)) < EDGES_KEPT],
        rng.integers(shared, size=(shared // 4, 2)),
        np.c_[new, rng.integers(shared, size=len(new))],
    ]


def _copied_edges(edges: Array, originals: Array, shared: int, rng: np.random.Generator) -> Array:
    ends = np.r_[edges, edges[:, ::-1]]
    ends = ends[np.isin(ends[:, 0], originals) & (rng.random(len(ends)) < EDGES_COPIED)]
    return np.c_[shared + np.searchsorted(originals, ends[:, 0]), ends[:, 1]]


def _hits(
    starts: Array, originals: Array, size_a: int, size_b: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Sequence similarity: orthologues, paralogues, members of the same module, and chance."""
    shared = int(starts[-1])
    found = np.flatnonzero(rng.random(shared) >= TRUE_PAIRS_MISSED)
    relatives = np.repeat(np.arange(shared), FAMILY_DECOYS)
    module = np.searchsorted(starts, relatives, side="right") - 1
    strangers = np.repeat(np.arange(size_a), RANDOM_DECOYS)
    groups = (
        (np.c_[found, found], 0.68, 0.16),
        (np.c_[originals, shared + np.arange(len(originals))], 0.60, 0.16),
        (np.c_[relatives, rng.integers(starts[module], starts[module + 1])], 0.36, 0.14),
        (np.c_[strangers, rng.integers(size_b, size=len(strangers))], 0.20, 0.10),
    )
    scores = np.concatenate([rng.normal(mean, sd, len(pairs)) for pairs, mean, sd in groups])
    return np.concatenate([pairs for pairs, *_ in groups]), scores.clip(0.02, 1).round(3)
