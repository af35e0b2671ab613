"""Comparing runs, and keeping a long history small."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..model.arrays import Array, Ids
from ..model.graph import Graph
from ..model.inference import Inference
from .snapshot import Run

DETAIL_BYTES = 256 * 2**20
# A smaller probability is shown as 0.00.
_NEGLIGIBLE = 0.005


def differences(before: Alignment, after: Alignment) -> pd.DataFrame:
    """A row for each node of A whose partner changed, indexed by its number.

    Columns: `a`, `before` and `after` (partners, or None) and `change`, which is "moved",
    "added" or "removed".
    """
    rows = np.flatnonzero(before.mate != after.mate)
    old, new, problem = before.mate[rows], after.mate[rows], after.problem
    columns = {
        "a": problem.a.names[rows],
        "before": _names_or_none(problem.b, old),
        "after": _names_or_none(problem.b, new),
        "change": np.select([old < 0, new < 0], ["added", "removed"], "moved"),
    }
    return pd.DataFrame({name: pd.Series(each, rows, object) for name, each in columns.items()})


def within_budget(history: tuple[Run, ...], keep: int | None, budget: int) -> tuple[Run, ...]:
    """Strip the older runs to their pairs and figures once the newer have used `budget` bytes.

    The run at `keep` stays whole. A stripped run can still be shown, compared and repeated.
    """
    runs = list(history)
    for place in reversed(range(len(runs))):
        size = 0 if place == keep else _detail_bytes(runs[place].alignment)
        budget -= size
        if size and budget < 0:
            runs[place] = replace(runs[place], alignment=_stripped(runs[place].alignment))
    return tuple(runs)


def _names_or_none(graph: Graph, numbers: Ids) -> Array:
    names = graph.names[numbers]
    names[numbers < 0] = None
    return names


def _detail_bytes(alignment: Alignment) -> int:
    """Roughly what `_stripped` would free."""
    scores, similarity = alignment.solution.scores, alignment.similarity
    size = 0 if scores is None else 16 * len(scores)
    if similarity is not None:
        arrays = similarity.to_arrays()
        path_lengths = int(arrays["parameters"][1]) + 1
        size += (arrays["prior_a"].nbytes + arrays["prior_b"].nbytes) * path_lengths
    if (inference := alignment.solution.inference) and inference.log_odds is not None:
        size += 16 * len(inference.probabilities) + inference.log_odds.nbytes
        # The reruns of a model share it with the run that learned it.
        if inference.model and not inference.answers:
            size += 32 * len(inference.model.chances) + inference.model.column_log_odds.nbytes
    if "constraints" in vars(alignment.problem):
        size += 8 * (len(alignment.problem.constraints.forbidden) + len(alignment.mate))
    tables = (vars(alignment).get(name, ()) for name in ("pairs", "shown_pairs"))
    return size + 100 * sum(map(len, tables))


def _stripped(alignment: Alignment) -> Alignment:
    # Copies leave the cached properties behind. The metrics are small and slow, so they stay.
    solution = replace(
        alignment.solution, scores=None, similarity=None, inference=_without_alternatives(alignment)
    )
    bare = replace(alignment, problem=replace(alignment.problem), solution=solution)
    if "metrics" in vars(alignment):
        vars(bare)["metrics"] = alignment.metrics
    return bare


def _without_alternatives(alignment: Alignment) -> Inference | None:
    """Keeps what figures need: the pairs, the best and likely guesses, and all above a true one."""
    inference, truth = alignment.solution.inference, alignment.problem.truth
    if inference is None or inference.log_odds is None:
        return inference
    listed = inference.probabilities
    rows, cols = listed.pattern.rows, listed.pattern.cols
    places = listed.places()
    keep = (alignment.mate[rows] == cols) | (places == 0) | (listed.weights >= _NEGLIGIBLE)
    if truth is not None:
        true = truth.holds(rows, cols)
        last = np.full(len(alignment.mate), -1)
        np.maximum.at(last, rows[true], places[true])
        keep |= places <= last[rows]
    return replace(inference, probabilities=listed.subset(keep), log_odds=None, model=None)
