"""What an inference says of the evidence that it distrusted, and of its own doubts."""

from collections.abc import Iterator

import numpy as np

from .calibrate import Calibrated
from .seeds.columns import ColumnAlone
from .select import SIGNIFICANT

# A column is reported if this share of its sure pairs are lost, and it has this many.
DISTRUSTED, FEWEST_SURE = 0.2, 10
UNCHECKED = (
    "The run ended before its pairs were tested against rivals, so none counts as sure. "
    "Allow it more time for probabilities that hold."
)


def of_columns_distrusted(
    columns: list[ColumnAlone], best: Calibrated, has_edges: bool
) -> Iterator[str]:
    for column in columns if has_edges else ():
        sure, name = (column.chances > 0.9) & (best.trained.beliefs.pins < 0), column.evidence.name
        if np.count_nonzero(sure) < FEWEST_SURE:
            continue
        lost = 1 - np.mean((best.chances * (best.mate == column.mate))[sure])
        if lost > DISTRUSTED:
            yield (
                f"{name!r} was distrusted, since the other evidence does not bear out {lost:.0%} "
                "of its pairs; if it is the edges that mislead, give --ignore edges."
            )
        elif best.gain < SIGNIFICANT and best.audit.retention[:2].sum() > 0.9:
            yield (
                f"The edges were distrusted, since the pairs that {name!r} suggests conserve no "
                "more of them than chance would, and no other pairs were found that do."
            )
