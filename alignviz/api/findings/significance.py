"""A p-value for each module that holds whatever search found it.

Shuffling the pairs of a finished alignment makes any module look significant, since the search
sought conserved edges and the shuffle does not. So the test pays for the search instead.

Picture a blind search that grows a module pair by pair, choosing at random with probabilities
that sum to 1. Each path has a likelihood ratio against the null, and the sum over all paths of
probability times ratio is a martingale with mean 1. By Ville's inequality it ever reaches 1/p with
probability p at most. The paths inside one module are part of that sum, so 1 over their part
bounds the chance that the null holds such a module anywhere. It needs no further correction.

    rewired     B's edges are drawn anew with the same expected degrees. A pair earns by the
                edges that it conserves, and pays for the choice of its node and its partner.
    renamed     B keeps its shape, and its nodes swap their candidate scores. A pair earns by
                its score, and pays for all the nodes of B that would have fitted as well.

The second applies only with candidates, and the larger p-value counts.
"""

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ...model.arrays import Array, Floats, Ids
from ...model.candidates import Candidates
from ...model.inference import RETENTIONS
from ...model.pattern import group_by
from ...runtime.jit import kernel
from ..result import Result

PATHS = 200
"""Sampled in each module, to estimate its part of the sum."""
MOST_STEPS = 60
RETENTION = 0.6
"""The share of its edges that a real module is taken to conserve. A bad guess only costs power."""


def p_values(result: Result) -> Floats:
    module_of = result.module_of
    a, b = (graph.undirected().adjacency for graph in (result.problem.a, result.problem.b))
    rows = np.flatnonzero(module_of >= 0)
    if not len(rows):
        return np.empty(0)
    starts, order = group_by(module_of[rows], int(module_of.max()) + 1)
    favour, chance = _blind_choices(result)
    rewired, renamed = _log_sums(
        (a.indptr.astype(np.int64), a.cols), (b.indptr.astype(np.int64), b.cols), result.mate,
        module_of, starts, rows[order], favour, chance, np.random.default_rng(0),
    ).T  # fmt: skip
    # Two tries at one null are averaged.
    found = np.logaddexp(rewired, _in_context(result, chance)) - np.log(2)
    if result.problem.candidates is not None:
        found = np.minimum(found, renamed)
    return np.exp(-found.clip(0, 690))


def _in_context(result: Result, chance: Floats) -> Floats:
    """Against rewiring: what each module adds to the log ratio of all the modules together.

    In a dense network most of a module's edges leave it. They can speak for it only as far as the
    whole alignment has paid for its own search, so none gets more than the whole.
    """
    a, b = result.problem.a.undirected(), result.problem.b.undirected()
    module_of, rows = result.module_of, np.flatnonzero(result.module_of >= 0)
    ends = np.array(a.edges())
    ends = ends[:, (module_of[ends] >= 0).all(axis=0)]
    partners = result.mate[ends]
    by_chance = np.minimum(b.degrees[partners].prod(axis=0, dtype=float) / len(b.adjacency), 1)
    ratios = (b.adjacency.find(*partners) >= 0) / by_chance
    gains = max((np.log(1 - kept + kept * ratios) for kept in RETENTIONS), key=np.sum)

    def choices(size: int, taken: Array | int) -> Array:
        return gammaln(size + 1) - gammaln(size - taken + 1)

    def subsets(taken: Array | int) -> Array:
        return choices(a.n_nodes, taken) - gammaln(taken + 1) + np.log(a.n_nodes)

    guesses = max(np.log(chance[rows]).sum(), -choices(b.n_nodes, len(rows)))
    whole = gains.sum() + guesses - subsets(len(rows)) - np.log(2 * len(RETENTIONS))
    (own, other), sizes = module_of[ends], np.bincount(module_of[rows])
    added = np.bincount(np.r_[own, other], np.r_[gains, gains * (own != other)])
    return np.minimum(
        added + np.bincount(module_of[rows], np.log(chance[rows])) - subsets(sizes), whole
    )


