"""The page with groups: loading many files, changing goals, and steering from two networks."""

import io

import networkx as nx
import pandas as pd
import pytest

import alignviz
from alignviz.workspace.autosave import list_autosaves
from alignviz.workspace.groups.state import GroupWorkspace

from ..groups.helpers import SERIES, group_of, three_brains


def groups_of(tab):
    return tab.shared.session.groups


def test_split_merge_and_undo_change_the_table_and_the_export(open_tab):
    tab = open_tab(GroupWorkspace.of(three_brains()))
    members = three_brains().members
    whole = members.of(members.sizes.sum(axis=1).argmax()).tolist()
    tab.do("groups.select", whole[0])
    tab.do("group.tick", whole[2], True)
    tab.do("group.split")
    labels = groups_of(tab).result.grouping.labels
    assert labels[whole[0]] == labels[whole[1]] != labels[whole[2]]

    tab.do("group.merge", whole[0], "animal3", members.networks.node_names[whole[2]])
    assert "overrules" in tab.message and len({*groups_of(tab).result.grouping.labels[whole]}) == 1
    tab.press("Ctrl+z", "Ctrl+z")
    tab.do("export.file", "groups", "tsv")
    exported = pd.read_csv(io.BytesIO(tab.downloads["groups.tsv"]), sep="\t")
    assert group_of(exported) == group_of(three_brains().table)
    for name in ("membership", "agreement", "shared", "series"):
        tab.do("page.tab", name)
        assert not tab.message and "after the first run" not in tab.text("stage")


def test_an_edit_in_the_views_of_two_networks_reaches_the_groups(open_tab, tmp_path):
    app = alignviz.explore(three_brains())
    tab = open_tab(app)
    app.networks = "animal3", "animal1"
    tab.do("page.tab", "graph")
    row, col = tab.shared.selected
    a, b = app.selection
    assert "Sweep" not in tab.text("tabs") and "Differences" in tab.text("tabs")
    tab.do("inspector.prune", row, col)
    home = group_of(app.result.table)
    assert home.get(("animal3", a), 1) != home.get(("animal1", b), 2)
    assert tab.shared.result.mapping.get(a) != b

    tab.do("group_settings.goal", True)
    assert groups_of(tab) is None and app.result.mapping.get(a) != b
    (saved,) = (each for each in list_autosaves(tmp_path / "autosaves") if "groups" in each.latest)
    assert group_of(saved.load().result.table) == home
    tab.do("group_settings.begin")
    assert tab.state.tab == "groups" and len(groups_of(tab).edits) == 1
    with pytest.raises(alignviz.InputError, match="no network called"):
        app.member = "animal9", a


def test_load_takes_many_files_and_a_further_network_keeps_the_answers(open_tab):
    def upload(role, name, place=0):
        network = SERIES.networks[name]
        edges = nx.to_pandas_edgelist(network).to_csv(index=False)
        nodes = pd.DataFrame(network.nodes(data="type"), columns=["node", "type"]).to_csv(
            index=False
        )
        stem, text = (name, edges) if role == "networks" else (f"{name}_nodes", nodes)
        tab.upload(f"many:{role}", f"{stem}.csv", text, place)

    tab = open_tab(GroupWorkspace.of(three_brains()))
    tab.do("page.dialog", "load")
    tab.do("load.option", ":directed", "True")
    for place, name in enumerate(["animal1", "animal2"]):
        upload("networks", name, place)
    for name in ("animal2", "animal1"):
        upload("nodes", name)
    tab.do("many.flag", "one_per_network", True)
    tab.do("load.group")
    networks = groups_of(tab).networks
    assert all(all(graph.attributes["type"]) for graph in networks.graphs)
    assert networks.one_per_network and networks.graphs[0].directed

    tab.press("r", "y", "0")
    answers = groups_of(tab).edits
    tab.do("page.dialog", "load")
    tab.do("many.flag", "joins", True)
    upload("networks", "animal3")
    upload("nodes", "animal3")
    tab.do("load.group")
    assert len(answers) == 2 and groups_of(tab).result.networks.edits == answers
    assert groups_of(tab).result.by_network()["animal3"].any()
    tab.press("Ctrl+z")
    assert groups_of(tab).edits == answers[:1]
