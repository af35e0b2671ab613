"""Edges as one end sees them: each has a neighbour, a relation and a strength."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..model.arrays import Array, Ids, Offsets, owners_of
from ..model.edges import EdgeTable
from ..model.pattern import Pattern, sort_pairs

# Rarer types are taken together, so that the table of all pairs of relations stays small.
MAX_TYPES = 1000
OUT, IN, EITHER = range(3)


class ArcArrays(NamedTuple):
    """By node, for kernels."""

    indptr: Offsets
    neighbours: Ids
    relations: Ids
    strengths: Array
    """The root of the weight, scaled so that the mean square is 1."""
    rarities: Array
    """Lower where many arcs of the relation end at the neighbour, as at a hub."""


@dataclass(frozen=True, eq=False)
class Arcs:
    arrays: ArcArrays
    relations: list[tuple[str, int]]
    """Each relation's type and way."""
    shape: tuple[int, int]
    """How many nodes there are, and how many possible neighbours."""

    @classmethod
    def of(
        cls, shape: tuple[int, int], parts: list[tuple[EdgeTable, bool, int]],
        weighted: bool, typed: bool,
    ) -> "Arcs":  # fmt: skip
        """Each part is some edges, whether their targets are the nodes here, and their way."""
        relations: dict[tuple[str, int], int] = {}
        columns = []
        for table, at_target, way in parts:
            types, names = _types(table) if typed else (np.zeros(len(table), int), [""])
            numbers = [relations.setdefault((name, way), len(relations)) for name in names]
            ends = (table.targets, table.sources) if at_target else (table.sources, table.targets)
            columns.append((*ends, np.array(numbers, np.int32)[types], _weights(table, weighted)))
        nodes, neighbours, kinds, weights = map(np.concatenate, zip(*columns, strict=True))

        # An undirected edge may be listed both ways, and ignoring types may merge some.
        group, groups = pd.factorize(neighbours * np.int64(len(relations)) + kinds, sort=True)
        arcs, heaviest = sort_pairs((shape[0], len(groups)), nodes, group, weights)
        sizes = np.bincount(arcs.cols, minlength=len(groups))
        neighbours, kinds = divmod(groups, max(len(relations), 1))
        arrays = ArcArrays(
            arcs.indptr,
            neighbours.astype(np.int32)[arcs.cols],
            kinds.astype(np.int32)[arcs.cols],
            np.sqrt(heaviest / (weights.mean() if weights.any() else 1)).astype(np.float32),
            (np.log2(1.0 + sizes) ** -0.5).astype(np.float32)[arcs.cols],
        )
        return cls(arrays, list(relations), shape)

    @property
    def nodes(self) -> Ids:
        return owners_of(self.arrays.indptr)

    @property
    def ways(self) -> Array:
        """Of each relation."""
        return np.array([way for _, way in self.relations], int)

    def matrix(self, values: Array) -> sparse.csr_array:
        """Nodes by neighbours, given a value for each arc. It must not be changed in place."""
        matrix = Pattern(self.shape, self.arrays.indptr, self.arrays.neighbours).matrix(values)
        # SciPy may merge the arcs to one neighbour whenever it likes.
        return matrix if matrix.has_canonical_format else matrix.copy()


def _weights(table: EdgeTable, weighted: bool) -> Array:
    """A sign says what kind of edge it is, not how strong. A missing weight is a typical one."""
    if not weighted or table.weights is None or np.isnan(table.weights).all():
        return np.ones(len(table))
    sizes = np.abs(table.weights)
    return np.where(np.isfinite(sizes), sizes, np.nanmedian(sizes))


def _types(table: EdgeTable) -> tuple[Array, list[str]]:
    types, names = np.zeros(len(table), int), [""]
    if table.types is not None:
        common = np.argsort(-np.bincount(table.types), kind="stable")[:MAX_TYPES]
        numbers = np.full(len(table.type_names), len(common))
        numbers[common] = np.arange(len(common))
        types, names = numbers[table.types], [table.type_names[each] for each in common]
        names += [""] * (len(table.type_names) > len(common))
    if table.weights is not None and (table.weights < 0).any():
        types = types + len(names) * (table.weights < 0)
        names += [f"{name} (negative)" for name in names]
    return types, names
