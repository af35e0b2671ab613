"""How far to trust an inference: its probabilities, how well they hold, and what it weighed."""

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..api.questions import Guesses, best_guesses
from ..model.arrays import Array, Mask
from ..model.inference import Weighed
from . import palette
from .chart import Axis, Chart, Columns, Layer, Picture, Window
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
        "ideal": Layer(
            hv.Curve, "Calibrated", color=palette.FAINT, line_dash="dashed", line_width=1
        ),
        "bins": Layer(
            hv.Points, "Best guesses", size=hv.dim("size"), fill_color=palette.ACCENT,
            line_color="white",
            tips={"Best guesses": "count", "Mean probability": "stated", "Right": "right"},
        ),
    },
)  # fmt: skip

THRESHOLD = Chart(
    {
        "in_use": Layer(hv.Segments, "In use", line_color=palette.FAINT, line_width=1),
        "precision": Layer(hv.Curve, "Precision", color=palette.ACCENT, line_width=2),
        "recall": Layer(
            hv.Curve, "Recall", color=palette.MATCHED, line_dash="dashed", line_width=2
        ),
        "steps": Layer(
            hv.Points, size=9, fill_alpha=0, line_alpha=0,
            tips={"Threshold": "at", "Precision": "precision", "Recall": "recall"},
        ),
    },
    show_grid=True,
)  # fmt: skip


@memoised
def guesses(alignment: Alignment) -> Guesses:
    """A node that is settled without a partner has no guess."""
    order, cols, trust = best_guesses(alignment)
    has_guess = alignment.mate >= 0
    has_guess[order] = True
    return Guesses(
        order, np.where(has_guess, cols, np.int32(-1)), np.where(has_guess, trust, np.nan)
    )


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
    # The order of the questions changes once alternatives are dropped, and the sums must not.
    order = np.sort(order)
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


def precision_and_recall(alignment: Alignment, thresholds: Array) -> tuple[Array, Array]:
    """As in the metrics, had the pairs been cut at each threshold. It needs the truth.

    Below the threshold in use, a node without a partner takes its best guess, if that is free.
    """
    truth, mate = alignment.problem.truth, alignment.mate
    assert truth is not None
    (_, cols, trust), free = guesses(alignment), alignment.problem.constraints.pins < 0
    rows = np.flatnonzero((cols >= 0) & ((mate >= 0) | (trust < _threshold(alignment))))
    rows = rows[np.lexsort((-trust[rows], mate[rows] < 0))]
    rows = rows[np.unique(cols[rows], return_index=True)[1]]
    rows = rows[free[rows]]
    found, hits = (
        len(each) - np.searchsorted(np.sort(trust[each]), thresholds)
        for each in (rows, rows[truth.holds(rows, cols[rows])])
    )
    known = max(free[truth.pairs.rows].sum(), 1)
    return np.where(found > 0, hits / np.maximum(found, 1), np.nan), hits / known


def against_threshold(alignment: Alignment) -> Picture:
    x, in_use = np.linspace(0, 1, 101), _threshold(alignment)
    precision, recall = precision_and_recall(alignment, x)
    tips = {
        "at": [f"{each:.2f}" for each in x],
        "precision": ["none" if np.isnan(each) else f"{each:.1%}" for each in precision],
        "recall": [f"{each:.1%}" for each in recall],
    }
    layers: dict[str, Columns] = {
        "in_use": {"x0": [in_use], "y0": [0], "x1": [in_use], "y1": [1]},
        "precision": {"x": x, "y": precision},
        "recall": {"x": x, "y": recall},
        "steps": {"x": np.r_[x, x], "y": np.r_[precision, recall]}
        | {name: 2 * texts for name, texts in tips.items()},
    }
    return Picture(
        layers,
        Window(-0.03, 1.03, -0.08, 1.08),
        Axis("Lowest probability", {0: "0", 0.5: "0.5", 1: "1"}),
        Axis("Share of pairs", {0: "0%", 0.25: "25%", 0.5: "50%", 0.75: "75%", 1: "100%"}),
    )


def _threshold(alignment: Alignment) -> float:
    return alignment.settings.min_probability or 0.0


def learned_weights(alignment: Alignment) -> list[Weighed]:
    """The weightiest first. The baseline is no evidence, and is left out."""
    inference = alignment.solution.inference
    evidence = (each for each in inference.evidence if each.kind != "baseline") if inference else ()
    return sorted(evidence, key=lambda each: -each.weight)


def _bins(probabilities: Array, count: int) -> Array:
    return np.clip(probabilities * count, 0, count - 1).astype(int)


def _brief(count: int) -> str:
    return f"{count / 1000:.0f}k" if count >= 10_000 else str(count or "")
