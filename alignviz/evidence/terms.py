"""The labels and synonyms of two ontologies, which curators chose so that they mean one thing.

Two ontologies often share a dozen terms, which is too few to learn weights from. So this
evidence states log-odds outright, and it takes hundreds of pairs to change them.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist
from scipy import sparse

from ..model.arrays import Array, Ids, Mask, owners_of
from ..model.graph import Graph
from ..model.ontology import EXACT
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .column import Column
from .labels import Compared, Labels
from .term_names import COSTS, forms_of

# The log-odds of a pair whose labels are the same as written, the same in standard form, or one
# letter apart; and the most for any others.
IDENTICAL, EQUAL, MISSPELT, DIFFERENT = 2.3, 1.9, 0.8, 0.3
SHORTEST_MISSPELT, FALSE_FRIENDS = 8, 1.5
# They hold where this share of the smaller ontology's terms have a namesake. They rise and
# fall with that share, but namesakes are seldom by chance even where they are few.
USUAL_OVERLAP, LEAST_OVERLAP = 0.2, 0.15
FIRMNESS = 30.0


class Terms(Labels):
    """The features of labels come last, and count only once they have been learned."""

    defaults = (1.0, 1.0, 1.0, *[0.0] * len(Labels.defaults))

    def __init__(self, column: Column, graphs: tuple[Graph, Graph], team: Team) -> None:
        found = forms_of(column, graphs)
        super().__init__(column, graphs, team, [[*each] for each in found])
        self.stands_alone = not self.is_suspect
        self.firmness = FIRMNESS * self.stands_alone
        # These have an entry for each text, with B's after A's.
        texts, forms = [*chain(*found)], [form for each in found for form in each.values()]
        self._size = int(self._starts[0][-1])
        self._letters = np.array([text.replace(" ", "") for text in texts], object)
        self._lengths = np.fromiter(map(len, self._letters), int)
        self._written, self._joined = _codes(each.written for each in forms), _codes(self._letters)
        self._bags = _codes(" ".join(sorted(text.split())) for text in texts)
        self._heads = _codes(text.rpartition(" ")[2] for text in texts)
        self._numbers = _codes("".join(filter(str.isdigit, text)) for text in texts)
        self._costs = np.array([each.cost for each in forms])
        self._languages = _masks([each.languages for each in forms])

        starts = np.r_[self._starts[0][:-1], self._starts[1] + self._size]
        labels = starts[owners_of(starts)]
        exact = (self._costs <= COSTS[EXACT]) & (self._languages & self._languages[labels] != 0)
        self._words = self._words.with_stems().with_synonyms(labels[exact], np.flatnonzero(exact))
        self._around = [*map(_words_around, graphs, self._words.used, self._starts)]
        self._prior = 0.7 * np.log(
            (self._overlap() + LEAST_OVERLAP) / (USUAL_OVERLAP + LEAST_OVERLAP)
        )

    def _features(self, pairs: Pattern, compared: Compared, team: Team) -> Sequence[Array]:
        """The best two names; how many names are equal; and whether the words that one name adds
        are those of the other term's parents, as "heart" is in "heart atrium" and "atrium"."""
        log_odds, equal = self._by_names(compared)
        left, _ = self._words.unexplained(compared.texts, team, self._around)
        best, placed = np.full(len(pairs), -np.inf), np.zeros(len(pairs))
        np.maximum.at(best, compared.owners, log_odds)
        repeats = np.bincount(compared.owners, equal, len(pairs))
        np.maximum.at(placed, compared.owners, np.maximum(1 - 3 * sum(left), 0))
        own = best + self._prior, np.log(np.maximum(repeats, 1)), placed * (repeats == 0)
        return *own, *super()._features(pairs, compared, team)

    def _by_names(self, compared: Compared) -> tuple[Array, Mask]:
        """For each pair of texts: its log-odds, and whether the two are equal."""
        own, other = compared.texts.rows, compared.texts.cols + self._size

        def agree(codes: Ids) -> Mask:
            return codes[own] == codes[other]

        unexplained = (compared.own_left + compared.other_left) / compared.total
        # To add a word may only be more precise, but to exchange one is to name something else.
        exchanged = np.minimum(compared.own_left, compared.other_left)
        log_odds = (
            DIFFERENT - 3 * unexplained - 3 * np.minimum(1 - compared.cosines, 2 * unexplained)
        )
        log_odds -= 4 * exchanged + 2 * (~agree(self._numbers) & (exchanged > 0.1))
        log_odds += agree(self._heads) & (exchanged < 0.01)

        shorter = np.minimum(self._lengths[own], self._lengths[other])
        is_close = (shorter >= SHORTEST_MISSPELT) & (compared.cosines > 0.5) & agree(self._numbers)
        letters = self._letters[own[is_close]], self._letters[other[is_close]]
        is_close[is_close] = cpdist(*letters, scorer=OSA.distance, score_cutoff=1) <= 1
        log_odds[is_close] = MISSPELT
        equal = (agree(self._joined) | agree(self._bags)) & (shorter > 0)
        log_odds[equal] = np.where(agree(self._written), IDENTICAL, EQUAL)[equal]
        log_odds -= FALSE_FRIENDS * (self._languages[own] & self._languages[other] == 0)
        return log_odds - self._costs[own] - self._costs[other], equal

    def _overlap(self) -> float:
        bags = np.split(self._bags, [self._size])
        has_name = np.split(self._lengths > 0, [self._size])
        shared = min(
            len(np.unique(owners_of(starts)[np.isin(own, other) & named]))
            for own, other, named, starts in zip(
                bags, bags[::-1], has_name, self._starts, strict=True
            )
        )
        return (shared + 5 * USUAL_OVERLAP) / (min(self.shape) + 5)


def _words_around(graph: Graph, used: sparse.csr_array, starts: Array) -> sparse.csr_array:
    """For each text: the words in the labels of the terms that its own has edges to."""
    around = graph.adjacency.matrix().astype(np.float32) @ used[starts[:-1]]
    return around[owners_of(starts)]


def _codes(values: Iterable[str]) -> Ids:
    numbers: dict[str, int] = {}
    return np.fromiter((numbers.setdefault(each, len(numbers)) for each in values), np.int32)


def _masks(languages: list[frozenset[str]]) -> Array:
    """A bit for each language. A text of no stated language may be in any."""
    bits = {each: 1 << n % 63 for n, each in enumerate(sorted(set(chain(*languages))))}
    masks = {x: -1 if "" in x else sum({bits[each] for each in x}) for x in set(languages)}
    return np.array([masks[each] for each in languages], np.int64)
