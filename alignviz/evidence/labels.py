"""Labels and synonyms: partners are called alike."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Ids, offsets_of, owners_of
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Soft
from .column import NEAREST, Column, ColumnEvidence
from .products import nearest, sparse_products

MAX_SYNONYMS, MAX_CHARACTERS = 30, 300
# The cosine of two labels at which a pair is as likely right as wrong.
EVEN_ODDS = 0.6
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|[\W_]+")
_ACCENT = re.compile("[\u0300-\u036f]")


def folded(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    bare = text if text.isascii() else _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return _WORD_BREAK.sub(" ", bare).casefold().strip()[:MAX_CHARACTERS]


class Labels(ColumnEvidence):
    """A node's first text is its label. Of two nodes' texts, the most alike count."""

    kind = "labels"
    defaults = (14.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    @staticmethod
    def suits(column: Column) -> bool:
        if not column.is_text or column.holds_names:
            return column.is_text
        # Most items of a category or a set belong to several nodes of a side.
        size = len(column.values[0])
        sides = [[*chain(*items)] for items in (column.items[:size], column.items[size:])]
        return sum(len(set(side)) for side in sides) > 0.7 * sum(map(len, sides))

    def __init__(self, column: Column, graphs: tuple[Graph, Graph], team: Team) -> None:
        super().__init__(column, graphs, team)
        texts = [
            [*dict.fromkeys(filter(None, map(folded, items)))][:MAX_SYNONYMS] or [""]
            for items in column.items
        ]
        counts = np.split(np.fromiter(map(len, texts), int), [self.shape[0]])
        self._starts = [offsets_of(side) for side in counts]
        flat, size = [*chain(*texts)], self._starts[0][-1]
        self._grams = _tf_idf(flat, size, analyzer="char_wb", ngram_range=(2, 3))
        self._words = _tf_idf(flat, size, analyzer=str.split, norm=None, binary=True)
        owners = [owners_of(starts) for starts in self._starts]
        found = nearest(*self._grams, NEAREST, team)
        self.nearest = [(owners[0][rows], owners[1][cols]) for rows, cols in found]

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        texts, owners = self._pairs_of_texts(pairs)

        def best(values: Array) -> Array:
            largest = np.zeros(len(pairs), np.float32)
            np.maximum.at(largest, owners, values.astype(np.float32, copy=False))
            return largest

        cosines = sparse_products(*self._grams, texts, team)
        common = sparse_products(*self._words, texts, team, overlap=True)
        own, other = self._words[0].sum(axis=1)[texts.rows], self._words[1].sum(axis=1)[texts.cols]
        are_labels = (self._starts[0][pairs.rows[owners]] == texts.rows) & (
            self._starts[1][pairs.cols[owners]] == texts.cols
        )
        cosine = best(cosines)
        return (
            cosine - EVEN_ODDS,
            np.maximum(cosine - EVEN_ODDS, 0),
            np.maximum(cosine - 0.85, 0),
            cosine > 0.999,
            best(common / (own + other - common + 1e-9)),
            best(common / (np.minimum(own, other) + 1e-9)),
            best(cosines * are_labels),
            self.missing(pairs),
        )

    def _pairs_of_texts(self, pairs: Pattern) -> tuple[Pattern, Ids]:
        """Every text of a pair's one node with every text of its other, and that pair's number."""
        left, right = (
            sparse.csr_array((np.ones(starts[-1], np.int32), np.arange(starts[-1]), starts))
            for starts in self._starts
        )
        numbers = pairs.matrix(np.arange(1, len(pairs) + 1, dtype=np.int32))
        texts = left.T.tocsr() @ numbers @ right
        indptr, cols = texts.indptr.astype(np.int64), texts.indices.astype(np.int32)
        return Pattern(texts.shape, indptr, cols), texts.data - 1


def _tf_idf(texts: list[str], size: int, **how: Any) -> tuple[sparse.csr_array, sparse.csr_array]:
    """For the first `size` texts, and for the rest."""
    from sklearn.feature_extraction.text import TfidfVectorizer

    # The extra text keeps a column of nothing but punctuation from being refused.
    vectors = TfidfVectorizer(dtype=np.float32, lowercase=False, **how).fit_transform([*texts, "-"])
    return sparse.csr_array(vectors[:size]), sparse.csr_array(vectors[size:-1])
