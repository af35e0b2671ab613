import _thread
import threading
from dataclasses import replace

import networkx as nx
import panel as pn
import pytest

import alignviz

GRAPH = nx.karate_club_graph()
CANDIDATES = [(u, v % len(GRAPH), 0.9 if u == v else 0.3) for u in GRAPH for v in (u, u + 1)]


@pytest.fixture(autouse=True)
def state_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("ALIGNVIZ_STATE_DIR", str(tmp_path))


def test_the_result_is_what_align_gives_and_reopens_from_a_file(tmp_path):
    app = alignviz.explore(GRAPH, GRAPH, CANDIDATES, method="klau", forbid=[(0, 0)])
    expected = alignviz.align(GRAPH, GRAPH, CANDIDATES, method="klau", forbid=[(0, 0)])
    assert app.result.mapping == expected.mapping
    alignviz.save(app.workspace, tmp_path / "work.alignviz")
    assert alignviz.explore(tmp_path / "work.alignviz").result.mapping == expected.mapping
    assert alignviz.explore(expected).result is expected


def test_the_result_follows_a_threshold_and_says_when_it_is_out_of_date():
    app = alignviz.explore(alignviz.align(GRAPH, GRAPH, CANDIDATES))
    app.workspace.configure(min_probability=0.9)
    app.workspace.rerun_soon()
    assert app.result.settings.min_probability == 0.9
    app.workspace.pin_instead([0], [1])
    with pytest.warns(UserWarning, match="out of date"):
        _ = app.result


def test_an_interrupt_while_waiting_stops_the_run():
    app = alignviz.explore(GRAPH, GRAPH, CANDIDATES, method="bp", iterations=10**9)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        _ = app.result
    assert app.result.stopped


@pytest.mark.parametrize(
    ("arguments", "keywords", "words"),
    [
        ((GRAPH,), {}, "two networks"),
        ((GRAPH, GRAPH), {"bete": 1}, "Did you mean beta"),
        ((GRAPH, GRAPH), {"method": "auto", "gamma": 0.5}, "does not use gamma"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, keywords, words):
    with pytest.raises(alignviz.InputError, match=words):
        alignviz.explore(*arguments, **keywords)


def test_the_views_compose_with_panel():
    result = alignviz.align(GRAPH, GRAPH, CANDIDATES, method="bp")
    plots = alignviz.heatmap(result) + alignviz.components(result, 1)
    table = alignviz.pair_table(result)
    assert len(pn.Row(plots, table).get_root().children) == 2
    assert table.opening["table"].count('<td class="a"') == len(GRAPH)


def test_an_empty_table_says_why():
    result = alignviz.align(GRAPH, GRAPH, CANDIDATES, method="bp")
    nothing = replace(result.solution, mate=result.mate * 0 - 1, notices=("It was <stopped>.",))
    table = alignviz.pair_table(replace(result, solution=nothing)).opening["table"]
    assert "This run matched no node." in table and "It was &lt;stopped&gt;." in table
