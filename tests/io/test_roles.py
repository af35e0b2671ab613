"""Tables as the field's tools write them, in which a column's role decides what is read."""

import io
import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from alignviz.io.networks import comparable_graphs

from .helpers import (
    arcs_of,
    attribute,
    candidates,
    chain_of,
    edges_of,
    graph,
    nodes,
    notices,
    pairs,
    refusal,
    rows_of,
    scores_of,
    undirected,
)
from .test_formats import written
from .test_saved_forms import workbook

LONG = [720575940600000001 + 37 * i for i in range(0, 90, 9)]
RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def frame(text):
    return pd.read_csv(io.StringIO(text))


def chain(ids):
    return "pre,post\n" + "".join(f"{x},{y}\n" for x, y in pairwise(ids))


@pytest.mark.parametrize("form", [str, frame])
@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (":START_ID(Body-ID),weightHP:int,weight:int,:END_ID(Body-ID) / p,1,4,q / q,2,5,r",
         {"pq": 4, "qr": 5}),
        ("id,subject,predicate,object,negated / e1,p,x,q, / e2,q,x,r,False / e3,r,x,p,True",
         {"pq": 1, "qr": 1}),
        ("head,relation,tail,label / p,x,q,1 / q,x,r,1 / r,x,p,0", {"pq": 1, "qr": 1}),
        ("pre_root_id,post_root_id / p,q / p,q / q,r", {"pq": 2, "qr": 1}),
        ("bodyId_pre,bodyId_post,x_pre,confidence_pre / p,q,70,0.9 / p,q,71,0.8 / q,r,9,0.7",
         {"pq": 2, "qr": 1}),
        ("id,size,pre_pt_root_id,post_pt_root_id,score / 5,80,p,q,33 / 9,60,p,q,41", {"pq": 2}),
        ("pre,post,sections / p,q,3 / q,r,4", {"pq": 3, "qr": 4}),
        ("bodyid,partner,prepost,weight / p,q,1,3 / q,p,0,3 / q,r,0,4", {"pq": 3, "rq": 4}),
        ("partner,bodyid,prepost,weight / q,p,1.0,3 / r,q,0.0,4", {"pq": 3, "rq": 4}),
        ("pre_id,post_id,prepost / p,q,0 / p,q,0 / q,r,1", {"pq": 2, "qr": 1}),
        ("neuron,partner,direction,count / p,q,downstream,3 / q,r,upstream,4", {"pq": 3, "rq": 4}),
        ("pre_name,post_name,pre_id,post_id,weight / K,K,p,q,2 / K,L,q,r,3", {"pq": 2, "qr": 3}),
    ],
)  # fmt: skip
def test_directed_tables(table, expected, form):
    found = graph(form(lines(table)))
    assert found.directed
    assert rows_of(found) == {(*edge, ""): weight for edge, weight in expected.items()}


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("x.csv", "name,stringdb::fusion,stringdb::score / p (pp) q,0,0.5 / q (pp) r,0.1,0.75"),
        ("x.sif", "p 0.5 q / q 0.75 r"),
        ("x.csv", "Var1,Var2,value / p,p,0 / p,q,0.5 / p,r,0 / q,r,0.75"),
    ],
)
def test_weights_are_found(name, table):
    assert rows_of(graph(lines(table), name)) == {("p", "q", ""): 0.5, ("q", "r", ""): 0.75}


def test_a_zero_is_no_edge_unless_it_is_a_distance_or_is_asked_for():
    content = lines("from,to,weight / p,q,2 / q,r,0")
    assert (graph(content).n_nodes, graph(content).n_edges) == (3, 1)
    assert "--min-edge-score 0" in notices(graph(content))
    assert graph(content, min_edge_score=0).n_edges == 2
    assert graph(content.replace("weight", "distance")).n_edges == 2
    assert graph(content.replace("weight", "snapshot")).n_edges == 2
    assert edges_of(graph(SQUARE.stack().reset_index().to_csv(index=False))) == undirected(
        ["pq", "qr"]
    )
    assert graph(content.replace("2", "0")).n_edges == 2


def test_a_column_that_may_matter_is_not_passed_over_in_silence():
    assert "'direction' is not used" in notices(graph("from,to,direction\np,q,back\nq,r,on\n"))
    assert "'force' is not used" in notices(graph("name,force\np (pp) q,3\nq (pp) r,4\n"))


