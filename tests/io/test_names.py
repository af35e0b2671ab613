import math
import random
from collections import Counter

import numpy as np
import pytest

from alignviz.io.names.alike import candidates_from_names

from .helpers import candidates, chain_of, notices, refusal, scores_of


def phrases(size):
    rng = random.Random(0)
    words = ["".join(rng.choices("aeioukltrs", k=rng.randint(3, 7))) for _ in range(200)]
    return list(dict.fromkeys(" ".join(rng.sample(words, 3)) for _ in range(size)))


def plain_cosines(left, right):
    grams = [Counter(f" {name} "[i : i + 3] for i in range(len(name))) for name in left + right]
    spread = Counter(gram for each in grams for gram in each)
    vectors = np.array(
        [[each[g] * (1 + math.log(len(grams) / n)) for g, n in spread.items()] for each in grams]
    )
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors[: len(left)] @ vectors[len(left) :].T


def test_the_top_k_of_the_plain_formula():
    names = phrases(120)
    left, right = names[:50], names[50:]
    found = candidates_from_names(chain_of(left), chain_of(right), 4)
    ours = np.sort(found.pattern.matrix(found.weights).toarray())[:, -4:]
    assert ours == pytest.approx(np.sort(plain_cosines(left, right))[:, -4:], abs=1e-5)


def test_a_shortlist_still_finds_a_misspelt_twin(monkeypatch):
    monkeypatch.setattr("alignviz.io.names.alike._TOTAL_COMPARISONS", 0)
    monkeypatch.setattr("alignviz.io.names.alike._FEWEST_COMPARISONS_PER_NAME", 100)
    names = phrases(600)
    found = candidates_from_names(chain_of(names), chain_of([n[:4] + n[5:] for n in names]), 2)
    twins = np.arange(len(names))
    assert np.mean(found.pattern.find(twins, twins) >= 0) > 0.98


def test_spelling_conventions_do_not_count():
    a = chain_of(["http://one.org/onto#HeartValve", "Café", "???"])
    b = chain_of(["heart_valve", "cafe", "lung"])
    found = candidates(None, a=a, b=b, name_candidates=5)
    assert scores_of(found, a, b) == {(a.names[0], "heart_valve"): 1, ("Café", "cafe"): 1}
    assert "'???'" in notices(found)
    assert "No name" in refusal(candidates_from_names, chain_of(["x", "y"]), b, 3)
