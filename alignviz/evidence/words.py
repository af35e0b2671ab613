"""The words of labels: which stand for one another, and which may be left out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import add

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.pattern import Pattern, pattern_of
from ..runtime.threads import Team
from .factored import Factored, factored_products
from .products import nearest_to

# Words whose character grams have a lower cosine than this are unrelated by their spelling.
LEAST_LIKENESS = 0.4
# How many pairs it takes to show that a word can be left out, or stands for another.
PRIOR_PAIRS = 1.0
MANY_TEXTS, TEXTS_AT_ONCE = 150_000, 50_000
# How alike two words of one stem are; and in letters, the least stem and the most for each ending.
SAME_STEM, SHORTEST_STEM, ENDINGS = 0.8, 4, (4, 2)


def word_counts(texts: list[str]) -> tuple[sparse.csr_array, list[str]]:
    """How often each text has each word, and those words."""
    numbers: dict[str, int] = {"-": 0}
    cols = np.fromiter(
        (numbers.setdefault(word, len(numbers)) for text in texts for word in text.split()),
        np.int32,
    )
    starts = np.cumsum([0, *(len(text.split()) for text in texts)], dtype=np.int32)
    shape = len(texts), len(numbers)
    counts = sparse.csr_array((np.ones(len(cols), np.float32), cols, starts), shape)
    counts.sum_duplicates()
    return counts, list(numbers)


def character_grams(
    counts: sparse.csr_array, words: list[str], team: Team, lengths: tuple[int, int] = (2, 3)
) -> Factored:
    """TF-IDF of the runs of characters inside words, in rows of length 1."""
    from sklearn.feature_extraction.text import CountVectorizer

    how = CountVectorizer(
        analyzer="char_wb", ngram_range=lengths, lowercase=False, dtype=np.float32
    )
    grams, size = sparse.csr_array(how.fit_transform(words)), counts.shape[0]

    def texts_with_each(first: int) -> Array:
        held = counts[first : first + TEXTS_AT_ONCE] @ grams
        return np.bincount(held.indices, minlength=grams.shape[1])

    found = sum(team.map(texts_with_each, range(0, size, TEXTS_AT_ONCE)))
    grams.data *= (np.log((1 + size) / (1 + found)) + 1)[grams.indices]
    whole, each = Factored(counts, grams), np.arange(size)
    squares = factored_products(whole, whole, pattern_of((size, size), each, each), team)
    return Factored(sparse.diags_array(1 / np.sqrt(squares + 1e-30)) @ counts, grams)


def grams_for_search(
    grams: Factored, counts: sparse.csr_array, words: list[str], team: Team
) -> Factored:
    """Among very many texts every short run is common, and only longer ones narrow a search."""
    return grams if counts.shape[0] < MANY_TEXTS else character_grams(counts, words, team, (4, 5))


@dataclass(frozen=True, eq=False)
class Words:
    used: tuple[sparse.csr_array, sparse.csr_array]
    """Which words each text of A, and each of B, has."""
    words: list[str]
    rarities: Array
    spelt_alike: sparse.csr_array
    alike: sparse.csr_array
    """How far each word can stand for each other, from 0 to 1."""
    weights: tuple[Array, Array]
    """On each side, what it costs if nothing in the other text stands for a word."""

    @classmethod
    def of(cls, counts: sparse.csr_array, words: list[str], size: int, team: Team) -> "Words":
        """The first `size` texts are A's."""
        used, shape = counts.minimum(1), counts.shape
        rarities = np.log1p(shape[0] / (1 + used.sum(axis=0))) / np.log1p(shape[0])

        alone = sparse.eye_array(len(words), dtype=np.float32, format="csr")
        grams = character_grams(alone, words, team)
        searched = grams_for_search(grams, alone, words, team).matrix()
        close = pattern_of(alone.shape, *nearest_to(searched, searched, 6, team)).both_ways()
        cosines = factored_products(grams, grams, close, team)
        # Numbers that look alike mean different things.
        is_word = np.fromiter(map(str.isalpha, words), bool)
        related = (cosines > LEAST_LIKENESS) & is_word[close.rows] & is_word[close.cols]
        alike = close.subset(related).matrix(cosines[related]).maximum(alone)
        return cls((used[:size], used[size:]), words, rarities, alike, alike, (rarities, rarities))

    def unexplained(
        self, texts: Pattern, team: Team, around: Sequence[sparse.csr_array] = ()
    ) -> tuple[list[Array], Array]:
        """For each pair of texts: the weight that each has and the other lacks, and all weight.

        `around` has, for each side, further words that its texts are taken to imply.
        """
        own, other = (
            Factored(side, sparse.diags_array(weights, format="csr"))
            for side, weights in zip(self.used, self.weights, strict=True)
        )
        implied = map(add, self.used, around) if around else self.used
        own_covers, other_covers = (Factored(side, self.alike, 1) for side in implied)
        totals = (
            (self.used[0] @ self.weights[0].astype(np.float32))[texts.rows],
            (self.used[1] @ self.weights[1].astype(np.float32))[texts.cols],
        )
        left = [
            totals[0] - factored_products(own, other_covers, texts, team),
            totals[1] - factored_products(own_covers, other, texts, team),
        ]
        # An empty text explains nothing.
        empty = (totals[0] == 0) | (totals[1] == 0)
        return [np.maximum(each, 0) + 10 * empty for each in left], sum(totals) + 20 * empty

    def after(self, texts: Pattern, shares: Array) -> "Words":
        """Learn from pairs of texts that name the same thing, each counting for its share."""
        own, other = self.used[0][texts.rows], self.used[1][texts.cols]
        common = own * other
        left = own - common, other - common
        alike = self.spelt_alike.maximum(_exchanged(*left)).tocsr()
        kept = shares @ common + 2 * PRIOR_PAIRS
        weights = (
            self.rarities * kept / (kept + np.maximum(shares @ side - 1, 0)) for side in left
        )
        return replace(self, alike=alike, weights=(next(weights), next(weights)))

    def with_synonyms(self, first: Array, second: Array) -> "Words":
        """Learn from texts of one side that name the same thing. B's are numbered after A's."""
        used = sparse.vstack(self.used, "csr")
        common = used[first] * used[second]
        return self._with(_exchanged(used[first] - common, used[second] - common))

    def with_stems(self) -> "Words":
        """Words that differ only in their endings, as larynx and laryngeal do, are alike too."""

        def stems(longest_ending: int) -> sparse.csr_array:
            found = [
                (row, numbers[word[:size]])
                for row, word in enumerate(self.words)
                for size in range(max(len(word) - longest_ending, SHORTEST_STEM), len(word) + 1)
                if word.isalpha()
            ]
            ends = np.array(found, np.int32).reshape(-1, 2).T
            shape = len(self.words), len(self.words) * (ENDINGS[0] + 1)
            return sparse.csr_array((np.ones(len(found), np.float32), tuple(ends)), shape)

        numbers: dict[str, int] = defaultdict(lambda: len(numbers))
        shared = (stems(ENDINGS[0]) @ stems(ENDINGS[1]).T).sign()
        return self._with(np.float32(SAME_STEM) * shared.maximum(shared.T))

    def _with(self, found: sparse.csr_array) -> "Words":
        alike = self.spelt_alike.maximum(found).tocsr()
        return replace(self, spelt_alike=alike, alike=alike)


def _exchanged(own: sparse.csr_array, other: sparse.csr_array) -> sparse.csr_array:
    """How far words stand for each other, from those in which two names of one thing differ."""
    sizes = np.maximum(own.sum(axis=1) * other.sum(axis=1), 1)
    together = (own.T @ sparse.diags_array((sizes <= 6) / np.sqrt(sizes)) @ other).tocoo()
    lone = together.sum(axis=1)[together.row], together.sum(axis=0)[together.col]
    # Less one, or the pair that has two words would be its own evidence for them.
    together.data = np.maximum(together.data - 1, 0) / (np.minimum(*lone) / 2 + PRIOR_PAIRS)
    together.data = np.minimum(together.data, 1) * (together.data > 0.1)
    together.eliminate_zeros()
    return together.maximum(together.T).tocsr()