def test_edges_of_two_types_are_not_called_repeats():
    content = lines("source,target,type / p,q,gap / p,q,chemical / q,r,gap")
    assert "Merged" not in notices(graph(content))
    assert "Merged 1 repeated edge" in notices(graph(content + "q,p,gap\n"))


@pytest.mark.parametrize(
    "source",
    [
        chain([f"{x:.15g}" for x in LONG]),
        chain([f"{x:.5E}" for x in LONG]),
        chain([f"{float(x):.0f}" for x in LONG]),
        chain([x // 1000 * 1000 + 1000 * i for i, x in enumerate(LONG)]),
        chain(["5.81302E+11", "5.81303E+11"]),
        frame(chain(LONG)).astype(float),
        written(frame(chain(LONG)).astype({"post": float}).to_parquet, ...),
        workbook([("pre", "post"), (float(LONG[0]), float(LONG[-1]))]),
    ],
)
def test_rounded_ids_are_refused(source):
    assert "lost their last digits" in refusal(graph, source)


def test_long_ids_stay_whole_and_other_files_must_match_them():
    found = graph(chain(LONG))
    assert list(found.names) == list(map(str, LONG))
    assert "digits" in refusal(nodes, f"id,kind\n{LONG[0]},x\n{float(LONG[1])},y\n", of=found)
    assert "digits" in refusal(candidates, f"{float(LONG[1])}\ttea\n", a=found)


def test_whole_numbers_with_a_point_name_the_same_nodes():
    found = graph("pre,post\n11,12.0\n12,13.0\n")
    assert arcs_of(found) == {("11", "12"), ("12", "13")}
    assert pairs("12.0\ttea\n", a=found) == [("12", "tea")]


def test_triples_are_directed_and_their_classes_are_no_nodes():
    arcs = {(f"e{i}", f"e{(i + step) % 9}") for i in range(9) for step in (1, 2)}
    rows = [f"{x}\t{'near' if x < y else 'far'}\t{y}\n" for x, y in sorted(arcs)]
    classes = f"e1\t{RDF_TYPE}\thttp://x.org/Town\nlone\t{RDF_TYPE}\thttp://x.org/Hill\n"
    found = graph("".join(rows) + classes)
    assert (found.directed, arcs_of(found), found.n_nodes) == (True, arcs, 10)
    assert {x for x in attribute(found, "type").items() if x[1]} == {
        ("e1", "Town"),
        ("lone", "Hill"),
    }


def test_a_dynamic_network_is_read_as_it_ends():
    events = "1 2 +1 10 / 2 3 -1 30 / 2 3 +1 20 / 3 4 +1 5 / 3 4 -1 6 / 3 4 +1 7 / 2 1 -1 40"
    assert arcs_of(graph(lines(f"% asym dynamic / {events}"))) == {("1", "2"), ("3", "4")}
    assert edges_of(graph(lines(f"% sym dynamic / {events}"))) == undirected(["34"])
    assert graph(lines("% asym signed / 1 2 -1 / 2 3 0")).n_edges == 2


KGX = [
    {"subject": "p", "predicate": "biolink:treats", "object": "q"},
    {"subject": "q", "predicate": "biolink:causes", "object": "r", "negated": False},
    {"subject": "r", "predicate": "biolink:causes", "object": "p", "negated": True},
]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"nodes": [{"id": x} for x in "pqr"], "edges": KGX}),
        "\n".join(map(json.dumps, KGX)),
    ],
)
def test_kgx_as_json(content):
    found = graph(content)
    assert found.directed
    assert rows_of(found) == {("p", "q", "biolink:treats"): 1, ("q", "r", "biolink:causes"): 1}


def test_kgx_nodes_as_json_lines():
    content = (
        '{"id": "TOP2", "category": ["Gene", "Protein"]}\n{"id": "MOT1", "category": "Gene"}\n'
    )
    assert nodes(content, "x.jsonl").attributes["category"][:2].tolist() == ["Gene|Protein", "Gene"]


