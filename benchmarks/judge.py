"""Measuring a file of pairs against known answers, without any of alignviz's own code."""

from pathlib import Path

import numpy as np
import pandas as pd

KEPT, SURE, BINS = 0.5, 0.9, 10


def _read(path: Path) -> pd.DataFrame:
    return pd.read_table(path, dtype=str, keep_default_na=False)


def judge(pairs: Path, truth: Path, pins: Path | None, complete: bool) -> dict[str, float]:
    """Each file has a header, with `a` and `b`. Pinned nodes do not count.

    `right` is the share of the nodes with a known partner whose best guess is one. `precision` and
    `f1` are over the pairs of probability 0.5 or more, and `sure` counts those of 0.9 or more.
    `calibration` is the mean gap between probability and share right, over ten equal bins. The last
    two leave out nodes with no known partner, unless the truth is `complete`.
    """
    found, known = _read(pairs), _read(truth).drop_duplicates()
    if found.a.duplicated().any() or found.b.duplicated().any():
        raise SystemExit(f"{pairs} uses a node twice.")
    if pins:
        found, known = (each[~each.a.isin(_read(pins).a)] for each in (found, known))
    right = pd.MultiIndex.from_frame(found[["a", "b"]]).isin(
        list(zip(known.a, known.b, strict=True))
    )
    stated = found.probability.to_numpy(float) if "probability" in found else np.ones(len(found))
    judged = found.a.isin(known.a).to_numpy() | complete
    kept, sure = right[stated >= KEPT], right[judged & (stated >= SURE)]
    bins = np.minimum(stated * BINS, BINS - 1).astype(int)
    excess = np.bincount(bins[judged], (stated - right)[judged])
    return {
        "right": right.sum() / known.a.nunique(),
        "precision": kept.sum() / max(len(kept), 1),
        "recall": kept.sum() / len(known),
        "f1": 2 * kept.sum() / (len(kept) + len(known)),
        "kept_right": kept.sum(),
        "sure": len(sure),
        "sure_right": sure.sum() / max(len(sure), 1),
        "calibration": np.abs(excess).sum() / max(judged.sum(), 1),
    }
