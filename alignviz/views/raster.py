"""Datashader's part: many points or lines, reduced to a small grid."""

import atexit
import shutil
import tempfile
import threading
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
_is_compiled = threading.Event()

FEW_POINTS = 1_000_000
"""So few need not wait for Datashader to compile: NumPy gives the same grid meanwhile."""


def points_frame(x: Array, y: Array, values: Array) -> pd.DataFrame:
    """Always float32, since each other type would be compiled afresh."""
    columns = {"x": x, "y": y, "value": values}
    return pd.DataFrame({k: np.asarray(v, np.float32) for k, v in columns.items()}, copy=False)


def highest(points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    """The highest value in each bin, or NaN. Row 0 is at the bottom."""
    if points.empty or (len(points) <= FEW_POINTS and not _is_compiled.is_set()):
        return _highest_of_few(points, window, width, height)
    return _highest_of_many(points, window, width, height)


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


def warm_up() -> None:
    """Compile now what a heatmap needs."""
    _highest_of_many(points_frame(*np.zeros((3, 2))), Window(0, 1, 0, 1), 2, 2)


def _highest_of_many(points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    with _lock:
        ds = _datashader()
        grid = _canvas(window, width, height).points(points, "x", "y", ds.max("value")).data
    _is_compiled.set()
    return grid


def _highest_of_few(points: pd.DataFrame, window: Window, width: int, height: int) -> Array:
    x, y, values = points[window.holds(points["x"], points["y"])].to_numpy(float).T
    rows = np.minimum((y - window.bottom) * height / window.height, height - 1)
    cols = np.minimum((x - window.left) * width / window.width, width - 1)
    grid = np.full((height, width), np.nan)
    np.fmax.at(grid, (rows.astype(int), cols.astype(int)), values)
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
