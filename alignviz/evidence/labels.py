"""Labels and synonyms: partners are called alike."""

import re
import unicodedata
from collections.abc import Sequence
from copy import copy
from itertools import chain
from string import digits
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Ids, offsets_of, owners_of
from ..model.graph import Graph
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Soft
from .column import NEAREST, Column, ColumnEvidence
from .factored import Factored, factored_products
from .products import nearest
from .words import Words, character_grams, grams_for_search, word_counts

MAX_SYNONYMS, MAX_CHARACTERS = 30, 300
MOST_PREFIXES, LEAST_DISTINCT = 5, 0.92
# The cosine of two labels at which a pair is as likely right as wrong.
EVEN_ODDS = 0.7
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|[\W_]+")
_ACCENT = re.compile("[\u0300-\u036f]")


def folded(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    bare = text if text.isascii() else _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return _WORD_BREAK.sub(" ", bare).casefold().strip()[:MAX_CHARACTERS]


class Compared(NamedTuple):
    """For each pair of texts."""

    texts: Pattern
    owners: Ids
    """Its pair of nodes."""
    cosines: Array
    own_left: Array
    other_left: Array
    """The weight of the words that the one text has, and the other lacks."""
    total: Array


class Labels(ColumnEvidence):
    """A node's first text is its label. Of two nodes' texts, the most alike count."""

    kind = "labels"
    defaults: tuple[float, ...] = (14.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    @staticmethod
    def suits(column: Column) -> bool:
        if not column.is_text or column.holds_names:
            return column.is_text
        # Most items of a category or a set belong to several nodes of a side.
        size = len(column.values[0])
        sides = [[*chain(*items)] for items in (column.items[:size], column.items[size:])]
        return sum(len(set(side)) for side in sides) > 0.7 * sum(map(len, sides))

    def __init__(
        self,
        column: Column,
        graphs: tuple[Graph, Graph],
        team: Team,
        texts: list[list[str]] | None = None,
    ) -> None:
        """`texts` has each node's, if they are not simply the column's."""
        super().__init__(column, graphs, team)
        texts = texts or [
            [*dict.fromkeys(filter(None, map(folded, items)))][:MAX_SYNONYMS] or [""]
            for items in column.items
        ]
        counts = np.split(np.fromiter(map(len, texts), int), [self.shape[0]])
        self._starts = [offsets_of(side) for side in counts]
        (used, words), size = word_counts([*chain(*texts)]), self._starts[0][-1]
        self.is_suspect = len({word.rstrip(digits) for word in words}) <= MOST_PREFIXES
        # A name that repeats on one side may repeat on the other by chance.
        named = [
            [*filter(None, (own[0] for own in side))]
            for side in (texts[: self.shape[0]], texts[self.shape[0] :])
        ]
        distinct = sum(len(set(side)) for side in named) / max(sum(map(len, named)), 1)
        self.stands_alone = not self.is_suspect and distinct > LEAST_DISTINCT
        del texts, named
        grams = character_grams(used, words, team)
        searched = _of_each_side(grams_for_search(grams, used, words, team), size)
        found = nearest(searched[0].matrix(), searched[1].matrix(), NEAREST, team)
        self._grams = _of_each_side(grams, size)
        self._words = Words.of(used, words, size, team)
        owners = [owners_of(starts) for starts in self._starts]
        self.nearest = [(owners[0][rows], owners[1][cols]) for rows, cols in found]

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        texts, owners = self._pairs_of_texts(pairs)
        cosines = factored_products(*self._grams, texts, team)
        (own_left, other_left), total = self._words.unexplained(texts, team)
        compared = Compared(texts, owners, cosines, own_left, other_left, total)
        return self._features(pairs, compared, team)

    def _features(self, pairs: Pattern, compared: Compared, team: Team) -> Sequence[Array]:
        texts, owners, cosines, own_left, other_left, total = compared

        def best(values: Array) -> Array:
            largest = np.zeros(len(pairs), np.float32)
            np.maximum.at(largest, owners, values.astype(np.float32, copy=False))
            return largest

        are_labels = (self._starts[0][pairs.rows[owners]] == texts.rows) & (
            self._starts[1][pairs.cols[owners]] == texts.cols
        )
        cosine = best(cosines)
        return (
            cosine - EVEN_ODDS,
            np.maximum(cosine - EVEN_ODDS, 0),
            np.maximum(cosine - 0.85, 0),
            cosine > 0.999,
            best(1 - (own_left + other_left) / total),
            best(1 / (1 + own_left + other_left)),
            best(1 / (1 + own_left)),
            best(1 / (1 + other_left)),
            best(cosines * are_labels),
            self.missing(pairs),
        )

    def after(self, matching: Soft, team: Team) -> Self:
        sure = (matching > 0.5).tocsr()
        pairs = Pattern(self.shape, sure.indptr.astype(np.int64), sure.indices.astype(np.int32))
        texts, owners = self._pairs_of_texts(pairs)
        learned = copy(self)
        learned._words = self._words.after(texts, 1 / np.bincount(owners)[owners])
        return learned

    def _pairs_of_texts(self, pairs: Pattern) -> tuple[Pattern, Ids]:
        """Every text of a pair's one node with every text of its other, and that pair's number."""
        if tuple(starts[-1] for starts in self._starts) == self.shape:
            return pairs, np.arange(len(pairs), dtype=np.int32)
        left, right = (
            sparse.csr_array((np.ones(starts[-1], np.int32), np.arange(starts[-1]), starts))
            for starts in self._starts
        )
        numbers = pairs.matrix(np.arange(1, len(pairs) + 1, dtype=np.int32))
        texts = left.T.tocsr() @ numbers @ right
        indptr, cols = texts.indptr.astype(np.int64), texts.indices.astype(np.int32)
        return Pattern(texts.shape, indptr, cols), texts.data - 1


def _of_each_side(both: Factored, size: int) -> tuple[Factored, Factored]:
    """The first `size` texts are A's."""
    return both._replace(texts=both.texts[:size]), both._replace(texts=both.texts[size:])
