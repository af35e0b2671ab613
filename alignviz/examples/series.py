"""The brains of several invented animals of one species, each older than the last."""

from dataclasses import replace

import numpy as np

from ..model.arrays import unmatched
from ..model.edges import EdgeTable
from ..model.graph import Graph
from ..model.networks import Networks
from ..model.origin import Origin
from ..model.pattern import as_ids
from .base import FORMAT

CLASSES = ("sensory", "relay", "local", "projection", "motor")
TARGETS_PER_CELL, PRESENT, TRACED, STRAYS_PER_CELL = 6, 0.94, 0.75, 0.7


def series_networks(seed: int, count: int = 5, cells: int = 90) -> Networks:
    """Some connections grow with age and some fade, and each animal has a few of its own."""
    rng = np.random.default_rng(seed)
    kinds, liking = rng.integers(len(CLASSES), size=cells), rng.gamma(2, size=cells)
    chances = TARGETS_PER_CELL * liking / liking.sum() * (1 - np.eye(cells))
    common = np.argwhere(rng.random((cells, cells)) < chances)
    strengths, growths = rng.lognormal(0.7, 0.7, len(common)), rng.normal(0.5, 0.9, len(common))
    graphs, truth = [], []
    for number, age in enumerate(np.linspace(-0.5, 0.5, count), 1):
        own = rng.permutation(np.flatnonzero(rng.random(cells) < PRESENT))
        places = unmatched(cells)
        places[own] = np.arange(len(own))
        strays = rng.integers(cells, size=(int(STRAYS_PER_CELL * cells), 2))
        synapses = rng.poisson(strengths * np.exp(growths * age)) * (
            rng.random(len(common)) < TRACED
        )
        ends, firsts = np.unique(places[np.r_[common, strays]], return_index=True, axis=0)
        weights = np.r_[synapses, np.ones(len(strays))][firsts]
        seen = (ends.min(axis=1) >= 0) & (ends[:, 0] != ends[:, 1]) & (weights > 0)
        table = EdgeTable(
            as_ids(ends[seen, 0]), as_ids(ends[seen, 1]), weights[seen], directed=True
        )
        names = [f"{chr(65 + (number - 1) % 26)}{place + 1:02}" for place in range(len(own))]
        origin = Origin(f"Animal {number}", FORMAT)
        graph = Graph.from_edges(names, table.sources, table.targets, directed=True, origin=origin)
        types = np.array(CLASSES, object)[kinds[own]]
        graphs.append(replace(graph, table=table, attributes={"type": types}))
        truth.append(own)
    return Networks(
        tuple(f"animal{number + 1}" for number in range(count)), tuple(graphs),
        one_per_network=True, truth=as_ids(np.concatenate(truth)),
        other_inputs=(("truth", Origin("True groups", FORMAT)),),
    )  # fmt: skip
