"""The attributes that divide nodes into kinds, such as cell types."""

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..evidence.pairing import label_columns
from ..model.arrays import Array
from ..model.graph import Graph
from ..model.problem import Problem
from .memo import memoised
from .ordering import natural_order

MOST_NUMBERED = 20
"""A column of whole numbers with more values than this is a measurement."""
OTHER, MISSING = "(other)", "(none)"


@memoised
def categories_of(graph: Graph) -> dict[str, Array]:
    """By heading, as text: the columns whose values recur. Empty text is a missing value."""
    found, labels = {}, label_columns(graph.attributes)
    for heading, values in graph.attributes.items():
        if values.ndim > 1 or heading in labels:
            continue
        is_text = values.dtype == object
        given = values[values != ""] if is_text else values[~np.isnan(values)]
        kinds = len(pd.unique(given))
        if not 2 <= kinds <= len(given) / 2:
            continue
        if is_text:
            found[heading] = values
        elif kinds <= MOST_NUMBERED and (given == given.round()).all():
            found[heading] = np.array(["" if np.isnan(v) else f"{v:.0f}" for v in values], object)
    return found


def category_headings(problem: Problem) -> list[str]:
    return list(categories_of(problem.a) | categories_of(problem.b))


def category_of_pairs(alignment: Alignment, rows: Array, heading: str) -> Array:
    """For matched nodes of A: their own value or, if A lacks the column, their partners'."""
    own, other = categories_of(alignment.problem.a), categories_of(alignment.problem.b)
    return own[heading][rows] if heading in own else other[heading][alignment.mate[rows]]


def numbered(values: Array, most: int) -> tuple[list[str], Array]:
    """The `most` commonest in order of name, then the rest as one; and each value's place."""
    common = pd.Series(values[values != ""], dtype=object).value_counts().index[:most]
    common = common[natural_order(common.to_numpy())]
    names, places = list(common), common.get_indexer(pd.Index(values, dtype=object))
    for name, rest in ((OTHER, (places < 0) & (values != "")), (MISSING, values == "")):
        if rest.any():
            places[rest] = len(names)
            names.append(name)
    return names, places
