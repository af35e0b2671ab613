"""Each converter on a few made-up lines in the layout of its originals."""

import io
import json
import lzma
import struct

import numpy as np
from scipy import sparse
from scipy.io import savemat

from alignviz.datasets.catalogue import DATASETS


def convert(name, originals):
    """Each converted file as a set of rows, without its header."""
    assert originals.keys() == DATASETS[name].originals.keys()
    raw = {key: each.encode() if isinstance(each, str) else each for key, each in originals.items()}
    tables = {}
    for file, content in DATASETS[name].convert(raw).items():
        lines = (
            (lzma.decompress(content) if file.endswith(".xz") else content).decode().splitlines()
        )
        tables[file] = {tuple(line.split("\t")) for line in lines[name != "noisy-yeast" :]}
    return tables


def in_a_terms(tables, b="b.tsv", truth="truth.tsv"):
    partner = {b: a for a, b in tables[truth]}
    return {frozenset((partner[edge[0]], partner[edge[1]])) for edge in tables[b]}


def r_data(name, columns):
    def ints(*values):
        return struct.pack(f">{len(values)}i", *values)

    def text(value):
        return ints(9, -1) if value is None else ints(9, len(value)) + value.encode()

    def vector(values):
        if isinstance(values[0], int):
            return ints(13, len(values), *values)
        return ints(16, len(values)) + b"".join(map(text, values))

    def tagged(tag, value):
        return ints(0x402, 1) + text(tag) + value + ints(254)

    frame = ints(0x213, len(columns)) + b"".join(map(vector, columns.values()))
    frame += tagged("names", vector(list(columns)))
    return lzma.compress(b"RDX2\nX\n" + ints(2, 0, 0) + tagged(name, frame))


def test_orthologues_and_terms_are_those_of_the_networks_proteins():
    hcop = {
        "taxon_id": [4932, 4932, 4932, 10090],
        "symbol": ["ACT1", None, "GONE", "ACT1"],
        "ensembl": ["YFL039C", "YOR111W", "YAL001C", "ENSMUSG1"],
        "human_symbol": ["ACTB", "ASMTL", "ACTB", "ASMTL"],
    }
    terms = [{"name": "ACT1", "go": ["GO:2", " GO:1"]}, {"name": "YOR111W", "go": [""]}]
    originals = {"yeast.el": "ACT1 YOR111W\n", "human.el": "ACTB ASMTL\n"}
    originals |= {f"{each}-go": json.dumps({"nodes": terms}) for each in ("yeast", "human")}
    originals |= {"blast.tsv.xz": lzma.compress(b""), "orthologues": r_data("orthologs_df", hcop)}
    tables = convert("yeast-human", originals)
    assert tables["orthologues.tsv"] == {("ACT1", "ACTB"), ("YOR111W", "ASMTL")}
    assert tables["yeast-go.tsv.xz"] == {("ACT1", "GO:1|GO:2")} and not tables["human-go.tsv.xz"]


def test_worm_cells_get_the_type_of_their_class():
    types = """def ntype(n):
    if n in ('CEP', 'DBn'):
        return 'motor'
    if n in (
        'BWM01', 'CEPsh'
    ):
        return 'muscle'"""
    edges = [
        {"pre": "CEPDL", "post": "CEPshDL", "typ": 0, "syn": [1, 1]},
        {"pre": "DB1", "post": "BWM-DL01", "typ": 2, "syn": [1]},
        {"pre": "DB1", "post": "fragment", "typ": 0, "syn": [1]},
    ]
    originals = {"a": json.dumps(edges), "b": json.dumps(edges[:1]), "cell-types": types}
    tables = convert("witvliet-1-2", originals)
    assert tables["a.tsv"] == {
        ("CEPDL", "CEPshDL", "2", "chemical"),
        ("DB1", "BWM-DL01", "1", "gap"),
        ("BWM-DL01", "DB1", "1", "gap"),
    }
    assert dict(tables["a_nodes.tsv"]) == {
        "CEPDL": "motor", "DB1": "motor", "CEPshDL": "muscle", "BWM-DL01": "muscle",
    }  # fmt: skip
    assert tables["truth.tsv"] == {("CEPDL", "CEPDL"), ("CEPshDL", "CEPshDL")}


def test_the_truth_undoes_the_renaming_of_a_noisy_copy():
    edges = "u v\nv w\n"
    tables = convert("noisy-yeast", {"base": edges, "05": edges, "25": edges + "u w\n"})
    assert in_a_terms(tables, "noise05.el", "truth05.tsv") == set(map(frozenset, ["uv", "vw"]))
    assert not {"u", "v", "w"} & {node for edge in tables["noise25.el"] for node in edge}


def test_matlab_pairs_count_from_one_and_seeds_have_a_row_for_each_node_of_b():
    path, order = np.eye(3, k=1) + np.eye(3, k=-1), [1, 2, 0]
    file, seeds = io.BytesIO(), np.zeros((3, 3))
    seeds[0, 1] = 1
    variables = {"online": path, "offline": path[order][:, order], "H": seeds}
    variables |= {"online_node_feat": np.eye(3), "offline_node_feat": 2 * np.eye(3)}
    variables = {name: sparse.csc_array(each) for name, each in variables.items()}
    savemat(file, variables | {"gnd": [[2, 1], [3, 2], [1, 3]]})
    tables = convert("douban", {"matrices": file.getvalue()})
    assert in_a_terms(tables) == set(map(frozenset, tables["a.tsv"]))
    ((a, b),) = tables["seeds.tsv"]
    assert (a, b) in tables["truth.tsv"]
    assert (a, "c1") in tables["a_nodes.tsv"] and (b, "f0:2") in tables["b_nodes.tsv"]


def test_entities_keep_their_labels_under_new_names():
    originals = {
        "a-entities": "0\thttp://zh/resource/甲\n1\thttp://zh/resource/乙\n",
        "b-entities": "2\thttp://en/resource/The_First\n3\thttp://en/resource/Second\n",
        "a-triples": "0\t7\t1\n", "b-triples": "2\t8\t3\n", "truth": "0\t2\n1\t3\n",
        "labels": json.dumps([[n, ["word", str(n)]] for n in range(4)]),
    }  # fmt: skip
    tables = convert("dbp15k-zh-en", originals)
    texts = {row[0]: row[1:] for row in tables["a_nodes.tsv"] | tables["b_nodes.tsv"]}
    assert (("word 0", "甲"), ("word 2", "The First")) in {
        (texts[a], texts[b]) for a, b in tables["truth.tsv"]
    }
    assert in_a_terms(tables) == {frozenset(edge[:2]) for edge in tables["a.tsv"]}


def test_proteins_of_one_functional_group_are_true_partners():
    originals = {
        "a-edges": "a1 a2\n",
        "b-edges": "b1 b2\n",
        "scores": "a1 b1 5\na1 b2 6\na2 b2 7\n",
    }
    originals |= {"a-groups": "a1 F1\na2 F2\n", "b-groups": "b1 F1\nb2 F1\n"}
    tables = convert("napabench-2way", originals)
    assert tables["truth.tsv"] == {row[:2] for row in tables["candidates.tsv"] if row[2] != "7"}
