"""Tables of groups, as tools write them and as people save them."""

import networkx as nx
import pandas as pd
import pytest

from alignviz import InputError
from alignviz.api.groups.load import load_networks
from alignviz.io.groups import read_groups
from alignviz.io.options import ReadOptions

NAMES = {"yeast": ["y1", "y2", "y3"], "fly": ["f1", "f2", "f3"], "human": ["h1", "h2", "h3"]}
WANTED = {frozenset({"y1", "f1", "f2", "h1"}), frozenset({"y2", "h2"})}
LONG = "g1\tyeast\ty1\ng1\tfly\tf1\ng1\tfly\tf2\ng1\thuman\th1\ng2\tyeast\ty2\ng2\thuman\th2\n"
HEADED = "group\tnetwork\tnode\n" + LONG
FORMS = {
    "long": HEADED,
    "long, no header": LONG,
    "long, named after members": HEADED.replace("g1", "y1").replace("g2", "h2"),
    "long, from a spreadsheet": "\ufeff" + HEADED.replace("\t", ";").replace("\n", "\r\n"),
    "long, with a title": "Table S1\n"
    + HEADED.replace("group\tnetwork\tnode", "Group\tSpecies\tGene"),
    "no networks": "node,group\ny1,1\nf1,1\nf2,1\nh1,1\ny2,2\nh2,2\n",
    "OrthoFinder": "Orthogroup\tfly\thuman\tmouse\tyeast\n"
    "OG0000000\tf1, f2, f9\th1\tm1\ty1\nOG0000001\t\th2\tm2\ty2\n",
    "OrthoFinder, other headings": "HOG\tOG\tGene Tree Parent Clade\tDmel\tHsap\tScer\n"
    "N0.HOG0000000\tOG0000000\tn1\tf1, f2\th1\ty1\nN0.HOG0000001\tOG0000000\tn5\t\th2\ty2\n",
    "a line for each": "y1 f1 f2 h1\nh2 y2\n",
    "pairs": "a\tb\ny1\tf1\nh1\tf2\ny2\th2\nf1\th1\n",
}


def networks_of(names):
    return load_networks([{k: nx.path_graph(v) for k, v in names.items()}], ReadOptions())


def read(source, role="pin", names=NAMES):
    networks = networks_of(names)
    groups, _ = read_groups(source, networks, role, ReadOptions())
    return networks, groups


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_groups(form, tmp_path):
    (path := tmp_path / "groups.txt").write_text(FORMS[form], "utf-8", newline="")
    networks, groups = read(path)
    assert {frozenset(networks.node_names[[*each.nodes]]) for each in groups} == WANTED


@pytest.mark.parametrize(
    "source",
    [
        [{"x": 0, "y": [1, 2]}, {"x": 1, "z": 1}],
        {"first": {"x": 0, "y": [1, 2]}, "second": {"z": 1, "x": 1}},
        pd.DataFrame({"group": [0, 0, 0, 1, 1], "network": [*"xyyxz"], "node": [0, 1, 2, 1, 1]}),
        pd.DataFrame({"x": ["0", "1"], "y": ["1, 2", ""], "z": ["", "1"]}).rename_axis("group"),
    ],
)
def test_objects_and_names_that_repeat_between_networks(source):
    _, groups = read(source, names=dict.fromkeys("xyz", range(3)))
    assert [sorted(each.nodes) for each in groups] == [[0, 4, 5], [1, 7]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADED + "g2\tfly\tf7\n", "line 8: 'f7' is not a node of fly"),
        (HEADED + "g2\tFly2\tf3\n", "line 8: there is no network called 'Fly2'"),
        (HEADED + "g2\tfly\tf1\n", "f1 of fly is in 'g2', and already in 'g1' on line 3"),
        (HEADED + "\tfly\tf3\n", "line 8: the group is missing"),
        ("p\tq\nr\ts\n", "no group has two nodes"),
    ],
)
def test_a_faulty_table_of_pins_is_refused(text, message, tmp_path):
    (path := tmp_path / "pins.tsv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(path)
