"""Making candidates' scores comparable with the weight of a conserved edge."""

import numpy as np

from ...model.arrays import Floats
from ..links import Links
from ..reading import Reading, count, quote

# BLAST prints 0.0 for anything below this.
_SMALLEST_EVALUE = 1e-180


def as_similarities(links: Links, reading: Reading) -> Floats | None:
    """Scores of which the larger is the better."""
    scores, kind = links.scores, reading.options.score_kind
    if scores is None or not len(scores):
        return scores
    stated = kind or links.score_kind
    if stated is None and _look_like_evalues(scores):
        reading.note(
            "The scores look like E-values. If larger is better, give --score-kind similarity."
        )
    elif stated in (None, "similarity"):
        _note_oddities(scores, reading, stated is None)
        return scores
    if scores.min() < 0:
        at = int(np.argmin(scores))
        what = "distance" if stated == "distance" else "E-value"
        raise reading.error(
            f"the {what} {scores[at]:g} of {quote(links.label(at))} is negative",
            f"If the scores are not {what}s, give --score-kind similarity.",
            links.line(at),
        )
    if stated == "distance":
        unit = float(np.median(scores[scores > 0])) if scores.any() else 1.0
        reading.note(
            f"The scores were taken for distances or ranks, and each d was turned into "
            f"1 / (1 + d / {unit:g}). If larger is better, give --score-kind similarity."
        )
        return np.asarray(1 / (1 + scores / unit))
    floor = min(_SMALLEST_EVALUE, scores[scores > 0].min(initial=1) / 10) or 5e-324
    reading.note(f"Each E-value e was turned into log10(1 + 1/e), with 0 counted as {floor:.0e}.")
    return np.asarray(np.logaddexp(0, -np.log(np.maximum(scores, floor))) / np.log(10))


def _note_oddities(scores: Floats, reading: Reading, kind_unknown: bool) -> None:
    lowest = scores.min()
    if lowest < 0:
        reading.note(
            f"{count(np.sum(scores < 0), 'score')} below zero, such as {lowest:g}, "
            "will count against their pairs."
        )
    elif kind_unknown and np.mean((scores > 0) & (scores <= 1e-5)) >= 0.1:
        reading.note(
            "Many scores are tiny, and larger ones were taken to be better. "
            "If they are E-values, give --score-kind evalue."
        )


def _look_like_evalues(scores: Floats) -> bool:
    """Only chances spread over dozens of orders of magnitude."""
    sample = scores[:: max(1, len(scores) // 10_000)]
    positive = sample[sample > 0]
    if sample.min() < 0 or not len(positive):
        return False
    return bool(np.mean(positive < 1e-15) >= 0.1 and np.median(sample) < 1e-2)


def scale(weights: Floats, reading: Reading) -> None:
    """Divide in place by the largest, if that is above 1."""
    largest = weights.max(initial=0)
    if largest > 1 and reading.options.value("scale_scores"):
        weights /= largest
        reading.note(
            f"The scores were divided by the largest, {largest:g}, so that they do not swamp β. "
            "To keep them as they are, give --no-scale-scores."
        )
