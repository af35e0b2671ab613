"""What commit 4a2891e documented. Names may be added here, and never removed or changed."""

import inspect
import json
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import alignviz
from alignviz.cli import main
from alignviz.cli.parser import parse

SIGNATURES = {
    "align": "a b candidates method * pin forbid truth start factors progress",
    "score": "a b pairs candidates * truth",
    "example": "name seed *",
    "explore": "a b candidates *",
    "nsd_similarity": "a b candidates * factors",
    "write": "alignment path what *",
    "save": "source path *",
    "load": "path *",
}
OTHER_NAMES = "Alignment Similarity AlignvizError InputError heatmap components pair_table"
SETTINGS = {
    "auto": {
        "alpha": 1, "beta": 1, "top_k": 3, "refine": True, "exclude_identity": False,
        "time_limit": 0.2, "seed": 1, "threads": 1,
    },
    "bp": {
        "matcher": "auction", "auction": "parallel", "batch_size": 2, "damping": "convex",
        "gamma": 0.9, "iterations": 5,
    },
    "klau": {"matcher": "exact", "patience": 3, "gamma": 0.2, "iterations": 5},
    "nsd": {
        "nsd_alpha": 0.5, "prior": "svd", "components": 2, "nsd_output": "top-k", "complete": False,
    },
    "isorank": {"matcher": "greedy", "nsd_output": "all"},
    "lp": {"matcher": "dominant"},
    "milp": {},
}  # fmt: skip
CHOICES = {
    "matcher": "exact dominant auction greedy",
    "auction": "sequential parallel adaptive",
    "objective": "edges s3",
    "prior": "uniform random svd nmf",
    "nsd_output": "top-k candidates all",
    "damping": "additive convex",
    "a_format": "edges matrix smat mtx npz leda sif gml graphml pajek string biogrid mitab",
    "candidates_format": "pairs lists blast matrix smat mtx npz",
    "delimiter": "tab comma semicolon space pipe",
    "decimal": "point comma",
    "interactions": "physical all",
    "score_kind": "similarity evalue",
}
READING = """directed a-format= b-format= candidates-format= a-columns= b-columns= a-header b-header
    candidates-columns= pairs-columns= no-a-header delimiter= decimal= comment= encoding=
    min-edge-score= a-organism= b-organism= interactions= score-kind= scale-scores no-scale-scores
    name-candidates= max-file-mb= max-line-mb= max-nodes= candidates= truth= alpha= beta= """
STEERING = """pin= forbid= start= factors= method= matcher= auction= objective= nsd-alpha= prior=
    components= nsd-output= top-k= complete no-complete batch-size= damping= gamma= patience=
    iterations= refine no-refine exclude-identity time-limit= seed= threads= ranks=
    grid-columns= """
FLAGS = {
    "align A B -k 1 -s 1 -o out": READING + STEERING + "output= json report= save=",
    "score A B P": READING + "json report= save=",
    "serve A B": READING
    + STEERING
    + "port= address= no-browser data-folder= token= max-upload-mb=",
    "report W -o out": "output=",
}
METRICS = """objective weight conserved_edges matched ec ics s3 similarity_rate components
    largest_component_nodes largest_component_edges upper_bound gap node_correctness"""
JSON_KEYS = METRICS + " method plan stopped graph_a graph_b candidates settings notices seconds"
PAIRS = "a b weight conserved confidence twin pinned component"
EXPORTS = {
    "pairs": PAIRS,
    "unmatched": "network node degree",
    "candidates": "a b score",
    "pins": "a b",
    "prunes": "a b",
    "start": "a b",
}
A, B = nx.path_graph("pqrst"), nx.path_graph("vwxyz")
L = [(a, b, 1 / (1 + abs(i - j))) for i, a in enumerate(A) for j, b in enumerate(B)]
TRUTH = dict(zip(A, B, strict=True))


@pytest.fixture(scope="module")
def result():
    return alignviz.align(A, B, L, pin={"p": "v"}, forbid={"q": "z"}, truth=TRUTH, start=TRUTH)