def _blind_choices(result: Result) -> tuple[Floats, Floats]:
    """For each node of A: how much the search favours it, and its chance of taking the partner.

    It favours pairs that rank high among the rivals of both their nodes, and never sees an edge.
    """
    (size_a, size_b), scores = result.problem.shape, result.problem.candidates
    inference = result.solution.inference
    if scores is None and inference and (model := inference.model) and model.columns:
        scores = Candidates(model.chances.pattern, model.column_log_odds.sum(axis=1))
    if scores is None or not len(scores):
        return np.ones(size_a), np.full(size_a, 1 / size_b)
    pattern, values = scores.pattern, pd.Series(scores.weights)
    ranks = [values.groupby(s).rank("max", ascending=False) for s in (pattern.rows, pattern.cols)]
    favoured = Candidates(pattern, (ranks[0] * ranks[1]).to_numpy(float) ** -1.5)
    totals = np.bincount(pattern.rows, favoured.weights, size_a)
    # The rest is spread over all of B. A model lists only a few pairs, so it leaves more.
    rest = 0.1 * totals.mean() if result.problem.candidates is not None else 0.2
    return totals + rest, (favoured.along(result.mate) + rest / size_b) / (totals + rest)


@kernel
def _log_sums(
    a: tuple[Array, Ids],
    b: tuple[Array, Ids],
    mate: Ids,
    module_of: Ids,
    starts: Array,
    members: Array,
    favour: Floats,
    chance: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Each module's part of the sum under both nulls, at the length of path where it is largest.

    Paths are drawn inside the module, and weighted by how much rarer they are in the blind search.
    That takes a node by its favour and the square of its edges to the path.
    """
    (starts_a, neighbours_a), (starts_b, neighbours_b) = a, b
    size_b, all_favour = len(starts_b) - 1, favour.sum()
    links, kept = np.zeros(len(mate)), np.zeros(len(mate))
    on_path, fits = np.zeros(len(mate), np.bool_), np.zeros(size_b)
    is_taken, is_near = np.zeros(size_b, np.bool_), np.zeros(size_b, np.bool_)
    path, fitting = np.empty(MOST_STEPS, np.int64), np.empty(size_b, np.int64)
    found = np.empty((len(starts) - 1, 2))
    for module in range(len(found)):
        nodes = members[starts[module] : starts[module + 1]]
        steps, paths = min(len(nodes), MOST_STEPS), min(PATHS, len(nodes) ** 2)
        log_sums, running = np.full((steps, 2), -np.inf), np.empty(len(nodes))
        for _ in range(paths):
            rewired = renamed = -np.log(paths)
            total = all_favour
            for step in range(steps):
                drawn = 0.0
                for place, node in enumerate(nodes):
                    if not on_path[node]:
                        drawn += favour[node] * chance[node] * (kept[node] ** 3 if step else 1.0)
                    running[place] = drawn
                node = nodes[np.searchsorted(running, rng.random() * drawn, side="right")]
                partner, around = mate[node], neighbours_a[starts_a[node] : starts_a[node + 1]]
                near = neighbours_b[starts_b[partner] : starts_b[partner + 1]]
                weight = drawn / total * (links[node] ** 2 / kept[node] ** 3 if step else 1.0)
                rewired += np.log(weight)
                renamed += np.log(weight)
                total = total - favour[node] * links[node] ** 2 if step else 0.0

                for other in near:
                    is_near[other] = True
                count = 0
                for other in around:
                    if not on_path[other]:
                        total += favour[other] * (2 * links[other] + 1)
                        links[other] += 1
                        kept[other] += module_of[other] == module and is_near[mate[other]]
                        continue
                    wanted = neighbours_b[starts_b[mate[other]] : starts_b[mate[other] + 1]]
                    by_chance = min(len(near) * len(wanted) / len(neighbours_b), 1.0)
                    rewired += np.log(1 - RETENTION + RETENTION * is_near[mate[other]] / by_chance)
                    for each in wanted:
                        if not is_taken[each]:
                            if not fits[each]:
                                fitting[count] = each
                                count += 1
                            fits[each] += 1
                own, as_fitting = fits[partner] ** 3, 0.0
                for each in fitting[:count]:
                    as_fitting += fits[each] ** 3
                    fits[each] = 0
                if step:
                    renamed += np.log(size_b * own / as_fitting)
                for other in near:
                    is_near[other] = False

                path[step], on_path[node], is_taken[partner] = node, True, True
                log_sums[step, 0] = np.logaddexp(log_sums[step, 0], rewired)
                log_sums[step, 1] = np.logaddexp(log_sums[step, 1], renamed)
            for node in path[:steps]:
                on_path[node] = is_taken[mate[node]] = False
                for other in neighbours_a[starts_a[node] : starts_a[node + 1]]:
                    links[other] = kept[other] = 0
        found[module, 0], found[module, 1] = log_sums[:, 0].max(), log_sums[:, 1].max()
    return found
