"""The edges between groups, with their weights in each network."""

from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model.arrays import Array, Floats, Ids, Mask
from ...objective.metrics import label_components
from ..differences import edges_between
from .members import Members


class SharedEdges:
    """A row for each source, target and type. `has` and `weights` have a column per network."""

    def __init__(self, members: Members) -> None:
        self.members, networks = members, members.networks
        tables = [graph.table for graph in networks.graphs]
        kinds = [set(table.type_names) if table else set() for table in tables]
        # Types are compared by name, so they must have been named alike.
        is_typed, parts = bool(set.intersection(*kinds)), []
        for number, graph in enumerate(networks.graphs):
            edges = edges_between(graph, np.arange(graph.n_nodes, dtype=np.int32), is_typed)
            ends = members.group_of[networks.nodes_of(number)][edges[["source", "target"]].T]
            edges["source"], edges["target"] = ends if graph.directed else np.sort(ends, axis=0)
            parts.append(edges[(ends.min(axis=0) >= 0) & (ends[0] != ends[1])].assign(of=number))
        edges = pd.concat(parts)
        by_edge = edges.groupby(["source", "target", *["type"] * is_typed], sort=True)
        self.ends = by_edge.size().index.to_frame(index=False)
        self.sources, self.targets = (self.ends[end].to_numpy(int) for end in ("source", "target"))
        places, present = (by_edge.ngroup().to_numpy(), edges["of"].to_numpy()), members.sizes > 0
        self.could: Mask = present[self.sources] & present[self.targets]
        """Whether the network has members of both groups."""
        self.has: Mask = np.zeros_like(self.could)
        self.has[places] = True
        self.weights: Floats = np.where(self.could, 0, np.nan)
        np.add.at(self.weights, places, edges["weight"].to_numpy())
        self.counts = self.has.sum(axis=1)

    @property
    def is_core(self) -> Mask:
        return self.counts == self.has.shape[1]

    @property
    def only_in(self) -> Array:
        """The network, if it alone has the edge although another could, or else -1."""
        is_peculiar = (self.counts == 1) & (self.could.sum(axis=1) > 1)
        return np.where(is_peculiar, self.has.argmax(axis=1), -1)

    @cached_property
    def trends(self) -> Floats:
        """The slope of each edge's weight over the networks that could have it, in their order."""
        known = np.isfinite(self.weights)
        places = np.arange(known.shape[1]) * known
        places = (
            places - places.sum(axis=1, keepdims=True) / known.sum(1, keepdims=True).clip(1)
        ) * known
        return np.nansum(places * self.weights, axis=1) / np.square(places).sum(axis=1).clip(1e-9)

    @property
    def lasting_trends(self) -> Floats:
        """0 unless most networks could have the edge, since two points make a steep line easily."""
        return self.trends * (self.could.sum(axis=1) >= self.majority)

    @property
    def majority(self) -> int:
        return self.has.shape[1] // 2 + 1

    @cached_property
    def agreement(self) -> Floats:
        has = self.has.astype(float)
        both, one = has.T @ has, has.T @ self.could
        either = one + one.T - both
        return np.divide(both, either, out=np.full_like(both, np.nan), where=either > 0)

    def graph(self, least: int) -> tuple[Ids, Ids, Array]:
        """The two groups of each edge that `least` networks have, and how many do."""
        if not 1 <= least <= self.has.shape[1]:
            raise InputError(f"Give a number of networks from 1 to {self.has.shape[1]}.")
        kept = self.counts >= least
        sources, targets = self.sources[kept].astype(np.int32), self.targets[kept].astype(np.int32)
        return sources, targets, self.counts[kept]

    def components(self, least: int) -> Ids:
        """For each group: 0 is the largest, and -1 is none."""
        return label_components(len(self.members.sizes), *self.graph(least)[:2])

    def table(self) -> pd.DataFrame:
        names, networks = self.members.names, self.members.networks.names
        table = self.ends.astype(object)
        table["source"], table["target"] = (
            pd.Series(names[ends], dtype=object) for ends in (self.sources, self.targets)
        )
        only_in = pd.Series(np.array([*networks, None], object)[self.only_in], dtype=object)
        table = table.assign(
            networks=self.counts, core=self.is_core, only_in=only_in, trend=self.trends
        )
        return table.join(pd.DataFrame(self.weights, columns=[f"{n}_weight" for n in networks]))
