import csv
import gzip
import re

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import alignviz
from alignviz import InputError
from alignviz.export.files import EXPORTS, export_bytes
from tests.workspace.helpers import AWKWARD_NAMES, aligned_with_itself, fresh, run, steered


@pytest.fixture(scope="module")
def awkward():
    return aligned_with_itself(AWKWARD_NAMES)


@pytest.fixture(scope="module")
def workspace():
    return steered()


def table(source, what, folder):
    alignviz.write(source, folder / f"{what}.tsv", what)
    return pd.read_csv(folder / f"{what}.tsv", sep="\t")


@pytest.mark.parametrize("suffix", ["tsv", "csv", "xlsx", "tsv.gz", "txt", "sssom.tsv", "rdf"])
def test_our_reader_gets_every_name_back(awkward, suffix, tmp_path):
    alignviz.write(awkward, path := tmp_path / f"pairs.{suffix}")
    again = alignviz.score(awkward.problem.a, awkward.problem.b, path)
    assert again.mapping == {name: name for name in AWKWARD_NAMES}


def test_names_stay_text_in_spreadsheets(awkward, tmp_path):
    alignviz.write(awkward, tmp_path / "p.xlsx")
    cells = {c.value: c for c in openpyxl.load_workbook(tmp_path / "p.xlsx").active["A"]}
    for name in ("=1+1", "SEPT2", "</script>", "007", "1e5"):
        assert (cells[name].data_type, cells[name].number_format) == ("s", "@")
    rows = list(csv.reader(export_bytes(awkward, format="csv").decode().splitlines(True)))
    assert len(rows) == len(AWKWARD_NAMES) + 1
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row[:2])


def test_tsv_is_exact(workspace, tmp_path):
    pairs = table(workspace, "pairs", tmp_path)
    assert pairs.to_dict("list") == workspace.result.pairs.to_dict("list")
    alignviz.write(workspace, tmp_path / "p.tsv.gz")
    assert gzip.decompress((tmp_path / "p.tsv.gz").read_bytes()) == export_bytes(workspace)


def test_unmatched_nodes(workspace, tmp_path):
    nodes = table(workspace, "unmatched", tmp_path).groupby("network").node.agg(list)
    assert (nodes["A"], nodes["B"]) == workspace.result.unmatched
    assert "Javert" in nodes["A"] and "MYRIEL" in nodes["B"]


def test_edited_candidates_follow_every_kind_of_edit(workspace, tmp_path):
    expected = {("Cosette", "MARIUS")} | {
        (a, b)
        for a, b, score in alignviz.example("les-miserables").candidates.itertuples(index=False)
        if score >= 0.2
        and (a, b) != ("Valjean", "VALJEAN")
        and a not in ("Cosette", "Javert")
        and b not in ("MARIUS", "MYRIEL")
        and not (a in ("Fantine", "Eponine") and b in ("FANTINE", "GAVROCHE"))
    }
    edited = table(workspace, "candidates", tmp_path)
    assert set(zip(edited.a, edited.b, strict=True)) == expected
    problem = workspace.problem
    again = alignviz.align(problem.a, problem.b, tmp_path / "candidates.tsv")
    assert len(again.problem.candidates) == len(expected)


@pytest.mark.parametrize("method", ["auto", "bp", "nsd"])
def test_exported_edits_repeat_the_run(workspace, method, tmp_path):
    other = fresh(method=method)
    run(other)
    for edit in workspace.edits:
        other.add_edit(edit)
    result, files = run(other), {"pin": "pins", "forbid": "prunes"}
    files |= {"start": "start"} if method == "auto" else {}
    for what in files.values():
        alignviz.write(result, tmp_path / what, what)
    inputs = result.problem.a, result.problem.b, result.problem.candidates
    again = alignviz.align(*inputs, method, **{key: tmp_path / files[key] for key in files})
    assert again.mapping == result.mapping


def test_graphml_is_the_alignment_graph(workspace, tmp_path):
    alignviz.write(workspace, tmp_path / "g.graphml")
    graph = nx.read_graphml(tmp_path / "g.graphml")
    graph = nx.relabel_nodes(graph, {n: (d["a"], d["b"]) for n, d in graph.nodes.items()})
    expected = workspace.result.to_networkx()
    conserved = [(u, v) for u, v, kind in graph.edges(data="found_in") if kind == "both"]
    assert set(graph) == set(expected) and nx.utils.edges_equal(conserved, expected.edges)
    assert graph.nodes["Cosette", "MARIUS"]["pinned"] is True


def test_graphml_declares_no_node_key_that_gephi_takes_for_a_colour(workspace):
    keys = re.findall('<key id="([^"]*)" for="([^"]*)"', export_bytes(workspace, "graph").decode())
    assert ("b", "all") in keys
    assert not {name for name, scope in keys if scope == "node"} & {*"rgbz", "size", "color"}


def test_graphml_holds_any_name():
    data = export_bytes(aligned_with_itself([*AWKWARD_NAMES, "bell\x07", (1, 2)]), "graph")
    names = [name for _, name in nx.parse_graphml(data.decode()).nodes(data="a")]
    assert names == [*AWKWARD_NAMES, "bell\\x07", "(1, 2)"]


def test_every_export_has_every_format_it_offers(workspace):
    starts = {"tsv": b"\t", "csv": b",", "xlsx": b"PK", "graphml": b"<?xml"}
    starts |= {"sssom.tsv": b"#curie_map", "rdf": b"<?xml", "cx2": b"CXVer"}
    for what, export in EXPORTS.items():
        # These networks have no terms. The tests of findings write those tables.
        for format in export.formats * (what not in ("terms", "transfer")):
            assert starts[format] in export_bytes(workspace, what, format)[:10]


@pytest.mark.parametrize(
    ("name", "what", "message"),
    [
        ("x.tsv", "nodes", "no export called"),
        ("x.graphml", "pins", "cannot be written as"),
        ("figure.SVG", "pairs", "cannot be written as .svg. Use .tsv or .csv"),
        ("x.gml.gz", "graph", "cannot be written as .gml. Use .graphml or .cx2."),
        ("x.rdf", "unmatched", "cannot be written as .rdf"),
        ("x.tsv.xz", "pairs", "cannot be written as .xz"),
        ("x.csv", "graph", "Use .graphml"),
        ("x.tsv", "start", "no warm start"),
    ],
)
def test_a_refusal_leaves_the_old_file(awkward, name, what, message, tmp_path):
    (tmp_path / name).write_text("precious")
    with pytest.raises(InputError, match=message):
        alignviz.write(awkward, tmp_path / name, what)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize("name", ["write", "write_report", "save"])
def test_swapped_arguments_are_explained(awkward, name, tmp_path):
    with pytest.raises(InputError, match=r"not str\. The first argument"):
        getattr(alignviz, name)(str(tmp_path / "out"), awkward)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["pairs.txt", "pairs", "run.0.5"])
def test_a_suffix_that_names_no_format_gives_tab_separated_text(workspace, name, tmp_path):
    alignviz.write(workspace, tmp_path / name)
    assert (tmp_path / name).read_text().startswith("a\tb\t")


@pytest.mark.parametrize(("write", "suffix"), [("write_report", "html"), ("save", "alignviz")])
def test_reports_and_workspaces_refuse_other_formats_too(workspace, write, suffix, tmp_path):
    with pytest.raises(alignviz.InputError, match=f"as .pdf. Use .{suffix}"):
        getattr(alignviz, write)(workspace, tmp_path / "x.pdf")
    assert not (tmp_path / "x.pdf").exists()
