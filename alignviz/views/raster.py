"""Datashader's part: many points or lines, reduced to a small grid."""

import threading

import datashader as ds
import numpy as np
import pandas as pd

from ..model.arrays import Array
from .chart import Window

# Datashader builds its kernels on first use, and two threads would each build their own.
_lock = threading.Lock()


def points_frame(x: Array, y: Array, values: Array) -> pd.DataFrame:
    """Always float32, since each other type would be compiled afresh."""
    columns = {"x": x, "y": y, "value": values}
    return pd.DataFrame({k: np.asarray(v, np.float32) for k, v in columns.items()}, copy=False)


def highest(points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    """The highest value in each bin, or NaN. Row 0 is at the bottom."""
    if points.empty:
        return np.full((height, width), np.nan)
    with _lock:
        return _canvas(window, width, height).points(points, "x", "y", ds.max("value")).data


def crossings(start: Array, end: Array, window: Window, width: int, height: int) -> Array:
    """How many of the segments pass through each bin."""
    if not len(start):
        return np.zeros((height, width), np.uint32)
    frame = pd.DataFrame(np.c_[start, end].astype(np.float32), columns=["x0", "y0", "x1", "y1"])
    canvas = _canvas(window, width, height)
    return canvas.line(frame, ["x0", "x1"], ["y0", "y1"], ds.count(), axis=1).data


def shares_below(values: Array) -> Array:
    """Histogram equalisation: each value's mid-rank among them all, from 0 to 1."""
    _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / len(values))[group]


def warm_up() -> None:
    """Compile now what the first heatmap will need."""
    highest(points_frame(*np.zeros((3, 2))), Window(0, 1, 0, 1), 2, 2)


def _canvas(window: Window, width: int, height: int) -> ds.Canvas:
    left, right, bottom, top = map(float, window)
    return ds.Canvas(width, height, (left, right), (bottom, top))
