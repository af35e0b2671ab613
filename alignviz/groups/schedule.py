"""Which pairs of networks are aligned. Their number grows linearly with that of the networks."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ..model.networks import Networks, Two

PARTNERS = 7


def pairs_to_run(networks: Networks, earlier: Iterable[Two] = ()) -> list[Two]:
    """Those of an `earlier` run, and enough others to give each network `PARTNERS`."""
    count, listed = len(networks), {each for two in networks.candidates for each in two}
    # Where both have candidates elsewhere and none with each other, they were not compared.
    possible = [
        two
        for two in combinations(range(count), 2)
        if two in networks.candidates or not listed.issuperset(two)
    ]
    # Neighbours in a series are the most alike. The others are drawn, to keep all paths short.
    draws = dict(zip(possible, np.random.default_rng(0).random(len(possible)), strict=True))
    possible.sort(key=lambda two: (two not in networks.candidates, two[1] > two[0] + 1, draws[two]))
    chosen, partners, joined = set(), np.zeros(count, int), DisjointSet(range(count))

    def choose(two: Two) -> None:
        chosen.add(two)
        partners[[*two]] += 1
        joined.merge(*two)

    for two in earlier:
        choose(two)
    # First between networks that both lack partners, and then for any that still does.
    for enough in (np.max, np.min):
        for two in possible:
            if two not in chosen and enough(partners[[*two]]) < PARTNERS:
                choose(two)
    for two in combinations(range(count), 2) if joined.n_subsets > 1 else ():
        if not joined.connected(*two):
            choose(two)
    return sorted(chosen)
