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
    if kind is None and links.evalues is None and _look_like_evalues(scores):
        reading.note(
            "The scores look like E-values. If larger is better, give --score-kind similarity."
        )
    elif not (kind == "evalue" if kind else links.evalues):
        _note_oddities(scores, reading, kind is None and links.evalues is None)
        return scores
    if scores.min() < 0:
        at = int(np.argmin(scores))
        raise reading.error(
            f"the E-value {scores[at]:g} of {quote(links.label(at))} is negative",
            "If the scores are not E-values, give --score-kind similarity.",
            links.line(at),
        )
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
