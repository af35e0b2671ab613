"""Rival alignments, such as a mirror image: found by forbidding the answer and searching again.

Hundreds of pairs may hang on one choice, and each then seems well supported by the others. So
each connected part in which two alignments differ is judged whole, by its edges.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...evidence.base import Evidence
from ...evidence.layers import EdgeLayer, aligned, layers_of
from ...model.arrays import Floats, Ids, Mask, invert, unmatched
from ...model.candidates import Candidates
from ...model.inference import Rival
from .calibrate import Calibrated
from .scorer import Scorer
from .seeds.base import Search
from .task import Task

MOST_RIVALS, SMALLEST_PART = 4, 4
LEAST_LOG_ODDS, NEARLY_EVEN, DECISIVE = -4.0, -0.3, 3.0
# A search's answer is worth a closer look where it conserves this much of what the first does.
COMPETITIVE = 0.7
# By how much, in log-odds, a column may favour all the pairs of one alignment for no good reason,
# as where "left" happens to be spelt a little like "dexter".
COLUMN_BIAS = 0.7
# A search of any but a tiny network drops a few edges of a rival. This adds to their variance.
MOST_NOISE, NOISE_PER_ARC, NOISY_SHARE = 3, 0.02, 0.01
ROUNDS_FROM_COLUMNS = 3
# Shares: of the firm pairs, and of the conserved edges.
MANY, MOST_SHORTFALL, NEAR = 0.1, 0.15, 0.9


def unpinned(task: Task, scorer: Scorer, start: Candidates) -> Candidates:
    """What each node would choose if the others were as in `start`, and there were no pins."""
    beliefs = task.beliefs(start, task.constraints.releasing())
    beliefs.reconsider(scorer, 10, task.team)
    beliefs.weigh(scorer)
    mate = beliefs.best_guesses()
    return Candidates.of_matching(mate, beliefs.shape[1], beliefs.probabilities.along(mate))


def find_rivals(task: Task, found: Calibrated) -> tuple[Rival, ...]:
    firm, seeds, scorer = found.above(0.5), found.trained.seeds, found.trained.scorer
    layers, is_pinned = layers_of(scorer.admitted), task.constraints.pins >= 0
    # What was learned of the columns, such as which words correspond, would side with the answer.
    columns = [e for n, e in enumerate(task.columns) if scorer.evidence[n] in scorer.admitted]
    if not layers or (firm < 0).all() or not (seeds.search or columns):
        return ()
    by_columns = Search(partial(_by_columns, columns, found.mate), found.mate)
    search = seeds.search(found.mate) if seeds.search else by_columns
    own = _conserved(layers, found.mate)
    shortfall = 1 - _conserved(layers, search.usual).sum() / max(own.sum(), 1e-9)
    constraints = task.constraints.releasing().forbidding(firm)
    size_b, many = task.problem.shape[1], MANY * np.sum(firm >= 0)
    # The weights see to swaps of a few pairs, unless there were too few to fit them to.
    fewest = min(SMALLEST_PART, max(int(np.sum(firm >= 0)) // 10, 1))
    fewest = SMALLEST_PART if seeds.firmness else fewest
    rivals: list[Rival] = []
    for _ in range(MOST_RIVALS):
        if task.control.should_stop():
            break
        task.control.report("Looking for rivals")
        other, theirs = _where_competitive(
            layers, found.mate, own, search.run(task.under(constraints))
        )
        parts = _parts(own + theirs, found.mate != other, firm >= 0, fewest)
        if (inside := parts >= 0).any():
            # Parts that exchange their partners are also judged together, in which chance cancels.
            owners = Candidates.of_matching(invert(found.mate, size_b), len(other)).pattern.matrix()
            takes = Candidates.of_matching(other, size_b).pattern.matrix() @ owners
            wholes = _parts(own + theirs + takes, found.mate != other, firm >= 0, fewest)
            log_odds, together = (_by_edges(p, own, theirs, shortfall) for p in (parts, wholes))
            np.maximum.at(log_odds, parts[inside], together[wholes[inside]])
            log_odds += _by_attributes(task, columns, parts, found.mate, other)
            # A small part that fits a little worse may only have been found badly, and stays open.
            is_found = (log_odds > NEARLY_EVEN) | (np.bincount(parts[inside]) > many)
            constraints = constraints.forbidding(np.where(inside & is_found[parts], other, -1))
            parts[log_odds[parts] < LEAST_LOG_ODDS] = -1
        if (parts >= 0).any():
            if is_pinned.any():
                chosen = unpinned(task, scorer, Candidates.of_matching(other, size_b))
                other = taking(other, np.where(is_pinned, chosen.above(0), -1))
            # One that fits better has not been tested against rivals of its own.
            rivals.append(Rival(other, parts, np.minimum(log_odds, 0.2 * (log_odds > DECISIVE))))
        # Searches on plain edges vary much, so there one that fails, or nearly succeeds with quite
        # other pairs, does not end the matter.
        telling = rivals[0].parts if rivals and not task.has_details else parts
        is_near = inside.mean() > 0.5 and theirs.sum() > NEAR * own.sum() and not task.has_details
        if np.sum(telling >= 0) < many and not is_near:
            break
    return tuple(rivals)


def taking(mate: Ids, wanted: Ids) -> Ids:
    """`mate`, giving way to the `wanted` pairs. Of two that want one node, the later has it."""
    wanted = invert(invert(wanted, max(wanted.max(initial=0), 0) + 1), len(mate))
    return np.where(wanted >= 0, wanted, np.where(np.isin(mate, wanted), np.int32(-1), mate))


def _by_columns(columns: list[Evidence], answer: Ids, task: Task) -> Ids:
    edges = [each for each in task.evidence if each.follows_matching and any(each.defaults)]
    scorer = Scorer([*columns, *edges], lambda _: True)
    beliefs = task.beliefs()
    beliefs.reconsider(scorer, 0, task.team)
    # The second best of a node must be heard, however poor it looks alone, unless the odds of
    # the columns can be taken at their word.
    is_firm = any(each.firmness for each in columns)
    scorer.weights[-1] = 0 if is_firm else 5
    for _ in range(ROUNDS_FROM_COLUMNS):
        beliefs.weigh(scorer)
        beliefs.recount()
    beliefs.weigh(scorer)
    return taking(answer, beliefs.probabilities.above(0.5)) if is_firm else beliefs.best_guesses()


def _conserved(layers: list[EdgeLayer], mate: Ids) -> sparse.csr_array:
    """For each two nodes of A: the product of the strengths of their arcs and their partners'."""
    products = [own.arcs * other.arcs for own, other in aligned(layers, mate)]
    return sum(products[1:], products[0])


