"""What is to be aligned, and under which edits."""

import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import memory
from .arrays import Floats, Ids
from .candidates import Candidates
from .edits import Constraints, Edit, resolve_edits
from .errors import InputError
from .graph import Graph
from .origin import Origin
from .pattern import Pattern
from .squares import Squares, count_squares, list_squares
from .threads import Team

# The pattern, its transposition, a masked copy of both, and a method's own arrays.
BYTES_PER_SQUARE = 32
MAX_SQUARES = 2**31 - 1


class _SquaresCache:
    """S for one L, shared by all the problems that differ only in their edits."""

    def __init__(self, builds: list[float] | None = None) -> None:
        self.lock = threading.Lock()
        self.pattern: Pattern | None = None
        self.squares: Squares | None = None
        self.builds = [] if builds is None else builds
        """The seconds that each S took, here or for an L made from this one."""
        self.trimmed: _Trimmed | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        # Results travel between processes, as with multiprocessing. S is built again if needed.
        return _SquaresCache, ()


class _Trimmed(NamedTuple):
    """The k heaviest of each A node's candidates, and their S."""

    source: Candidates
    k: int
    kept: Candidates
    cache: _SquaresCache


@dataclass(frozen=True, eq=False)
class Problem:
    a: Graph
    b: Graph
    candidates: Candidates | None = None
    edits: tuple[Edit, ...] = ()
    start: Ids | None = None
    """An alignment to improve on: the B node of each A node, or -1. It may break the edits."""
    truth: Ids | None = None
    """The right B node for each A node, or -1. For metrics only; no method reads it."""
    factors: tuple[Floats, Floats] | None = None
    """NSD's prior as given by the user, with a row for each node of A and of B."""
    other_inputs: Mapping[str, Origin] = field(default_factory=dict)
    """Where the pins, truth and so on came from, by their keyword in `alignviz.align`."""
    _cache: _SquaresCache = field(default_factory=_SquaresCache, repr=False)

    @property
    def shape(self) -> tuple[int, int]:
        return self.a.n_nodes, self.b.n_nodes

    @property
    def directed(self) -> bool:
        return self.a.directed

    @property
    def origins(self) -> dict[str, Origin]:
        """Every input's origin, by its keyword in `alignviz.align`."""
        main = {"a": self.a, "b": self.b, "candidates": self.candidates}
        origins = {role: each.origin for role, each in main.items() if each is not None}
        return origins | dict(self.other_inputs)

    @cached_property
    def constraints(self) -> Constraints:
        return resolve_edits(self.a, self.b, self.candidates, self.edits)

    def with_edits(self, edits: Sequence[Edit]) -> "Problem":
        return replace(self, edits=tuple(edits))

    def without_identity(self) -> "Problem":
        """With every pair of equal names pruned, unless it is pinned."""
        shared = tuple(self.a.names[self.b.locate(self.a.names) >= 0])
        return self.with_edits((Edit("prune", shared, shared), *self.edits))

    def with_candidates(self, candidates: Candidates | None) -> "Problem":
        """The same graphs and constraints over another L."""
        return self._over(candidates, _SquaresCache(self._cache.builds))

    def trimmed(self, k: int) -> "Problem":
        """With only each A node's k heaviest candidates. Reruns at one k share their S."""
        candidates, cache = self.candidates, self._cache
        assert candidates is not None
        if np.diff(candidates.pattern.indptr).max(initial=0) <= k:
            return self
        last = cache.trimmed
        if last is None or last.source is not candidates or last.k != k:
            kept = candidates.subset(candidates.places() < k)
            last = cache.trimmed = _Trimmed(candidates, k, kept, _SquaresCache(cache.builds))
        return self._over(last.kept, last.cache)

    def _over(self, candidates: Candidates | None, cache: _SquaresCache) -> "Problem":
        other = replace(self, candidates=candidates, _cache=cache)
        # A prune by score refers to the user's scores, not to the new ones.
        other.__dict__["constraints"] = self.constraints
        return other

    @property
    def squares_seconds(self) -> float:
        """All the time spent on building S so far."""
        return sum(self._cache.builds, 0.0)

    def squares(self, team: Team) -> Squares:
        """S over all the candidates, built once. Raises `InputError` if it cannot fit."""
        assert self.candidates is not None
        cache, pattern = self._cache, self.candidates.pattern
        with cache.lock:
            if cache.squares is None or cache.pattern is not pattern:
                started = time.perf_counter()
                counts = self._count(pattern, team)
                self._require_room(int(counts.sum(dtype="int64")), team)
                rows = list_squares(*self._adjacencies(), pattern, counts, team)
                cache.pattern, cache.squares = pattern, Squares.from_rows(*rows)
                cache.builds.append(time.perf_counter() - started)
            return cache.squares

    def _adjacencies(self) -> tuple[Pattern, Pattern]:
        return self.a.undirected().adjacency, self.b.undirected().adjacency

    def _count(self, pattern: Pattern, team: Team) -> Ids:
        return count_squares(*self._adjacencies(), pattern, team)

    def _require_room(self, entries: int, team: Team) -> None:
        assert self.candidates is not None
        room = min(memory.available_bytes() // BYTES_PER_SQUARE, MAX_SQUARES)
        if entries <= room:
            return
        places, pattern = self.candidates.places(), self.candidates.pattern
        k, size = int(places.max()) + 1, entries
        while size > room and k > 1:
            # S grows about as the square of k.
            k = max(1, int(0.95 * k * (room / size) ** 0.5))
            size = int(self._count(pattern.subset(places < k), team).sum(dtype="int64"))
        remedy = f"Keep fewer candidates per node: --top-k {k} fits."
        raise InputError(
            f"The squares matrix would have {entries:,} entries "
            f"({entries * BYTES_PER_SQUARE / 1e9:,.1f} GB), and there is room for {room:,}. "
            + (remedy if size <= room else "Free some memory, or use --method nsd.")
        )
