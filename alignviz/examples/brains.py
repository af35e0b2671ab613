"""The brains of two invented animals, as two laboratories might have traced and named them."""

from dataclasses import replace

import numpy as np

from ..model.arrays import Array, unmatched
from ..model.edges import EdgeTable
from ..model.graph import Graph
from ..model.origin import Origin
from ..model.pattern import as_ids
from ..model.problem import Problem
from ..model.truth import Truth
from .base import FORMAT

REGIONS = ("antennal", "optic", "central", "mushroom", "ventral", "lateral")
CLASSES = ("sensory", "relay", "local", "projection", "motor")
SHORT = {"antennal": "ant.", "projection": "proj.", "mushroom": "mushroom body", "local": "LN"}
CELLS_PER_GROUP, SHARED, ONLY_ONE_SIDE = 6, 160, 10
TARGETS_PER_CELL, TRACED = 4, 0.56


def brains_problem(seed: int) -> Problem:
    """Cells of one region and class share most of their label and much of their wiring."""
    rng = np.random.default_rng(seed)
    size = len(REGIONS) * len(CLASSES) * CELLS_PER_GROUP
    groups = rng.permutation(size) // CELLS_PER_GROUP
    liking = rng.gamma(0.25, size=(groups.max() + 1,) * 2)[np.ix_(groups, groups)]
    liking *= rng.gamma(2, size=size) * (1 - np.eye(size))
    sources, targets = np.nonzero(
        rng.random(liking.shape) < TARGETS_PER_CELL * liking / liking.sum(1)[:, None]
    )
    wiring = EdgeTable(as_ids(sources), as_ids(targets), rng.lognormal(1.2, 0.8, len(sources)))

    own = [
        np.r_[:SHARED, start : start + ONLY_ONE_SIDE] for start in (SHARED, size - ONLY_ONE_SIDE)
    ]
    cells = [rng.permutation(each) for each in own]
    a, b = (
        _traced(side, each, groups, wiring, rng) for side, each in zip("AB", cells, strict=True)
    )
    in_b = unmatched(size)
    in_b[cells[1]] = np.arange(b.n_nodes)
    origins = {
        "a_nodes": Origin("Cells of A", FORMAT),
        "b_nodes": Origin("Cells of B", FORMAT),
        "truth": Origin("True pairs", FORMAT),
    }
    return Problem(a, b, truth=Truth.of_matching(in_b[cells[0]], b.n_nodes), other_inputs=origins)


def _traced(
    side: str, cells: Array, groups: Array, wiring: EdgeTable, rng: np.random.Generator
) -> Graph:
    numbers = unmatched(len(groups))
    numbers[cells] = np.arange(len(cells))
    sources, targets = numbers[wiring.sources], numbers[wiring.targets]
    assert wiring.weights is not None
    synapses = rng.poisson(wiring.weights) * (rng.random(len(wiring)) < TRACED)
    seen = (sources >= 0) & (targets >= 0) & (synapses > 0)
    table = EdgeTable(sources[seen], targets[seen], synapses[seen].astype(float), directed=True)
    names = [f"{side}{number + 1:03}" for number in range(len(cells))]
    origin = Origin(f"Brain {side}", FORMAT)
    graph = Graph.from_edges(names, table.sources, table.targets, directed=True, origin=origin)

    labels = []
    for cell in cells:
        region, kind = divmod(groups[cell], len(CLASSES))
        words = [REGIONS[region], CLASSES[kind]]
        if side == "B":
            words = [SHORT.get(word, word) if rng.random() < 0.3 else word for word in words]
        # Only some cells have been told apart from their siblings.
        number = np.count_nonzero(groups[:cell] == groups[cell]) + 1
        labels.append(" ".join([*words, str(number)] if rng.random() < 0.4 else words))
    return replace(graph, table=table, attributes={"label": np.array(labels, object)})