def _where_competitive(
    layers: list[EdgeLayer], first: Ids, own: sparse.csr_array, other: Ids
) -> tuple[Ids, sparse.csr_array]:
    """`other` where it does nearly as well on a node and its neighbours, and `first` elsewhere,
    unless it fits better whole. With what that conserves."""
    theirs = _conserved(layers, other)
    around = (own + theirs).sign()
    sums = [(fits := each.sum(axis=1)) + around @ fits for each in (own, theirs)]
    merged = taking(first, np.where(sums[1] > COMPETITIVE * sums[0], other, -1))
    both = (other, theirs), (merged, _conserved(layers, merged))
    return max(both, key=lambda each: each[1].sum())


def _parts(edges: sparse.csr_array, differs: Mask, firm: Mask, fewest: int) -> Ids:
    """The connected sets of nodes that differ, if they hold enough firm pairs."""
    _, labels = connected_components(edges[differs][:, differs], directed=False)
    large = np.bincount(labels, firm[differs]) >= fewest
    parts = unmatched(len(firm))
    parts[differs] = np.where(large, np.cumsum(large) - 1, -1)[labels]
    return parts


def _by_edges(
    parts: Ids, own: sparse.csr_array, theirs: sparse.csr_array, shortfall: float
) -> Floats:
    """From the paired differences of the edges."""

    def summed(values: sparse.csr_array) -> Floats:
        arcs = values.tocoo()
        part = np.maximum(parts[arcs.row], parts[arcs.col])
        # Each edge is held at both ends.
        return np.bincount(part + 1, arcs.data, parts.max() + 2)[1:] / 2

    gains = theirs - own
    # The search may have done as much worse, or better, on the rival as it did on the answer.
    allowance = np.clip(shortfall, -MOST_SHORTFALL, MOST_SHORTFALL) * summed(own)
    noise = min(MOST_NOISE, own.nnz * NOISE_PER_ARC) + (NOISY_SHARE * summed(own)) ** 2
    return _log_odds((summed(gains) + allowance) / np.sqrt(summed(gains.power(2)) + noise + 1e-9))


def _by_attributes(
    task: Task, columns: list[Evidence], parts: Ids, first: Ids, other: Ids
) -> Floats:
    scorer, judged = Scorer(columns, lambda _: True), (parts >= 0) & (first >= 0) & (other >= 0)
    sides = [
        Candidates.of_matching(np.where(judged, m, -1), task.problem.shape[1])
        for m in (first, other)
    ]
    own, theirs = (scorer.log_odds(scorer.features(s.pattern, None, task.team)) for s in sides)
    gaps, labels, count = theirs - own, parts[judged], parts.max() + 1
    sizes = np.maximum(np.bincount(labels, minlength=count), 1)
    means = np.bincount(labels, gaps, count) / sizes
    variances = np.bincount(labels, (gaps - means[labels]) ** 2, count) / sizes**2
    return _log_odds(means / np.sqrt(variances + COLUMN_BIAS**2))


def _log_odds(z: Floats) -> Floats:
    """Close to those of the normal distribution's Φ(z), and milder near 0."""
    return z * (1 + np.abs(z) / 3)
