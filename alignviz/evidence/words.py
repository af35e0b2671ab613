"""The words of labels: which stand for one another, and which may be left out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.pattern import Pattern, pattern_of
from ..runtime.threads import Team
from .products import nearest, sparse_products

# Words whose character grams have a lower cosine than this are unrelated by their spelling.
LEAST_LIKENESS = 0.4
# How many pairs it takes to show that a word can be left out, or stands for another.
PRIOR_PAIRS = 1.0


def character_grams(texts: list[str]) -> sparse.csr_array:
    """TF-IDF of the runs of two and three characters inside words, in rows of length 1."""
    from sklearn.feature_extraction.text import TfidfVectorizer

    how = TfidfVectorizer(analyzer="char_wb", ngram_range=(2, 3), lowercase=False, dtype=np.float32)
    # The extra text keeps a column of nothing but punctuation from being refused.
    return sparse.csr_array(how.fit_transform([*texts, "-"])[:-1])


@dataclass(frozen=True, eq=False)
class Words:
    used: tuple[sparse.csr_array, sparse.csr_array]
    """Which words each text of A, and each of B, has."""
    rarities: Array
    spelt_alike: sparse.csr_array
    alike: sparse.csr_array
    """How far each word can stand for each other, from 0 to 1."""
    weights: tuple[Array, Array]
    """On each side, what it costs if nothing in the other text stands for a word."""

    @classmethod
    def of(cls, texts: list[str], size: int, team: Team) -> "Words":
        """The first `size` texts are A's."""
        numbers: dict[str, int] = {"-": 0}
        words = [{numbers.setdefault(word, len(numbers)): 0 for word in t.split()} for t in texts]
        cols = np.fromiter((word for each in words for word in each), np.int32)
        starts = np.cumsum([0, *map(len, words)])
        shape = len(texts), len(numbers)
        used = sparse.csr_array((np.ones(len(cols), np.float32), cols, starts), shape)
        rarities = np.log1p(len(texts) / (1 + used.sum(axis=0))) / np.log1p(len(texts))

        grams = character_grams(list(numbers))
        close = pattern_of((len(numbers),) * 2, *nearest(grams, grams, 6, team)[0]).both_ways()
        cosines = sparse_products(grams, grams, close, team)
        # Numbers that look alike mean different things.
        is_word = np.fromiter(map(str.isalpha, numbers), bool)
        related = (cosines > LEAST_LIKENESS) & is_word[close.rows] & is_word[close.cols]
        alike = close.subset(related).matrix(cosines[related]).maximum(sparse.eye_array(shape[1]))
        return cls((used[:size], used[size:]), rarities, alike, alike, (rarities, rarities))

    def unexplained(self, texts: Pattern, team: Team) -> tuple[list[Array], Array]:
        """For each pair of texts: the weight that each has and the other lacks, and all weight."""
        (own, own_covers), (other, other_covers) = self._weighted
        totals = own.sum(axis=1)[texts.rows], other.sum(axis=1)[texts.cols]
        left = [
            totals[0] - sparse_products(own, other_covers, texts, team),
            totals[1] - sparse_products(own_covers, other, texts, team),
        ]
        # An empty text explains nothing.
        empty = (totals[0] == 0) | (totals[1] == 0)
        return [np.maximum(each, 0) + 10 * empty for each in left], sum(totals) + 20 * empty

    def after(self, texts: Pattern, shares: Array) -> "Words":
        """Learn from pairs of texts that name the same thing, each counting for its share."""
        own, other = self.used[0][texts.rows], self.used[1][texts.cols]
        common = own * other
        left = own - common, other - common
        sizes = np.maximum(left[0].sum(axis=1) * left[1].sum(axis=1), 1)
        together = (left[0].T @ sparse.diags_array((sizes <= 6) / np.sqrt(sizes)) @ left[1]).tocoo()
        lone = together.sum(axis=1)[together.row], together.sum(axis=0)[together.col]
        # Less one, or the pair that has two words would be its own evidence for them.
        together.data = np.maximum(together.data - 1, 0) / (np.minimum(*lone) / 2 + PRIOR_PAIRS)
        together.data = np.minimum(together.data, 1) * (together.data > 0.1)
        together.eliminate_zeros()
        alike = self.spelt_alike.maximum(together.maximum(together.T)).tocsr()
        kept = shares @ common + 2 * PRIOR_PAIRS
        weights = (
            self.rarities * kept / (kept + np.maximum(shares @ side - 1, 0)) for side in left
        )
        return replace(self, alike=alike, weights=(next(weights), next(weights)))

    @cached_property
    def _weighted(self) -> list[tuple[sparse.csr_array, sparse.csr_array]]:
        """For each side: its texts' words by weight, and how far they stand for each word."""
        return [
            (side @ sparse.diags_array(weights), (side @ self.alike).minimum(1))
            for side, weights in zip(self.used, self.weights, strict=True)
        ]
