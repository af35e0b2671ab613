"""The names that programs rely on. They may be added to, and never removed or changed."""

import inspect
import json

import networkx as nx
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


def test_columns_and_json_keys(tmp_path, capsys):
    path, pairs = str(tmp_path / "a.el"), tmp_path / "pairs.tsv"
    nx.write_edgelist(nx.path_graph(5), path, data=False)
    assert main(["align", path, path, "--json", "-o", str(pairs)]) == 0
    assert set(JSON_KEYS.split()) <= json.loads(capsys.readouterr().out).keys()
    assert pairs.read_text().split()[:9] == [*PAIRS.split(), "probability"]
