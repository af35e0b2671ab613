"""Matrices that have a row for each text, held as its words times a row for each word.

Written out, they would be ten times as large as the texts, and most of a run's memory.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Ids, Offsets
from ..model.pattern import Pattern
from ..runtime.jit import float32, inline, kernel, prefetch, smaller, uint64
from ..runtime.threads import Team
from .products import Rows, arrays_of


class Factored(NamedTuple):
    """`texts @ words`, with no entry above `most`. No entry of either is negative."""

    texts: sparse.csr_array
    words: sparse.csr_array
    most: float = 1e30

    def matrix(self) -> sparse.csr_array:
        return self.texts @ self.words


def factored_products(left: Factored, right: Factored, pairs: Pattern, team: Team) -> Array:
    """The inner product of each pair's two rows."""
    products, width = np.empty(len(pairs), np.float32), left.words.shape[1]
    own, other = ((arrays_of(f.texts), arrays_of(f.words), float32(f.most)) for f in (left, right))
    length = (
        right.texts.nnz * right.words.nnz // max(right.texts.shape[0] * right.words.shape[0], 1)
    )
    team.fill(
        lambda part: _products(part, own, other, width, pairs.indptr, pairs.cols, products),
        pairs.indptr * (2 * length + 1), products, pairs.indptr,
    )  # fmt: skip
    return products


@inline
def _spread(texts: Rows, words: Rows, text: int, row: Array, filled: Ids) -> int:
    """Add a text's row to `row`. Returns how many columns that `filled`."""
    count = 0
    for entry in range(uint64(texts[0][text]), uint64(texts[0][text + 1])):
        word, amount = texts[1][entry], texts[2][entry]
        for place in range(uint64(words[0][word]), uint64(words[0][word + 1])):
            col, value = np.uint32(words[1][place]), amount * words[2][place]
            filled[uint64(count)] = col
            count += (row[col] == 0) & (value > 0)
            row[col] += value
    return count


@kernel
def _products(
    part: tuple[int, int], left: tuple[Rows, Rows, float], right: tuple[Rows, Rows, float],
    width: int, indptr: Offsets, cols: Ids, products: Array,
) -> None:  # fmt: skip
    (texts, words, most), (other_texts, other_words, other_most) = left, right
    own, other = np.zeros(width, np.float32), np.zeros(width, np.float32)
    own_cols, other_cols = np.empty(width + 1, np.int32), np.empty(width + 1, np.int32)
    for row in range(*part):
        if indptr[row] == indptr[row + 1]:
            continue
        size = _spread(texts, words, row, own, own_cols)
        for pair in range(indptr[row], indptr[row + 1]):
            prefetch(other_texts[0], cols[min(pair + 12, len(cols) - 1)])
            soon = other_texts[0][cols[min(pair + 6, len(cols) - 1)]]
            prefetch(other_texts[1], soon)
            prefetch(other_texts[2], soon)
            next_text = cols[min(pair + 2, len(cols) - 1)]
            for entry in range(other_texts[0][next_text], other_texts[0][next_text + 1]):
                start = other_words[0][other_texts[1][entry]]
                prefetch(other_words[1], start)
                prefetch(other_words[2], start)
            total = float32(0)
            for place in range(_spread(other_texts, other_words, cols[pair], other, other_cols)):
                col = np.uint32(other_cols[place])
                total += smaller(own[col], most) * smaller(other[col], other_most)
                other[col] = 0
            products[pair] = total
        for place in range(size):
            own[own_cols[place]] = 0
