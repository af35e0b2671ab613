"""Keywords, as an editor, `help` and a message give them."""

import inspect
import pydoc
from typing import get_args

import networkx as nx
import pytest

import alignviz
from alignviz.api.keywords import ExploreKeywords, ScoreKeywords, in_keywords
from alignviz.cli import main
from alignviz.io.options import READ_PARAMETERS
from alignviz.model.inputs import INPUTS
from alignviz.model.settings import PARAMETERS, SCORING

DECLARED = PARAMETERS | READ_PARAMETERS


def test_editors_and_help_see_every_declared_keyword():
    types = ExploreKeywords.__annotations__
    assert {*types, "candidates"} == {*DECLARED, *INPUTS, "author"}
    assert all(each.kind in get_args(types[name]) for name, each in DECLARED.items())
    assert {*ScoreKeywords.__annotations__} == {*SCORING, *READ_PARAMETERS}
    assert {*inspect.signature(alignviz.align).parameters} >= {*DECLARED, *INPUTS}
    shown = pydoc.render_doc(alignviz.align)
    assert all(f" {name}: " in shown for name in DECLARED) and " --" not in shown


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("Give --top-k 5, or --a-columns 2,3.", 'Give top_k=5, or a_columns="2,3".'),
        ("Choose --method bp or --no-refine.", 'Choose method="bp" or refine=False.'),
        ("The node '--beta' needs --beta.", "The node '--beta' needs beta."),
    ],
)
def test_flags_become_keywords_but_the_users_text_stays(message, reworded):
    assert in_keywords(message) == reworded


def test_each_way_in_gets_its_own_words_and_a_suggestion(capsys):
    graph = nx.path_graph(3)
    with pytest.raises(alignviz.InputError, match=r"^time_limit cannot be -1"):
        alignviz.align(graph, graph, time_limit=-1)
    with pytest.raises(alignviz.InputError, match="Did you mean min_probability"):
        alignviz.align(graph, graph, min_probabilty=0)
    for flag, said in (
        ("--time-limit", "--time-limit cannot"),
        ("--time-limt", "mean --time-limit"),
    ):
        assert main(["align", "a", "b", flag, "0"]) == 2
        assert said in capsys.readouterr().err