def test_names_and_their_arguments():
    assert {*SIGNATURES, *OTHER_NAMES.split(), "write_report"} <= set(alignviz.__all__)
    assert issubclass(alignviz.InputError, alignviz.AlignvizError)
    assert issubclass(alignviz.InputError, ValueError)
    for name, text in SIGNATURES.items():
        positional, keywords = (part.split() for part in text.split("*"))
        inspected = inspect.signature(getattr(alignviz, name))
        assert list(inspected.parameters)[: len(positional)] == positional
        inspected.bind(*positional, **dict.fromkeys(keywords))


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    flags = [f"--{flag.replace('=', '=1')}" for flag in FLAGS[command].split()]
    assert parse([*command.split(), *flags])[0] == command.split()[0]


def test_choices():
    for keyword, choices in CHOICES.items():
        with pytest.raises(alignviz.InputError, match="one of") as refusal:
            alignviz.align(A, B, **{keyword: "?"})
        offered = str(refusal.value).split("one of ")[1].rstrip(".").split(", ")
        assert set(choices.split()) <= set(offered)


@pytest.mark.parametrize("method", SETTINGS)
def test_each_method_takes_and_reports_its_keywords(method):
    result = alignviz.align(A, B, L, method, progress=False, **SETTINGS[method])
    assert SETTINGS[method].items() <= result.summary()["settings"].items()
    assert result.method == method
    assert list(result.pairs) == PAIRS.split()


def test_the_default_stays_auto_whatever_a_graph_carries():
    labelled = A.copy()
    nx.set_node_attributes(labelled, {node: node for node in A}, "label")
    nx.set_edge_attributes(labelled, -2.5, "weight")
    result = alignviz.align(labelled, B)
    assert (result.method, result.metrics.objective) == ("auto", 8)


def test_members_of_an_alignment(result):
    assert result.mapping == TRUTH
    assert (result.unmatched, result.similarity, result.stopped) == (([], []), None, False)
    assert isinstance(result.plan, str) and isinstance(result.notices, tuple)
    assert all(result.metrics[key] == getattr(result.metrics, key) for key in METRICS.split())
    assert (result.metrics.objective, result.metrics.node_correctness) == (13, 1)
    assert list(result.runners_up("r", count=2)) == ["b", "weight", "conserved", "loss", "taken_by"]
    assert set(result.to_networkx()) == set(TRUTH.items())
    assert alignviz.score(A, B, TRUTH, L, truth=TRUTH, alpha=2, beta=1).metrics.objective == 14


def test_members_of_a_similarity():
    similarity = alignviz.nsd_similarity(A, B, L, components=2)
    low, high = similarity.bounds()
    assert similarity.shape == (5, 5) and low <= similarity.score("p", "v") <= high
    assert list(similarity.best("p", k=2)) == ["b", "score"]
    assert similarity.submatrix(["p"], ["v", "w"]).shape == (1, 2)
    assert similarity.split("p", "v").sum(axis=None) == pytest.approx(similarity.score("p", "v"))


@pytest.mark.parametrize("name", ["proteins", "les-miserables", "power-law"])
def test_examples(name):
    example = alignviz.example(name, seed=1)
    assert all(hasattr(example, member) for member in ("a", "b", "candidates", "truth"))


def test_views_keep_their_keywords():
    inspect.signature(alignviz.heatmap).bind("result", source="", order="", live=False)
    inspect.signature(alignviz.components).bind("result", 2)
    explorer = type(alignviz.explore(A, B))
    assert all(hasattr(explorer, name) for name in ("result", "workspace", "show", "servable"))


def test_exported_columns(result, tmp_path):
    for what, columns in EXPORTS.items():
        alignviz.write(result, tmp_path / "out.tsv", what)
        assert list(pd.read_table(tmp_path / "out.tsv")) == columns.split()


def test_json_keys_and_exit_statuses(tmp_path, capsys):
    path = str(tmp_path / "a.el")
    nx.write_edgelist(A, path, data=False)
    assert main(["align", path, path, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(JSON_KEYS.split()) <= printed.keys()
    assert {"nodes": 5, "edges": 4}.items() <= printed["graph_a"].items()
    assert {"read", "squares", "solve", "total"} <= printed["seconds"].keys()
    assert main(["align", path, path + ".missing"]) == 2


def test_a_workspace_of_format_1():
    saved = alignviz.load(Path(__file__).parent / "workspace" / "version-1.alignviz")
    assert saved.result in saved.runs and saved.edits
    assert all(hasattr(saved.edits[0], name) for name in ("kind", "a", "b", "threshold"))
    assert list(saved.result.pairs) == PAIRS.split()
    assert isinstance(saved.repeat(0), alignviz.Alignment)
