"""S for a whole problem: built if it fits, and kept for as long as its candidates are."""

import threading
import time
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.problem import Problem
from ..runtime import memory
from ..runtime.threads import Team
from .heaviest import heaviest
from .squares import Squares, count_squares, list_squares
from .worth import Worth

# The pattern, its transposition, a masked copy of both, and a method's own arrays.
BYTES_PER_SQUARE = 32
# Its worth, a masked copy, and a method's own.
BYTES_PER_WORTH = 24
MAX_SQUARES = 2**31 - 1


class _Built(NamedTuple):
    graphs: tuple[Graph, Graph]
    objective: str | None
    squares: Squares


class _Kept:
    """What all the problems over one L share, whatever their edits."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.built: _Built | None = None
        self.trimmed: tuple[int, Candidates] | None = None


_kept: WeakKeyDictionary[Candidates, _Kept] = WeakKeyDictionary()
_this_thread = threading.local()


def squares_of(problem: Problem, team: Team, objective: str | None = None) -> Squares:
    """S over all the candidates. Raises `InputError` if it cannot fit."""
    assert problem.candidates is not None
    kept, pattern = _kept.setdefault(problem.candidates, _Kept()), problem.candidates.pattern
    with kept.lock:
        if kept.built is None or kept.built[:2] != ((problem.a, problem.b), objective):
            started, worth = time.perf_counter(), Worth.of(problem, objective)
            counts = count_squares(worth, pattern, team)
            _require_room(problem, worth, int(counts.sum(dtype="int64")), team)
            squares = Squares.from_rows(*list_squares(worth, pattern, counts, team))
            kept.built = _Built((problem.a, problem.b), objective, squares)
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
        last = kept.trimmed = k, candidates.subset(heaviest(candidates, k))
    return problem.with_candidates(last[1])


def bytes_per_square(worth: Worth) -> int:
    return BYTES_PER_SQUARE + (0 if worth.is_plain else BYTES_PER_WORTH)


def _require_room(problem: Problem, worth: Worth, entries: int, team: Team) -> None:
    assert problem.candidates is not None
    room = min(memory.available_bytes() // bytes_per_square(worth), MAX_SQUARES)
    if entries <= room:
        return
    pattern = problem.candidates.pattern
    k, size = int(np.diff(pattern.indptr).max()), entries
    while size > room and k > 1:
        # S grows about as the square of k.
        k = max(1, int(0.95 * k * (room / size) ** 0.5))
        fewer = pattern.subset(heaviest(problem.candidates, k))
        size = int(count_squares(worth, fewer, team).sum(dtype="int64"))
    remedy = f"Keep fewer candidates per node: --top-k {k} fits."
    raise InputError(
        f"The squares matrix would have {entries:,} entries "
        f"({entries * bytes_per_square(worth) / 1e9:,.1f} GB), and there is room for {room:,}. "
        + (remedy if size <= room else "Free some memory, or use --method nsd.")
    )
