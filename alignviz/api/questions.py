"""Which nodes to ask a curator about, so that each answer corrects most."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Array, Floats, Ids
from ..model.candidates import Candidates
from ..model.standing import all_decisions, first_questions, may_have_open
from .alternatives import names_or_none
from .result import Result

# An answer also moves the node's neighbours, so doubt counts for more at a node with many.
DEGREE_POWER = 0.25


class Guesses(NamedTuple):
    order: Array
    """The nodes of A that are open to question, the most worth asking about first."""
    cols: Ids
    """For every node of A: its partner, or else its likeliest, or else -1."""
    trust: Array


def best_guesses(result: Result) -> Guesses:
    problem, inference, mate = result.problem, result.solution.inference, result.mate
    degrees, rows = problem.a.undirected().degrees, np.flatnonzero(problem.constraints.open_a)
    if inference is None:
        rows = rows[mate[rows] >= 0]
        guesses, trust = mate, result.shown_pairs["confidence"].reindex(range(len(mate))).to_numpy()
        rows = rows[np.lexsort((-degrees[rows], trust[rows]))]
    else:
        probabilities = inference.probabilities
        guesses = _likeliest(probabilities, mate)
        trust = probabilities.weights_of(np.arange(len(mate)), guesses)
        gains = _doubts(probabilities, mate) * (1 + degrees) ** DEGREE_POWER
        if inference.hanging is not None:
            # One answer settles the choice, and a well-connected node's is the clearest.
            gains[np.argmax(inference.hanging * (1 + degrees) ** DEGREE_POWER)] = np.inf
        rows = rows[guesses[rows] >= 0]
        rows = rows[np.argsort(-gains[rows], kind="stable")]
    return Guesses(rows, guesses, trust)


def questions(result: Result) -> pd.DataFrame:
    problem, (rows, guesses, trust) = result.problem, best_guesses(result)
    columns = {
        "a": names_or_none(problem.a.names, rows),
        "b": names_or_none(problem.b.names, guesses[rows]),
        "confidence" if result.solution.inference is None else "probability": trust[rows],
    }
    return pd.DataFrame(columns).set_axis(rows)


def with_waiting_first(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Conflicts, and decisions whose nodes have changed, come before any doubt of the method's."""
    problem, inference = result.problem, result.solution.inference
    pairs = may_have_open(problem) and first_questions(all_decisions(problem), problem)
    if not pairs:
        return table
    rows, cols = np.array(pairs).T
    first = {"a": names_or_none(problem.a.names, rows), "b": names_or_none(problem.b.names, cols)}
    figures = {"probability": inference.probabilities.weights_of(rows, cols)} if inference else {}
    first_table = pd.DataFrame(first | figures).set_axis(rows)
    return pd.concat([first_table, table[~table.index.isin(rows)]])


def _likeliest(probabilities: Candidates, mate: Ids) -> Ids:
    """The partner, or else the likeliest."""
    first, guesses = probabilities.places() == 0, mate.copy()
    guesses[probabilities.pattern.rows[first]] = probabilities.pattern.cols[first]
    return np.where(mate >= 0, mate, guesses)


def _doubts(probabilities: Candidates, mate: Ids) -> Floats:
    """The chance that a node has a partner other than its present one."""
    others = probabilities.weights * (
        mate[probabilities.pattern.rows] != probabilities.pattern.cols
    )
    elsewhere = np.bincount(probabilities.pattern.rows, others, len(mate))
    # A pair may also be wrong because there is no partner, which teaches the neighbours less.
    none = 1 - np.bincount(probabilities.pattern.rows, probabilities.weights, len(mate))
    return elsewhere + (mate >= 0) * none / 2
