"""The tables that can be exported. Names are given as text."""

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array, Ids, invert
from ..model.edits import MAX_BLOCK_PAIRS
from ..model.pattern import pattern_of
from ..model.problem import Problem
from ..model.registry import Method


def pairs_table(alignment: Alignment, as_shown: bool = False) -> pd.DataFrame:
    pairs = alignment.shown_pairs if as_shown else alignment.pairs
    names = _matching(alignment.problem, alignment.mate)
    figures = pairs.drop(columns=["a", "b"]).reset_index(drop=True)
    return pd.concat([names, figures], axis=1)


def unmatched_table(alignment: Alignment) -> pd.DataFrame:
    a, b, mate = alignment.problem.a, alignment.problem.b, alignment.mate
    left_a, left_b = mate < 0, invert(mate, b.n_nodes) < 0
    return pd.DataFrame(
        {
            "network": np.repeat(["A", "B"], [left_a.sum(), left_b.sum()]),
            "node": pd.Series(np.r_[a.labels[left_a], b.labels[left_b]], dtype=object),
            "degree": np.r_[a.undirected().degrees[left_a], b.undirected().degrees[left_b]],
        }
    )


def with_text_names(table: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in table if table[name].dtype == object]
    return table.assign(
        **{name: table[name].map(str).astype(object) for name in names}
    ).reset_index(drop=True)


def candidates_table(problem: Problem) -> pd.DataFrame:
    """L less the pruned pairs and the rivals of pins. A pin from outside L scores zero."""
    candidates, constraints = problem.candidates, problem.constraints
    if candidates is None:
        raise InputError("This alignment has no candidates. Export the pins and prunes instead.")
    allowed = constraints.allows(candidates.pattern.rows, candidates.pattern.cols)
    pinned = np.flatnonzero(constraints.pins >= 0)
    rows = np.r_[candidates.pattern.rows[allowed], pinned]
    cols = np.r_[candidates.pattern.cols[allowed], constraints.pins[pinned]]
    return _named(problem, rows, cols).assign(score=candidates.weights_of(rows, cols))


def pins_table(problem: Problem) -> pd.DataFrame:
    return _matching(problem, problem.constraints.pins)


def start_table(problem: Problem) -> pd.DataFrame:
    if problem.start is None:
        raise InputError("This run had no warm start, so it needs no --start file.")
    return _matching(problem, problem.start)


def prunes_table(problem: Problem, method: Method) -> pd.DataFrame:
    """Every pruned pair. Boxes and whole nodes are spelt out over the pairs open to `method`."""
    constraints, (size_a, size_b) = problem.constraints, problem.shape
    forbidden = constraints.forbidden
    closed_a = ~constraints.open_a & (constraints.pins < 0)
    closed_b = ~constraints.open_b & (invert(constraints.pins, size_b) < 0)
    if problem.candidates is None or not method.keeps_to_candidates:
        all_a, all_b = np.ones(size_a, bool), np.ones(size_b, bool)
        boxes = [(closed_a, all_b), (all_a, closed_b), *constraints.boxes]
        if constraints.all_but is not None:
            boxes = [(all_a, all_b)]
        if (count := sum(int(a.sum()) * int(b.sum()) for a, b in boxes)) > MAX_BLOCK_PAIRS:
            raise InputError(
                f"The prunes stand for up to {count:,} pairs, too many to list. "
                "Save the workspace instead, which keeps the edits as they are."
            )
        parts = [(forbidden.rows, forbidden.cols)]
        for in_a, in_b in boxes:
            rows, cols = _box(np.flatnonzero(in_a), np.flatnonzero(in_b))
            pruned = closed_a[rows] | closed_b[cols] | constraints.prunes.cover(rows, cols)
            pruned &= constraints.pins[rows] != cols
            parts.append((rows[pruned], cols[pruned]))
    else:
        rows, cols = problem.candidates.pattern.rows, problem.candidates.pattern.cols
        pruned = closed_a[rows] | closed_b[cols] | (forbidden.find(rows, cols) >= 0)
        parts = [(rows[pruned], cols[pruned])]
        for edit in problem.edits:
            if edit.effect == "prune":
                rows, cols = problem.a.locate(edit.a), problem.b.locate(edit.b)
                stands = constraints.pins[rows] != cols
                parts.append((rows[stands], cols[stands]))
    all_rows, all_cols = (np.concatenate(side) for side in zip(*parts, strict=True))
    pattern = pattern_of(problem.shape, all_rows, all_cols)
    return _named(problem, pattern.rows, pattern.cols)


def _box(rows: Array, cols: Array) -> tuple[Array, Array]:
    return np.repeat(rows, len(cols)), np.tile(cols, len(rows))


def _matching(problem: Problem, mate: Ids) -> pd.DataFrame:
    return _named(problem, np.flatnonzero(mate >= 0), mate[mate >= 0])


def _named(problem: Problem, rows: Array, cols: Array) -> pd.DataFrame:
    return pd.DataFrame({"a": problem.a.labels[rows], "b": problem.b.labels[cols]}, dtype=object)