def test_obo_graphs():
    cell, part, old, within = (f"http://purl.obolibrary.org/obo/X_{i}" for i in range(4))
    synonym = {"pred": "hasExactSynonym", "val": "karyon"}
    successor = {"pred": "http://purl.obolibrary.org/obo/IAO_0100001", "val": "X:1"}
    terms = [
        {"id": cell, "lbl": "cell", "type": "CLASS"},
        {"id": part, "lbl": "nucleus", "type": "CLASS", "meta": {"synonyms": [synonym]}},
        {
            "id": old,
            "type": "CLASS",
            "meta": {"deprecated": True, "basicPropertyValues": [successor]},
        },
        {"id": within, "lbl": "part of", "type": "PROPERTY"},
    ]
    links = [(part, within, cell), (part, "is_a", cell), (old, "is_a", cell)]
    edges = [dict(zip(("sub", "pred", "obj"), each, strict=True)) for each in links]
    found = graph(json.dumps({"graphs": [{"nodes": terms, "edges": edges}]}))
    assert rows_of(found) == {(part, cell, "part_of"): 1, (part, cell, "subClassOf"): 1}
    assert attribute(found, "synonyms") == {cell: "", part: "karyon"}
    assert found.ontology.successors == {old: (part,)}
    assert "OBO Graphs" in refusal(graph, '{"graphs": [{"edges": [{"sub": "p"}]}]}')


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (written(nx.write_edgelist, nx.grid_2d_graph(2, 3), ...), "tuples"),
        (written(nx.write_adjlist, nx.grid_2d_graph(2, 3), ...), "tuples"),
        (written(nx.write_multiline_adjlist, nx.path_graph(4), ...), "multiline adjacency"),
        (lines("# 1 / 2 0.5 / 3 2 / # 2 / 3 1"), "LGL"),
        ('{"@context": {}, "@graph": [{"@id": "urn:x:p"}]}', "JSON-LD"),
        ('[{"@id": "urn:x:p"}]', "JSON-LD"),
        (lines("# p / q / r / # q / r"), "LGL"),
    ],
    # networkx writes the time into some, and parallel workers must name each test alike.
    ids=range(7),
)
def test_other_formats_are_refused_by_name(content, name):
    assert name in refusal(graph, content)


SQUARE = pd.DataFrame([[0, 1, 0], [1, 0, 2], [0, 2, 0]], list("pqr"), list("pqr"))


def test_matrices_and_their_labels():
    named = written(SQUARE.rename_axis("neuron").to_parquet, ...)
    assert edges_of(graph(named)) == undirected(["pq", "qr"])
    for at, label in enumerate("pqr", 1):
        found = graph(SQUARE.to_csv(sep=";").replace(label, ""))
        name = {label: f"unlabelled {at}"}
        assert edges_of(found) == undirected([name.get(x, x) for x in e] for e in ("pq", "qr"))
    assert edges_of(graph("p edge 3 2 11\ne 1 2\ne 2 3\n")) == undirected(["12", "23"])


def test_a_node_table_names_the_rows_of_a_matrix():
    matrix = graph(written(sparse.save_npz, ..., sparse.csr_array(SQUARE.to_numpy())))
    found = nodes("name,layer\nAVA,1\nRIM,1\nSMD,0\n", of=matrix)
    assert edges_of(found) == undirected([("AVA", "RIM"), ("RIM", "SMD")])
    assert attribute(found, "layer") == {"AVA": 1, "RIM": 1, "SMD": 0}
    assert "no node" in refusal(nodes, "name,kind\nAVA,x\nRIM,y\n", of=matrix)


@pytest.mark.parametrize("counter", ["", "Unnamed: 0", "X"])
def test_a_row_counter_yields_to_the_column_of_numbers(counter):
    table = lines(f"{counter},kind,idx / 0,x,2.0 / 1,y, / 2,z,0.0 / 3,w,")
    assert attribute(nodes(table, of=chain_of(["0", "1", "2"])), "kind") == {
        "0": "z",
        "1": "",
        "2": "x",
    }


def test_attributes_as_triples():
    found = nodes(
        'TOP2\thttp://x.org/mass\t"1.5"^^<http://www.w3.org/2001/XMLSchema#double>\n'
        'TOP2\thttp://x.org/name\t"topo"@en\nMOT1\thttp://x.org/mass\t2\n'
    )
    assert found.attributes["mass"][:2].tolist() == [1.5, 2]
    assert found.attributes["name"][:2].tolist() == ["topo", ""]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("id;size;n / TOP2;80,25;1.500 / MOT1;2,5;12", [1500, 12]),
        ("id;size;n / TOP2;80.25;1.500 / MOT1;2.5;12", [1.5, 12]),
        ("id,n / TOP2,#VALUE! / MOT1,12", [np.nan, 12]),
        ("id,n / TOP2,<5 / MOT1,12 / BRR2,1 / café,2 / more,3", [np.nan, 12]),
    ],
)
def test_numbers_in_node_tables(table, expected):
    np.testing.assert_array_equal(nodes(lines(table)).attributes["n"][:2], expected)


