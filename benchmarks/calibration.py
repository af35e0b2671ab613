"""Whether `infer`'s probabilities hold where they are hardest to get right.

    python -m benchmarks.calibration [worms] [traps]

`worms` pools the 28 pairs of eight worm brains, each of which has a mirror image, without and with
one known cell. `traps` runs the generated problems of `traps.py` at five seeds. Both need the
maintainers' folder, in ALIGNVIZ_SHARED.
"""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd

import alignviz

from .judge import BINS, SURE
from .known import DATA, SHARED

WORMS = DATA / "groups" / "eight-worms"


def partners(table: str, a: str, b: str) -> dict[str, str]:
    cells = pd.read_table(WORMS / table)
    both = cells[cells.network == a].merge(cells[cells.network == b], on="group")
    return dict(zip(both.node_x, both.node_y, strict=True))


def judged(a: str, b: str, pinned: bool) -> pd.DataFrame:
    pairs = alignviz.align(
        WORMS / f"{a}.tsv", WORMS / f"{b}.tsv", directed=True, min_probability=0,
        a_nodes=WORMS / f"{a}_nodes.tsv", b_nodes=WORMS / f"{b}_nodes.tsv",
        pin=partners("one-known-cell.tsv", a, b) if pinned else None,
    ).pairs  # fmt: skip
    return pairs.assign(right=pairs.b == pairs.a.map(partners("truth.tsv", a, b)))[~pairs.pinned]


def worms() -> bool:
    holds = True
    for pinned, most_error, least_right in ((False, 0.15, 0), (True, 0.07, 0.89)):
        names = combinations((f"worm{n}" for n in range(1, 9)), 2)
        pairs = pd.concat([judged(a, b, pinned) for a, b in names], ignore_index=True)
        bins = np.minimum(pairs.probability * BINS, BINS - 1).astype(int)
        error = np.abs(np.bincount(bins, pairs.probability - pairs.right)).sum() / len(pairs)
        sure, right = pairs.right[pairs.probability >= SURE], pairs.right.mean()
        holds &= sure.mean() >= 0.9 and error <= most_error and right >= least_right
        print(
            f"{'one known cell' if pinned else 'no pin':15} best guesses right {right:.3f}, "
            f"{len(sure)} sure of which {sure.mean():.3f} right, calibration error {error:.3f}"
        )
    return holds


def traps() -> bool:
    command = [sys.executable, SHARED / "traps.py", "--seed"]
    return not sum(subprocess.run([*command, str(seed)]).returncode for seed in range(5))


if __name__ == "__main__":
    parts = {"worms": worms, "traps": traps}
    sys.exit(sum(not parts[name]() for name in sys.argv[1:] or parts))
