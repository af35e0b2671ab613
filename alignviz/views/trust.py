"""How far to trust an inference: its probabilities, how well they hold, and what it weighed."""

from typing import NamedTuple

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..api.questions import questions
from ..model.arrays import Array, Ids, Mask
from ..model.inference import Weighed
from . import palette
from .chart import Axis, Chart, Columns, Layer, Picture, Window
from .formatting import trust_column
from .memo import memoised

BARS = 20
CALIBRATION_BINS = 10
DOUBT = 0.1, 0.9

_TIPS = {"Probability": "range", "Nodes": "count"}

HISTOGRAM = Chart(
    {
        "left_out": Layer(
            hv.Rectangles, "Left out", _TIPS, fill_color="#c9d0da", line_color="white"
        ),
        "kept": Layer(
            hv.Rectangles, "Matched", _TIPS, fill_color=palette.ACCENT, line_color="white"
        ),
        "counts": Layer(
            hv.Labels, text_font_size="10px", text_color=palette.MUTED, text_baseline="bottom"
        ),
    },
    yaxis=None,
)
CALIBRATION = Chart(
    {
        "ideal": Layer(hv.Curve, color="#b4bcc8", line_dash="dashed", line_width=1),
        "bins": Layer(
            hv.Points, size=hv.dim("size"), fill_color=palette.ACCENT, line_color="white",
            tips={"Best guesses": "count", "Mean probability": "stated", "Right": "right"},
        ),
    },
)  # fmt: skip


class Guesses(NamedTuple):
    """`Alignment.questions`, by node number."""

    order: Array
    """The nodes of A that are open to question."""
    cols: Ids
    """For every node of A: its partner, or else its likeliest, or else -1."""
    trust: Array


@memoised
def guesses(alignment: Alignment) -> Guesses:
    asked, column = questions(alignment), trust_column(alignment)
    order, cols = asked.index.to_numpy(), alignment.mate.copy()
    trust = alignment.shown_pairs[column].reindex(range(len(cols))).to_numpy(float, copy=True)
    cols[order], trust[order] = alignment.problem.b.locate(asked["b"]), asked[column]
    return Guesses(order, cols, trust)


def are_in_doubt(alignment: Alignment) -> Mask:
    """The open nodes of A whose best guess is neither likely nor unlikely."""
    (order, _, trust), found = guesses(alignment), np.zeros(len(alignment.mate), bool)
    if alignment.solution.inference is not None:
        found[order] = (trust[order] > DOUBT[0]) & (trust[order] < DOUBT[1])
    return found


def in_doubt(alignment: Alignment) -> int:
    return int(are_in_doubt(alignment).sum())


def histogram(alignment: Alignment) -> Picture:
    """Of each open node's best guess. Heights are square roots, as most pile up at one end."""
    order, _, trust = guesses(alignment)
    bins, edges = _bins(trust[order], BARS), np.linspace(0, 1, BARS + 1)
    total = np.bincount(bins, minlength=BARS)
    kept = np.bincount(bins[alignment.mate[order] >= 0], minlength=BARS)
    top = np.sqrt(total)
    split = top * kept / np.maximum(total, 1)
    ranges = np.array([f"{low:.2f} to {low + 1 / BARS:.2f}" for low in edges[:-1]])

    def bars(counts: Array, low: Array, high: Array) -> Columns:
        columns = {"left": edges[:-1], "right": edges[1:], "bottom": low, "top": high}
        columns |= {"range": ranges, "count": counts}
        return {name: values[counts > 0].tolist() for name, values in columns.items()}

    tallest, texts = max(top.max(), 1), [_brief(count) for count in total]
    layers = {
        "kept": bars(kept, np.zeros(BARS), split),
        "left_out": bars(total - kept, split, top),
        "counts": {"x": edges[:-1] + 0.5 / BARS, "y": top + tallest / 50, "text": texts},
    }
    ticks = {tenth / 10: f"{tenth / 10:g}" for tenth in range(1, 10)}
    extent = Window(0, 1, 0, 1.18 * tallest)
    title = "Probability of each node's best guess (heights are square roots)"
    return Picture(layers, extent, Axis(title, ticks))


def calibration(alignment: Alignment) -> Picture:
    """How often the best guesses of each probability are right. It needs the truth."""
    assert alignment.problem.truth is not None
    order, cols, trust = guesses(alignment)
    bins = _bins(trust[order], CALIBRATION_BINS)
    counts = np.bincount(bins)
    stated, right = (
        np.bincount(bins, values)[counts > 0] / counts[counts > 0]
        for values in (trust[order], alignment.problem.truth.holds(order, cols[order]))
    )
    counts = counts[counts > 0]
    points = {
        "x": stated, "y": right, "size": 6 + 12 * np.sqrt(counts / counts.max(initial=1)),
        "count": counts, "stated": [f"{each:.2f}" for each in stated],
        "right": [f"{each:.0%}" for each in right],
    }  # fmt: skip
    return Picture(
        {"ideal": {"x": [0, 1], "y": [0, 1]}, "bins": points},
        Window(-0.06, 1.06, -0.08, 1.08),
        Axis("Probability", {0: "0", 0.5: "0.5", 1: "1"}),
        Axis("Right", {0: "0%", 0.5: "50%", 1: "100%"}),
    )


def learned_weights(alignment: Alignment) -> list[Weighed]:
    """The weightiest first. The baseline is no evidence, and is left out."""
    inference = alignment.solution.inference
    evidence = (each for each in inference.evidence if each.kind != "baseline") if inference else ()
    return sorted(evidence, key=lambda each: -each.weight)


def _bins(probabilities: Array, count: int) -> Array:
    return np.clip(probabilities * count, 0, count - 1).astype(int)


def _brief(count: int) -> str:
    return f"{count / 1000:.0f}k" if count >= 10_000 else str(count or "")
