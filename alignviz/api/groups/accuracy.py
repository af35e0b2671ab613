"""How well groups agree with the true ones."""

import numpy as np

from ...model.arrays import Array, Ids


def accuracy(found: Ids, truth: Ids, network_of: Ids) -> dict[str, float]:
    """Over the pairs of nodes of different networks that share a label. -1 is no label."""
    both = np.where(np.minimum(found, truth) < 0, -1, found * np.int64(len(truth)) + truth)
    given, known, right = (_pairs(labels, network_of) for labels in (found, truth, both))
    return {
        "precision": right / max(given, 1),
        "recall": right / max(known, 1),
        "f1": 2 * right / max(given + known, 1),
    }


def _pairs(labels: Array, network_of: Ids) -> int:
    keys = np.c_[labels, network_of][labels >= 0]
    whole, parts = (np.unique(each, axis=0, return_counts=True)[1] for each in (keys[:, 0], keys))
    return int(whole @ whole - parts @ parts) // 2
