"""Node tables."""

import gzip

import numpy as np
import pandas as pd
import pytest

from alignviz.api.load import load_problem

from .helpers import attribute, chain_of, edges_of, nodes, notices, refusal, upload
from .test_formats import written
from .test_saved_forms import workbook

FRAME = pd.DataFrame(
    {"node": ["MOT1", "alone", "TOP2"], "kind": ["x", "y", None], "mass": [1.5, None, 3]}
)


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME.set_index("node"),
        FRAME.set_index("node").to_dict("index"),
        FRAME.to_dict("list"),
        FRAME.to_csv(),
        FRAME.set_index("node")
        .to_csv(sep="\t", index_label=False, na_rep="")
        .replace("\t\n", "\tNA\n"),
        FRAME[["kind", "node", "mass"]].to_csv(index=False),
        "Genes of interest\n" + FRAME.to_csv(index=False, sep=";", decimal=","),
        gzip.compress(FRAME.to_csv(index=False, sep="\t").encode(), mtime=0),
        written(FRAME.to_parquet, ...),
        workbook([("node", "kind", "mass"), ("MOT1", "x", 1.5), ("alone", "y"), ("TOP2", None, 3)]),
    ],
)
def test_every_form_gives_the_same_attributes(source):
    found = nodes(source)
    assert list(found.names) == ["TOP2", "MOT1", "BRR2", "café", "alone"]
    assert (found.n_edges, found.degrees.tolist()) == (3, [1, 2, 2, 1, 0])
    assert set(found.attributes) == {"kind", "mass"}
    assert found.attributes["kind"].tolist() == ["", "x", "", "", "y"]
    np.testing.assert_array_equal(found.attributes["mass"], [3, 1.5, np.nan, np.nan, np.nan])
    assert "Added 1 node" in notices(found)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("GO:1|GO:2", "GO:2", ["GO:1|GO:2", "GO:2"]),
        ("007", "12", ["007", "12"]),
        ("1|2|3", "4|5", ["1|2|3", "4|5"]),
        ({2, 1}, {3, 4}, ["1|2", "3|4"]),
        (["x", "y"], [], ["x|y", ""]),
        ({"f": 2}, {"f": 1, "g": 3}, ["f:2", "f:1|g:3"]),
        ("0.5 1", "2 -3e1", [[0.5, 1], [2, -30]]),
        ("[0.5, 1]", "[2, 3]", [[0.5, 1], [2, 3]]),
        (np.array([1, 0]), np.array([2, 3]), [[1, 0], [2, 3]]),
        ([0.5, 1.0], [2.0, 3.0], [[0.5, 1], [2, 3]]),
        ("0.5 ; 1", "2|3", [[0.5, 1], [2, 3]]),
        ("1,,2", "3,,4", ["1,,2", "3,,4"]),
        ([0.5, 1.0], [2.5], ["0.5|1", "2.5"]),
        ([0.5, "x"], [2.5, "y"], ["0.5|x", "2.5|y"]),
        ([0.5], [2.5], [0.5, 2.5]),
    ],
)
def test_kinds_of_attribute(first, second, expected):
    found = nodes(pd.DataFrame({"node": ["TOP2", "MOT1"], "value": [first, second]}))
    assert found.attributes["value"][:2].tolist() == expected


@pytest.mark.parametrize("form", ["frame", "parquet", "text"])
def test_embeddings_arrive_whole(form):
    vectors = np.random.default_rng(0).normal(size=(3, 40)).astype(np.float32)
    names = ["MOT1", "alone", "TOP2", "other"]
    frame = pd.DataFrame({"node": names, "embedding": [*vectors, None]})
    if form == "parquet":
        frame = upload(frame.to_parquet(), "nodes.parquet")
    elif form == "text":
        frame["embedding"] = [*(" ".join(map(str, each)) for each in vectors), ""]
        frame = frame.to_csv(sep="\t", index=False)
    found = nodes(frame)
    read = found.attributes["embedding"][found.locate(names)].astype(np.float32)
    np.testing.assert_array_equal(read, [*vectors, np.full(40, np.nan)])


def test_a_node_on_several_rows_has_a_set():
    found = nodes("TOP2\t5\nMOT1\t7\nTOP2\t6\nTOP2\t5\n")
    assert found.attributes["column 2"].tolist() == ["5|6", "7", "", ""]


def test_gephi_names_nodes_by_id_or_by_label():
    assert attribute(nodes("Id,Label\nTOP2,one\nMOT1,two\n"), "Label")["MOT1"] == "two"
    assert set(nodes("Id,Label,Class\n1,TOP2,x\n2,MOT1,y\n").attributes) == {"Class"}


def test_a_frame_may_follow_numbered_nodes_by_its_row_numbers():
    found = nodes(pd.DataFrame({"class": [1, 1, 0]}), of=chain_of([0, 1, 2]))
    assert attribute(found, "class") == {0: 1, 1: 1, 2: 0}


def test_refusals():
    assert "a version" in refusal(nodes, "node,kind\nTOP2.1,x\nMOT1.4,y\n")
    assert "no nodes" in refusal(nodes, "node,kind\n")
    assert "line 3" in refusal(nodes, "node,kind\nTOP2,x\nMOT1,y,z\nBRR2,x\n")
    assert "not a table of nodes" in refusal(nodes, "graph [ ]")


def test_candidates_and_pins_may_name_added_nodes():
    problem = load_problem(
        upload("p q\n"), upload("x y\n"), [("p", "x"), ("r", "z")], pin={"r": "z"},
        a_nodes=upload("node\np\nq\nr\n"), b_nodes={"x": 1, "z": 2},
    )  # fmt: skip
    assert (problem.shape, len(problem.candidates)) == ((3, 3), 2)
    assert edges_of(problem.b) == {frozenset("xy")}
    assert {"a_nodes", "b_nodes"} <= set(problem.other_inputs)
