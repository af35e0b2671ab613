"""S for a whole problem: built if it fits, and kept for as long as its candidates are."""

import threading
import time
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from ..model.arrays import Ids
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..model.problem import Problem
from ..runtime import memory
from ..runtime.threads import Team
from .squares import Squares, count_squares, list_squares

# The pattern, its transposition, a masked copy of both, and a method's own arrays.
BYTES_PER_SQUARE = 32
MAX_SQUARES = 2**31 - 1


class _Built(NamedTuple):
    graphs: tuple[Graph, Graph]
    squares: Squares


class _Kept:
    """What all the problems over one L share, whatever their edits."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.built: _Built | None = None
        self.trimmed: tuple[int, Candidates] | None = None


_kept: WeakKeyDictionary[Candidates, _Kept] = WeakKeyDictionary()
_this_thread = threading.local()


def squares_of(problem: Problem, team: Team) -> Squares:
    """S over all the candidates. Raises `InputError` if it cannot fit."""
    assert problem.candidates is not None
    kept, pattern = _kept.setdefault(problem.candidates, _Kept()), problem.candidates.pattern
    with kept.lock:
        if kept.built is None or kept.built.graphs != (problem.a, problem.b):
            started = time.perf_counter()
            counts = _count(problem, pattern, team)
            _require_room(problem, int(counts.sum(dtype="int64")), team)
            rows = list_squares(*_adjacencies(problem), pattern, counts, team)
            kept.built = _Built((problem.a, problem.b), Squares.from_rows(*rows))
            _this_thread.seconds = seconds_building() + time.perf_counter() - started
        return kept.built.squares


def seconds_building() -> float:
    """All the time that the calling thread has spent on building S."""
    return getattr(_this_thread, "seconds", 0.0)


def trimmed(problem: Problem, k: int) -> Problem:
    """With only each A node's k heaviest candidates. Reruns at one k share their S."""
    candidates = problem.candidates
    assert candidates is not None
    if np.diff(candidates.pattern.indptr).max(initial=0) <= k:
        return problem
    kept = _kept.setdefault(candidates, _Kept())
    last = kept.trimmed
    if last is None or last[0] != k:
        last = kept.trimmed = k, candidates.subset(candidates.places() < k)
    return problem.with_candidates(last[1])


def _adjacencies(problem: Problem) -> tuple[Pattern, Pattern]:
    return problem.a.undirected().adjacency, problem.b.undirected().adjacency


def _count(problem: Problem, pattern: Pattern, team: Team) -> Ids:
    return count_squares(*_adjacencies(problem), pattern, team)


def _require_room(problem: Problem, entries: int, team: Team) -> None:
    assert problem.candidates is not None
    room = min(memory.available_bytes() // BYTES_PER_SQUARE, MAX_SQUARES)
    if entries <= room:
        return
    places, pattern = problem.candidates.places(), problem.candidates.pattern
    k, size = int(places.max()) + 1, entries
    while size > room and k > 1:
        # S grows about as the square of k.
        k = max(1, int(0.95 * k * (room / size) ** 0.5))
        size = int(_count(problem, pattern.subset(places < k), team).sum(dtype="int64"))
    remedy = f"Keep fewer candidates per node: --top-k {k} fits."
    raise InputError(
        f"The squares matrix would have {entries:,} entries "
        f"({entries * BYTES_PER_SQUARE / 1e9:,.1f} GB), and there is room for {room:,}. "
        + (remedy if size <= room else "Free some memory, or use --method nsd.")
    )
