"""Without a method, the first that takes every setting and input given is run."""

import json

import networkx as nx
import pytest

import alignviz
from alignviz.cli import main
from alignviz.model.default_method import choose_method
from alignviz.model.settings import PARAMETERS, Settings

DATA = alignviz.example("les-miserables")


@pytest.mark.parametrize(
    ("settings", "inputs", "method"),
    [
        ({}, "", "infer"),
        ({"seed": 1, "top_k": 3, "ranks": 2, "time_limit": 5}, "candidates start pin", "infer"),
        ({"alpha": 2}, "candidates", "auto"),
        ({"beta": 2}, "start", "auto"),
        ({"objective": "s3"}, "", "auto"),
        ({"refine": False}, "", "auto"),
        ({"batch_size": 5}, "candidates", "bp"),
        ({"matcher": "exact", "alpha": 2}, "candidates", "bp"),
        ({"components": 3}, "", "bp"),
        ({"patience": 3}, "candidates", "klau"),
        ({"components": 3}, "candidates", "nsd"),
        ({"auction": "parallel"}, "candidates", "nsd"),
        ({}, "factors", "nsd"),
        # No method uses all of these.
        ({"alpha": 2, "min_probability": 0.9}, "candidates", "infer"),
        ({"alpha": 2}, "a_nodes b_nodes", "infer"),
        ({"batch_size": 5}, "a_nodes b_nodes", "bp"),
    ],
)
def test_the_first_method_that_takes_everything(settings, inputs, method):
    chosen, notices = choose_method(Settings(**settings), inputs.split())
    assert chosen.resolved("candidates" in inputs).method == method
    assert len(notices) == (method != "infer")


def test_every_setting_but_one_has_a_method_by_itself():
    for name in PARAMETERS.keys() - {"method", "grid_columns"}:
        each = PARAMETERS[name]
        value = each.choices[0] if each.choices else each.kind(1)
        chosen, _ = choose_method(Settings(**{name: value}), ["candidates"])
        assert getattr(chosen.resolved(True), name) == value


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"min_probability": 0.9, "batch_size": 5, "seed": 1},
            "given: min_probability is for infer; batch_size is for bp. Leave one out",
        ),
        ({"start": "missing", "patience": 5}, "patience is for klau; start is for infer and auto"),
        ({"grid_columns": 2}, "no effect without ranks"),
    ],
)
def test_what_no_method_takes_is_refused_before_any_file_is_read(keywords, message):
    with pytest.raises(alignviz.InputError, match=message):
        alignviz.align("missing-a", "missing-b", **keywords)


def test_the_output_says_in_one_line_why_the_method_is_another(tmp_path, capsys):
    nx.write_edgelist(DATA.a, path := str(tmp_path / "a.el"), data=False)
    assert main(["align", path, path, "--batch-size", "5", "--iterations", "3", "--json"]) == 0
    out, err = capsys.readouterr()
    line = "The method is bp, since infer does not use --batch-size or --iterations."
    assert err.splitlines().count(line) == json.loads(out)["notices"].count(line) == 1


def test_alpha_beside_a_setting_of_infer_is_said_only_to_score():
    result = alignviz.align(DATA.a, DATA.b, DATA.candidates, alpha=3, min_probability=0.6)
    assert result.method == "infer"
    assert any("--alpha changes the objective" in notice for notice in result.notices)


def test_explore_follows_the_rule_but_keeps_a_method_that_takes_the_settings():
    def method(*arguments, **keywords):
        return alignviz.explore(*arguments, **keywords).workspace.settings.method

    inputs = DATA.a, DATA.b, DATA.candidates
    assert [method(), method(alpha=2), method(batch_size=5)] == ["infer", "auto", "bp"]
    assert [method(*inputs), method(*inputs, components=2)] == ["infer", "nsd"]
    klau = alignviz.align(*inputs, "klau", iterations=2)
    assert [method(klau), method(klau, alpha=2)] == ["klau", "klau"]
    assert method(klau, min_probability=0.9) == "infer"


def test_unrelated_networks_get_the_reason_and_the_other_question():
    result = alignviz.align(*(nx.gnm_random_graph(60, 300, seed) for seed in (1, 2)))
    (notice,) = (each for each in result.notices if "--method auto" in each)
    assert f"matched {result.metrics.matched} of 60 nodes: it has only the edges" in notice
    assert "it has only the edges" in alignviz.pair_table(result).opening["table"]
