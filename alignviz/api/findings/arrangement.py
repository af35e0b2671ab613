"""A place for every pair, with the modules side by side."""

import numpy as np

from ...model.arrays import Array, invert
from ..layout import Layouts
from ..result import Result


def arranged(result: Result) -> Array:
    """A point for each matched node of A, about a unit from its nearest neighbour.

    The modules stand in rows, the largest first, and the pairs outside them come last.
    """
    module_of, ends = result.module_of, np.array(result.conserved)
    ends = ends[:, module_of[ends[0]] == module_of[ends[1]]]
    boxes = []
    for number in range(module_of.max(initial=-1) + 1):
        nodes = np.flatnonzero(module_of == number).astype(np.int32)
        inside = invert(nodes, len(module_of))[ends[:, module_of[ends[0]] == number]]
        points = Layouts().place(nodes, *inside) if len(nodes) > 2 else np.tri(2, k=-1)
        points = points - points.min(axis=0)
        boxes.append((nodes, points * 1.6 * (np.sqrt(len(nodes)) - 0.7) / points.max()))
    lone = np.flatnonzero((result.mate >= 0) & (module_of < 0))
    boxes += [(node, np.zeros((1, 2))) for node in lone[:, None]]

    sizes = [points.max(axis=0) + 1.5 for _, points in boxes]
    width = 1.3 * np.sqrt(sum(size.prod() for size in sizes))
    found, x, y, bottom = np.zeros((len(module_of), 2)), 0.0, 0.0, 0.0
    for (nodes, points), size in zip(boxes, sizes, strict=True):
        if x + size[0] > width:
            x, y = 0.0, bottom
        found[nodes] = points + np.array([x, y])
        x, bottom = x + size[0], max(bottom, y + size[1])
    return found
