"""How a run converged, and how a sweep trades weight against conserved edges."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..model.arrays import Array
from ..model.registry import WEIGHTED_OBJECTIVES
from ..objective.worth import conserved_worth
from ..runtime.control import TracePoint
from . import palette
from .chart import Axis, Chart, Columns, Layer, Picture, Window, thinned
from .formatting import symbol

MAX_POINTS = 400

CONVERGENCE = Chart(
    {
        "bound": Layer(
            hv.Curve, "Upper bound", color=palette.MATCHED, line_dash="dashed", line_width=2
        ),
        "objective": Layer(hv.Curve, "Best objective", color=palette.ACCENT, line_width=2),
        "latest": Layer(hv.Points, size=7, color=palette.ACCENT),
    },
    show_grid=True,
)
SPARKLINE = Chart(CONVERGENCE.layers, xaxis=None)
SWEEP = Chart(
    {
        "path": Layer(hv.Curve, color="#a5cbe6", line_width=2),
        "runs": Layer(
            hv.Points, size=11, fill_color=palette.ACCENT, line_color="white",
            tips={"Value": "value", "Weight": "weight", "Conserved edges": "edges"},
        ),
        "values": Layer(
            hv.Labels, text_font_size="11px", text_color=palette.INK,
            text_align="left", text_baseline="bottom",
        ),
        "selected": Layer(
            hv.Points, size=21, fill_alpha=0, line_color=palette.SELECTED, line_width=2.5
        ),
    },
    show_grid=True,
)  # fmt: skip


def convergence(trace: Sequence[TracePoint]) -> Picture:
    # Thinning from the end keeps the final point.
    kept = thinned(np.arange(len(trace))[::-1], MAX_POINTS)[::-1]
    seconds, objective, bound = np.array([trace[at] for at in kept], float).reshape(-1, 3).T
    proven = ~np.isnan(bound)
    layers = {
        "objective": {"x": seconds, "y": objective},
        "bound": {"x": seconds[proven], "y": bound[proven]},
        "latest": {"x": seconds[-1:], "y": objective[-1:]},
    }
    low, high = _padded(np.r_[objective, bound[proven]], 0.08)
    extent = Window(0, 1.03 * seconds.max(initial=0) or 1, low, high)
    return Picture(layers, extent, Axis("Seconds"), Axis("Objective"))


def sparkline(trace: Sequence[TracePoint]) -> Picture:
    """`convergence` for a small space: only the extreme values are written."""
    picture = convergence(trace)
    values = np.r_[picture.layers["objective"]["y"], picture.layers["bound"]["y"]]
    ends = (values.min(), values.max()) if trace else ()
    y = {float(end): f"{end:,.0f}" if abs(end) >= 100 else f"{end:.3g}" for end in ends}
    extent = Window(*_padded(picture.layers["objective"]["x"], 0.04), *_padded(values, 0.15))
    return Picture(picture.layers, extent, y=Axis("", y))


def sweep(runs: Sequence[Alignment], parameter: str, shown: Alignment | None = None) -> Picture:
    """Each run as a point, labelled with its value of `parameter`. `shown` is ringed."""
    (x_label, x), (y_label, y) = sweep_axes(runs).items()
    values = [getattr(run.settings, parameter) for run in runs]
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    # The labels stand to the right of their points.
    extent = Window(_padded(x, 0.1)[0], _padded(x, 0.35)[1], *_padded(y, 0.14))

    # On the side of the line that is free: below one that rises, and above one that falls.
    rises = len(x) > 1 and y[np.argmax(x)] > y[np.argmin(x)]
    lift = extent.height * (-1 / 28 if rises else 1 / 70)

    # Runs that land close together share a label.
    groups: dict[int, list[str]] = {}
    for place, text in enumerate(texts):
        near = extent.nearest(x[list(groups)], y[list(groups)], (x[place], y[place]), 0.04)
        groups.setdefault(place if near is None else list(groups)[near], []).append(text)
    is_shown = np.array([run is shown for run in runs], bool)
    layers: dict[str, Columns] = {
        "path": {"x": x, "y": y},
        "runs": {
            "x": x, "y": y, "value": texts,
            "weight": [f"{run.metrics.weight:,.2f}" for run in runs],
            "edges": [f"{run.metrics.conserved_edges:,}" for run in runs],
        },
        "values": {
            "x": x[list(groups)] + extent.width / 70, "y": y[list(groups)] + lift,
            "text": [f"{symbol(parameter)} = {', '.join(group)}" for group in groups.values()],
        },
        "selected": {"x": x[is_shown], "y": y[is_shown]},
    }  # fmt: skip
    return Picture(layers, extent, Axis(x_label), Axis(y_label))


def sweep_axes(runs: Sequence[Alignment]) -> dict[str, Array]:
    """The two things that these runs trade against each other: x and y, by their labels."""
    points: list[tuple[float, float | None]]
    if runs and all(run.solution.inference for run in runs):
        labels = "Matched pairs", "Expected right"
        points = [(run.metrics.matched, run.metrics.expected_right) for run in runs]
    else:
        weighted = any(run.settings.objective in WEIGHTED_OBJECTIVES for run in runs)
        labels = "Weight: summed candidate scores", "Conserved edges" + ", by weight" * weighted
        points = [
            (run.metrics.weight, conserved_worth(run.problem, run.mate, run.settings).sum())
            for run in runs
        ]
    return dict(zip(labels, np.array(points, float).reshape(-1, 2).T, strict=True))


def _padded(values: Array, share: float) -> tuple[float, float]:
    if not len(values):
        return 0, 1
    low, high = float(values.min()), float(values.max())
    margin = share * (high - low) or max(abs(high) * 0.01, 1)
    return low - margin, high + margin
