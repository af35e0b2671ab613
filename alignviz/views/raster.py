"""Datashader's part: many points or lines, reduced to a small grid."""

import atexit
import math
import shutil
import tempfile
import threading
from contextlib import nullcontext
from functools import cache
from importlib import import_module
from typing import Any

import numba
import numpy as np
import pandas as pd

from ..model.arrays import Array
from .chart import Window

# Datashader builds its kernels on first use, and two threads would each build their own.
_lock = threading.Lock()
_compiled: set[str] = set()

FEW_POINTS = 1_000_000
"""So few need not wait for Datashader to compile: NumPy gives the same grid meanwhile."""


def points_frame(x: Array, y: Array, values: Array) -> pd.DataFrame:
    """Always float32, since each other type would be compiled afresh."""
    columns = {"x": x, "y": y, "value": values}
    return pd.DataFrame({k: np.asarray(v, np.float32) for k, v in columns.items()}, copy=False)


def span(window: Window, n_rows: int, n_cols: int) -> tuple[range, range]:
    """The rows and columns of a matrix that `window` touches; at least one of each.

    The cell in row r and column c spans x from c to c + 1 and y from -r - 1 to -r.
    """

    def between(low: float, high: float, size: int) -> range:
        first = min(max(math.floor(low), 0), size - 1)
        return range(first, max(min(math.ceil(high), size), first + 1))

    return between(-window.top, -window.bottom, n_rows), between(window.left, window.right, n_cols)


def bins(rows: range, cols: range, most: int) -> tuple[Window, int, int]:
    """The window of the bins that cover these cells, and how many lie across it and down it.

    Whole cells go to a bin, on a fixed grid: no moiré, and no shimmer while panning.
    """

    def along(cells: range) -> tuple[int, int, int]:
        step = math.ceil(len(cells) / most)
        first, last = cells.start // step, math.ceil(cells.stop / step)
        return first * step, last * step, last - first

    (top, bottom, height), (left, right, width) = along(rows), along(cols)
    return Window(left, right, -bottom, -top), width, height


def highest(points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    """The highest value in each bin, or NaN. Row 0 is at the bottom."""
    return _reduced("max", points, window, width, height)


def totals(points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    """The sum of the values in each bin, or NaN."""
    return _reduced("sum", points, window, width, height)


def crossings(start: Array, end: Array, window: Window, width: int, height: int) -> Array:
    """How many of the segments pass through each bin."""
    if not len(start):
        return np.zeros((height, width), np.uint32)
    ds = _datashader()
    frame = pd.DataFrame(np.c_[start, end].astype(np.float32), columns=["x0", "y0", "x1", "y1"])
    canvas = _canvas(window, width, height)
    return canvas.line(frame, ["x0", "x1"], ["y0", "y1"], ds.count(), axis=1).data


def shares_below(values: Array) -> Array:
    """Histogram equalisation: each value's mid-rank among them all, from 0 to 1."""
    _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / len(values))[group]


def compile_points() -> None:
    _of_many("max", points_frame(*np.zeros((3, 2))), Window(0, 1, 0, 1), 2, 2)


def compile_lines() -> None:
    crossings(np.zeros((2, 2)), np.ones((2, 2)), Window(0, 1, 0, 1), 2, 2)


def _reduced(how: str, points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    is_few = points.empty or (len(points) <= FEW_POINTS and how not in _compiled)
    return (_of_few if is_few else _of_many)(how, points, window, width, height)


def _of_many(how: str, points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    with nullcontext() if how in _compiled else _lock:
        reduction = getattr(_datashader(), how)("value")
        grid = _canvas(window, width, height).points(points, "x", "y", reduction).data
    _compiled.add(how)
    return grid


def _of_few(how: str, points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    x, y, values = points[window.holds(points["x"], points["y"])].to_numpy(float).T
    rows = np.minimum((y - window.bottom) * height / window.height, height - 1)
    cols = np.minimum((x - window.left) * width / window.width, width - 1)
    grid = np.full((height, width), np.nan)
    places = rows.astype(int), cols.astype(int)
    if how == "sum":
        grid[places] = 0
    (np.add if how == "sum" else np.fmax).at(grid, places, values)
    return grid


def _canvas(window: Window, width: int, height: int) -> Any:
    left, right, bottom, top = map(float, window)
    return _datashader().Canvas(width, height, (left, right), (bottom, top))


@cache
def _datashader() -> Any:
    """Importing it fails if Numba has nowhere to cache, as on a read-only installation."""
    try:
        return import_module("datashader")
    except RuntimeError:
        folder = tempfile.mkdtemp(prefix="alignviz-numba-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        return import_module("datashader")
