"""Colouring pairs by an attribute: kinds by colour and shape, and numbers by depth."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..api.alignment import Alignment
from ..evidence.pairing import label_columns
from ..model.arrays import Array
from . import palette
from .categories import MISSING, OTHER, category_headings, numbered
from .chart import Key, shortened
from .formatting import brief, require_choice, trust_column

_STEPS = 5


def colourings(alignment: Alignment) -> list[str]:
    graphs = alignment.problem.a, alignment.problem.b
    headings = [
        heading
        for graph in graphs
        for heading, values in graph.attributes.items()
        if values.ndim == 1 and heading not in label_columns(graph.attributes)
    ]
    return list(dict.fromkeys([*headings, trust_column(alignment)]))


def coloured(
    alignment: Alignment, rows: Array, shown: Array, by: str
) -> tuple[dict[str, Any], list[Key]]:
    """The columns `ink` and `shape` for the places `shown` of `rows`, and their legend."""
    require_choice("attribute", by, colourings(alignment))
    values = _values(alignment, rows, by)
    if values.dtype != object and by in category_headings(alignment.problem):
        values = np.array(["" if np.isnan(each) else f"{each:g}" for each in values], object)
    if values.dtype == object:
        names, kinds = numbered(values, len(palette.categories))
        looks = [*palette.categories[: sum(name not in (OTHER, MISSING) for name in names)]]
        looks += [(palette.FAINT, "square")] * (OTHER in names)
    else:
        names, kinds = _in_steps(values)
        looks = [(ink, "circle") for ink in palette.ramp(palette.blues[1:], len(names) - 1)]
    looks += [(palette.FAINT, "circle")]
    present, firsts = np.unique(kinds[shown], return_index=True)
    keys = [
        Key(shortened(names[k], 24), "pairs", int(at))
        for k, at in zip(present, firsts, strict=True)
    ]
    inks, shapes = ([looks[kind][part] for kind in kinds[shown]] for part in (0, 1))
    return {"ink": inks, "shape": shapes}, keys


def _values(alignment: Alignment, rows: Array, by: str) -> Array:
    """A's, or else B's."""
    a, b = alignment.problem.a, alignment.problem.b
    for graph, nodes in ((a, rows), (b, alignment.mate[rows])):
        if by in graph.attributes and graph.attributes[by].ndim == 1:
            return graph.attributes[by][nodes]
    return alignment.shown_pairs[by][rows].to_numpy(float)


def _in_steps(values: Array) -> tuple[list[str], Array]:
    """Steps of about equally many values, and a last for the missing."""
    known = np.isfinite(values)
    if not known.any():
        return [MISSING], np.zeros(len(values), int)
    cuts = np.quantile(values[known], np.linspace(0, 1, _STEPS + 1))
    if len({*map(brief, cuts)}) < _STEPS:
        # Most are alike, as sure pairs are, and the few others are the ones to see.
        cuts = np.linspace(cuts[0], cuts[-1], _STEPS + 1)
    bounds = list({brief(each): each for each in cuts}.items())
    names = [f"{low} to {high}" for (low, _), (high, _) in pairwise(bounds)] or [bounds[0][0]]
    steps = np.searchsorted([at for _, at in bounds[1:-1]], values)
    return [*names, MISSING], np.where(known, steps, len(names))