def test_a_row_of_sums_is_no_node():
    assert nodes(lines("id,n / TOP2,1 / MOT1,2 / Total,3")).n_nodes == 4
    assert "no node" in refusal(nodes, lines("id,n / ,1 / ,2"))


def test_properties_are_nodes_only_beside_another_ontology():
    stanzas = "[Typedef] / id: near / is_a: by / [Term] / id: X:1 / [Term] / id: X:2 / is_a: X:1"
    terms = graph(lines(stanzas), "x.obo")
    assert [each.n_nodes for each in comparable_graphs(terms, terms)] == [4, 4]
    classes = comparable_graphs(terms, graph("pre,post\np,q\n"))[0]
    assert (list(classes.names), arcs_of(classes)) == (["X:1", "X:2"], {("X:2", "X:1")})
    assert [term.parents for term in classes.ontology.terms] == [(), (0,)]


def test_a_doubtful_number_gets_a_notice():
    assert "--decimal" in notices(nodes(lines("id;n / TOP2;1.500 / MOT1;12")))


@pytest.mark.parametrize("form", [str, lambda text: pd.read_csv(io.StringIO(text), sep="\t")])
def test_the_answers_beside_candidates_are_not_the_candidates(form):
    top = "SrcEntity\tTgtEntity\tTgtCandidates\nTOP2\ttop2a\t"
    listed, scored = top + "('tea', 'top2a')\n", top + "[('tea', 0.25), ('top2a', 0.5)]\n"
    assert scores_of(candidates(form(listed))) == {("TOP2", "tea"): 1, ("TOP2", "top2a"): 1}
    assert scores_of(candidates(form(scored))) == {("TOP2", "tea"): 0.25, ("TOP2", "top2a"): 0.5}
    assert len(candidates(form(top + "tea|top2a\n"))) == 2
    assert pairs(form(listed), "truth") == [("TOP2", "top2a")]


@pytest.mark.parametrize("form", [str, frame])
def test_labelled_pairs(form):
    table = form(lines("ltable_id,rtable_id,label / TOP2,top2a,1 / MOT1,tea,0"))
    assert pairs(table, "truth") == pairs(table, "pin") == [("TOP2", "top2a")]
    assert pairs(table, "forbid") == [("MOT1", "tea")]
    assert scores_of(candidates(table)) == {("TOP2", "top2a"): 1, ("MOT1", "tea"): 1}


def test_other_relations_are_no_pairs():
    logmap = lines("TOP2|top2a|=|0.5|CLS / MOT1|tea|<|0.9|CLS / BRR2|tea|>|0.9|CLS")
    assert scores_of(candidates(logmap)) == {("TOP2", "top2a"): 0.5}
    headed = lines("a,b,relation / TOP2,top2a,skos:exactMatch / MOT1,tea,skos:broadMatch")
    for table in (logmap, headed, lines("TOP2 top2a 1 / MOT1 tea 0")):
        assert pairs(table, "truth") == [("TOP2", "top2a")]
    assert "SSSOM" in refusal(candidates, '{"mapping_set_id": "x", "mappings": []}')


@pytest.mark.parametrize(
    "table",
    [
        "OG0000000: TOP2 MOT1 top2a / OG0000001: BRR2 tea other / OG0000002: café",
        "fam1: y|TOP2 y|MOT1 h|top2a / fam2: y|BRR2 h|tea",
        "Group,Protein / 1,TOP2 / 2,BRR2 / 1,MOT1 / 1,top2a / 2,tea",
        "species,gene,family / h,tea,2 / y,TOP2,1 / y,BRR2,2 / y,MOT1,1 / h,top2a,1",
    ],
)
def test_groups_as_candidates(table):
    expected = {("TOP2", "top2a"), ("MOT1", "top2a"), ("BRR2", "tea")}
    assert scores_of(candidates(lines(table))).keys() == expected
