"""Candidates from the nodes' names: the cosine of their character trigrams, weighted by rarity.

A name's common trigrams link it to most of the other side. So a large problem shortlists by each
name's rarest trigrams and 6-grams only, and then scores the shortlist in full.
"""

import re
import unicodedata
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...model.arrays import Array, offsets_of, owners_of
from ...model.candidates import Candidates
from ...model.graph import Graph
from ...model.origin import Origin
from ...runtime.memory import require_memory
from ..reading import PREVIEW_ROWS, count, examples
from ..text.parallel import in_order

_TOTAL_COMPARISONS = 200_000_000
_FEWEST_COMPARISONS_PER_NAME = 2000
_LONG_GRAM = 6
_ENTRIES_PER_BATCH = 2_000_000
_URI_STEM = re.compile(r"^\w+://\S*[/#](?=.)")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|[\W_]+")


def candidates_from_names(a: Graph, b: Graph, k: int) -> Candidates:
    """For each node of A, the `k` of B with the most alike names. Scores are in (0, 1]."""
    k = min(k, b.n_nodes)
    require_memory(
        50 * k * a.n_nodes, "Making candidates from names", "Give a smaller --name-candidates."
    )
    texts = [f" {_simplified(label)} " for label in (*a.labels, *b.labels)]
    vectors = _gram_vectors(texts, 3)
    left, right = vectors[: a.n_nodes], vectors[a.n_nodes :]
    budget = max(_TOTAL_COMPARISONS // a.n_nodes, _FEWEST_COMPARISONS_PER_NAME, 20 * k)
    rare, by_gram, shortlist = left, right.T.tocsr(), k
    if np.diff(by_gram.indptr)[left.indices].sum() > budget * a.n_nodes:
        vectors = sparse.hstack([vectors, _gram_vectors(texts, _LONG_GRAM)], "csr")
        by_gram, shortlist = vectors[a.n_nodes :].T.tocsr(), 3 * k + 20
        rare = _rarest(vectors[: a.n_nodes], np.diff(by_gram.indptr), budget)
    else:
        budget = b.n_nodes
    step = max(1, _ENTRIES_PER_BATCH // max(min(budget, b.n_nodes), 30 * shortlist))

    def best(start: int) -> tuple[Array, Array, Array]:
        rows, cols = _largest(rare[start : start + step] @ by_gram, shortlist)
        rows += start
        scores = left[rows].multiply(right[cols]).sum(axis=1)
        order = np.lexsort((cols, -scores, rows))
        kept = order[np.arange(len(rows)) - np.searchsorted(rows, rows) < k]
        return rows[kept], cols[kept], scores[kept]

    parts = list(in_order(best, iter(range(0, a.n_nodes, step))))
    rows, cols, scores = (np.concatenate(each) for each in zip(*parts, strict=True))
    if not len(rows):
        raise InputError(
            f"No name in A ({examples(a.labels)}) is like any in B ({examples(b.labels)}). "
            "Leave out --name-candidates to align by topology alone."
        )
    weights = scores.astype(np.float64).round(6).clip(1e-6, 1)
    lonely = a.labels[np.bincount(rows, minlength=a.n_nodes) == 0]
    notice = f"No name in B is like {count(len(lonely), 'name')} of A: {examples(lonely)}."
    shown = zip(a.labels[rows[:PREVIEW_ROWS]], b.labels[cols[:PREVIEW_ROWS]], weights, strict=False)
    origin = Origin(
        "node names",
        "names",
        notices=(notice,) if len(lonely) else (),
        columns=("a", "b", "score"),
        preview=tuple((one, other, f"{weight:g}") for one, other, weight in shown),
    )
    return Candidates.from_pairs((a.n_nodes, b.n_nodes), rows, cols, weights, origin)


def _gram_vectors(texts: list[str], length: int) -> sparse.csr_array:
    """A row of norm one for each text, with a column for each run of `length` characters."""
    letters = np.frombuffer("".join(texts).encode("utf-32-le", "replace"), np.uint32)
    owners = owners_of(offsets_of(np.array(list(map(len, texts)))))
    starts = np.flatnonzero(owners[: 1 - length] == owners[length - 1 :])
    keys = np.zeros(len(starts), np.uint64)
    for offset in range(length):
        # Exact for three characters of 21 bits. Longer runs wrap, and only make the shortlist.
        keys = keys * np.uint64(2**21 + 17) + letters[starts + offset]
    distinct, grams = np.unique(keys, return_inverse=True)
    entries = np.ones(len(keys), np.float32), (owners[starts], grams.astype(np.int32))
    vectors = sparse.csr_array(entries, shape=(len(texts), len(distinct)))
    rarity = 1 + np.log(len(texts) / np.bincount(vectors.indices, minlength=len(distinct)))
    vectors.data *= rarity[vectors.indices]
    lengths = np.sqrt(vectors.multiply(vectors).sum(axis=1))
    vectors.data /= np.repeat(lengths, np.diff(vectors.indptr))
    return vectors


def _simplified(label: str) -> str:
    """The words of a name, without case, accents or the stem of a URI."""
    text = _URI_STEM.sub("", label[:1000])
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return _WORD_BREAK.sub(" ", text).strip().casefold() or label[:1000]


def _rarest(vectors: sparse.csr_array, frequency: Array, budget: int) -> sparse.csr_array:
    """Each row's rarest grams, until they lead to `budget` names of the other side."""
    rows, costs = owners_of(vectors.indptr), frequency[vectors.indices]
    order = np.lexsort((costs, rows))
    before = offsets_of(costs[order])
    rare = vectors.copy()
    rare.data[order[before[:-1] - before[vectors.indptr[rows]] >= budget]] = 0
    rare.eliminate_zeros()
    return rare


def _largest(scores: sparse.csr_array, k: int) -> tuple[Array, Array]:
    """The places of each row's `k` largest entries, row by row."""
    bounds = scores.indptr.tolist()
    places = [
        start + np.argpartition(scores.data[start:end], -k)[-k:]
        if end - start > k
        else np.arange(start, end)
        for start, end in pairwise(bounds)
    ]
    rows = owners_of(offsets_of(np.array(list(map(len, places)))))
    return rows, scores.indices[np.concatenate(places)]
