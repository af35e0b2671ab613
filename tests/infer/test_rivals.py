"""A mirror image is an open choice until an answer settles it."""

import numpy as np
import pytest

import alignviz
from alignviz.methods.infer import solve
from alignviz.model.edits import Edit
from alignviz.workspace.state import Workspace

from . import families
from .helpers import infer, mirrored


@pytest.fixture(scope="module")
def first():
    return infer(*mirrored(0), directed=True, min_probability=0)


def after(result, edit):
    workspace = Workspace.of(result)
    workspace.add_edit(edit)
    workspace.start().wait()
    return workspace.result


def test_the_probabilities_cover_both_images(first):
    assert np.mean([first.rival.mapping[node] % 25 == node % 25 for node in range(50)]) > 0.9
    assert np.mean(first.rival.mate == first.mate) < 0.1 and first.summary()["rival"]
    assert any(each.startswith("50 pairs depend on a choice") for each in first.notices)
    other = first.runners_up(0).iloc[0]
    assert other.b == first.rival.mapping[0] and other.probability > 0.1
    assert other.probability + first.shown_pairs.probability[0] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("answer", ["yes", "no", "the other"])
def test_the_first_question_settles_the_choice(first, answer):
    node, guess = first.questions().iloc[0][["a", "b"]]
    partner = first.rival.mapping[node] if answer == "the other" else guess
    result = after(first, Edit("prune" if answer == "no" else "pin", (node,), (partner,)))
    assert np.mean(result.mate == (first if answer == "yes" else first.rival).mate) > 0.95
    assert result.rival is None and not any("depend on" in each for each in result.notices)
    assert result.shown_pairs.probability.median() > 0.9


@pytest.mark.parametrize("shift", [0, 40])
def test_one_pin_decides_which_words_correspond(shift):
    keywords, _ = families.sides_in_other_words(np.random.default_rng(0))
    result = infer(**keywords, pin={"a7": f"b{7 + shift}"})
    assert result.mapping == {f"a{n}": f"b{(n + shift) % 80}" for n in range(80)}
    assert result.rival is None and not any("contradicts" in each for each in result.notices)


def test_adopting_the_rival_is_an_edit_that_makes_it_no_likelier(first, tmp_path):
    workspace = Workspace.of(first)
    workspace.configure(min_probability=0.5)
    workspace.adopt_rival()
    workspace.start().wait()
    alignviz.save(workspace, tmp_path / "w.alignviz")
    workspace = alignviz.load(tmp_path / "w.alignviz")
    adopted = workspace.result
    assert adopted.mapping == first.rival.mapping and adopted.rival.mapping == first.mapping
    stated = first.runners_up(0).probability[0]
    assert adopted.shown_pairs.probability[0] == pytest.approx(stated) and stated <= 0.5
    workspace.undo()
    workspace.configure(min_probability=0)
    workspace.start().wait()
    assert workspace.result.mapping == first.mapping


def test_a_saved_model_is_not_learned_again(first, tmp_path, monkeypatch):
    edit = Edit("pin", (0,), (first.mapping[0],))
    expected = after(first, edit)
    alignviz.save(first, tmp_path / "w.alignviz")
    monkeypatch.delattr(solve, "learn")
    opened = alignviz.load(tmp_path / "w.alignviz").result
    assert opened.questions().equals(first.questions())
    assert after(opened, edit).shown_pairs.equals(expected.shown_pairs)
