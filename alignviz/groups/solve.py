"""A grouping: align pairs of networks, make their choices agree, add copies, and form groups."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ids, Mask
from ..model.candidates import Candidates
from ..model.networks import Grouping, Networks, PairRun, Two
from ..model.settings import Settings
from ..runtime.blas import single_threaded_blas
from ..runtime.control import Control
from .copies import with_copies
from .linkage import linked, renumbered
from .links import Links, gather
from .membership import Support, beliefs, settled, without
from .pairwise import Solver, run_pairs, solve_each
from .schedule import pairs_to_run
from .sides import common_choice, doubts

ROUNDS_OF_COPIES, ALTERNATIVES = 3, 5
UNFINISHED = "The run ended after {:,} of {:,} pairs of networks. Run it again to add the others."


def solve(
    networks: Networks, settings: Settings, control: Control,
    earlier: Mapping[Two, PairRun] | None = None, solver: Solver = solve_each,
) -> Grouping:  # fmt: skip
    """The `earlier` runs are those of the same inputs and settings, perhaps of fewer networks."""
    earlier, pairwise = earlier or {}, replace(settings, min_probability=0.0)
    wanted = pairs_to_run(networks, earlier)
    runs = run_pairs(networks, wanted, earlier, pairwise, control, solver)
    control.report("Forming groups")
    chosen = common_choice(networks, runs)
    with single_threaded_blas():
        support, labels = _groups(networks, gather(networks, runs, chosen), runs, control)
    found = _probabilities(networks, support, labels)
    # Nodes that are pinned together belong where the surest of them does.
    pins, chances = networks.constraints.pins, np.zeros(len(labels))
    np.maximum.at(chances, pins, found.along(labels))
    chances = chances[pins]
    # The threshold comes before the doubt of the side, so that the chosen side is shown whole.
    is_doubtful = (chances < settings.min_probability) & ~_is_answered(networks, labels)
    guesses, labels = labels, renumbered(without(networks, labels, is_doubtful))
    others = _by_node(found, guesses, chances, labels)
    is_member, is_answered = np.bincount(labels)[labels] > 1, _is_answered(networks, labels)
    hanging = chances * doubts(networks, runs, chosen, labels) * (is_member & ~is_answered)

    notices = [*dict.fromkeys(each for run in runs.values() for each in run.solution.notices)]
    notices += [UNFINISHED.format(len(runs), len(wanted))] * (len(runs) < len(wanted))
    chances = np.where(is_answered, 1, chances - hanging) * is_member
    return Grouping(labels, chances, others, hanging, runs, tuple(notices))


def _groups(
    networks: Networks, links: Links, runs: Iterable[Two], control: Control
) -> tuple[Support, Ids]:
    alone, size, compared = (
        networks.constraints.alone,
        networks.n_nodes,
        np.zeros((len(networks),) * 2),
    )
    for a, b in runs:
        compared[a, b] = compared[b, a] = 1
    links = Links(*(each[~(alone[links.rows] | alone[links.cols])] for each in links))
    support = Support(links.matrix(links.chances, size), compared, False)
    labels, chances = linked(networks, support.links, compared), 0 * links.chances
    for done in range(0 if networks.one_per_network else ROUNDS_OF_COPIES):
        control.report("Looking for copies", done, ROUNDS_OF_COPIES)
        if (found := with_copies(networks, links, labels, chances)) is None:
            break
        chances, support = found, Support(links.matrix(found, size), compared, True)
        labels = linked(networks, support.links, compared)
    return support, labels if support.has_copies else settled(networks, support, labels)


def _probabilities(networks: Networks, support: Support, labels: Ids) -> Candidates:
    parts = [beliefs(networks, support, labels, each) for each in range(len(networks))]
    whole = sparse.vstack([part.pattern.matrix(part.weights) for part in parts]).tocoo()
    return Candidates.from_pairs(whole.shape, whole.row, whole.col, whole.data)


def _by_node(found: Candidates, guesses: Ids, chances: Floats, labels: Ids) -> Candidates:
    """The likeliest groups of `guesses` that a node is not in, each named by its surest node."""
    order = np.lexsort((-chances, guesses))
    rows, firsts = found.pattern.rows, np.searchsorted(guesses[order], found.pattern.cols)
    # A node does not name the group that it has just left.
    cols = order[firsts + (order[firsts] == rows)]
    others = Candidates.from_pairs((len(labels),) * 2, rows, cols, found.weights)
    others = others.subset(labels[others.pattern.rows] != labels[others.pattern.cols])
    return others.subset(others.places() < ALTERNATIVES)


def _is_answered(networks: Networks, labels: Ids) -> Mask:
    """Whether it is pinned to at least half of the other members of its group."""
    fellows, others = (np.bincount(each)[each] - 1 for each in (networks.constraints.pins, labels))
    return (fellows > 0) & (2 * fellows >= others)
