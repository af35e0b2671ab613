"""Reading the factors of NSD's prior."""

from typing import Any

import numpy as np

from ..model.arrays import Floats
from ..model.graph import Graph
from ..model.origin import Origin


def read_factors(source: Any, a: Graph, b: Graph) -> tuple[Floats, Floats, Origin]:
    left, right = (np.asarray(each, float) for each in source)
    return left.reshape(a.n_nodes, -1), right.reshape(b.n_nodes, -1), Origin("two arrays")
