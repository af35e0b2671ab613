import base64
import html
import io
import json
import re
import shutil
import subprocess
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from bokeh.models import CustomJS

import alignviz
from alignviz.api.load import load_problem
from alignviz.api.run import adopt
from alignviz.cli import main
from alignviz.io.options import ReadOptions
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.metrics import DESCRIPTIONS
from alignviz.report.command import command_for
from alignviz.report.facts import pair_rows
from alignviz.report.html import report_bytes
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import (
    MARKED_HEADING,
    contents,
    fresh,
    pair,
    run,
    steered,
    write_evidence,
)

EXAMPLES = Path(__file__).parents[2] / "examples"


def section(page, name):
    return html.unescape(re.search(f'<section id="{name}".*?</section>', page, re.S)[0])


def pairs_in(page):
    return json.loads(re.search('id="pair-data">(.*?)</script>', page)[1])


def run_printed_command(page, folder):
    """As a colleague would: save the attachments, and paste the command into a shell."""
    for data, name in re.findall('base64,([^"]*)" download="([^"]*)"', page):
        (folder / name).write_bytes(base64.b64decode(data))
    command = html.unescape(re.search('<pre id="command">(.*?)</pre>', page, re.S)[1])
    script = f'alignviz() {{ printf "%s\\0" "$@"; }}\n{command}'
    words = subprocess.check_output(["sh", "-c", script], cwd=folder, text=True).split("\0")[:-1]
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(io.StringIO()) as printed:
        patch.chdir(folder)
        assert main(words) == 0
    return printed.getvalue()


def test_the_report_tells_the_whole_story():
    workspace = steered()
    workspace.configure(beta=7)
    page, result = report_bytes(workspace).decode(), workspace.result
    for name, (_, meaning) in DESCRIPTIONS.items():
        assert (meaning in section(page, "metrics")) == (result.metrics[name] is not None), name
    assert f"{result.metrics.objective:,.2f}" in section(page, "metrics")
    assert f"{result.metrics.upper_bound:,.2f}" in section(page, "metrics")
    assert all(edit.describe() in section(page, "edits") for edit in workspace.edits)
    assert "Sweep: beta = 0.5" in section(page, "runs")
    assert "--beta 2 " in section(page, "repeat") and "changed after this run" in page
    assert {a: b for a, b, *_ in pairs_in(page)} == result.mapping
    assert "Cosette" in [a for a, *_, remarks in pairs_in(page) if "pinned, wrong" in remarks]


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_the_printed_command_repeats_a_steered_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["it's $(touch oops) a.tsv", "-b <i>&.tsv", "l`touch oops`.tsv"]
    for name, source in zip(names, ("novel", "noisy-copy", "candidates"), strict=True):
        shutil.copy(EXAMPLES / f"{source}.tsv", name)
    Path("backwards.tsv").write_text("VALJEAN\tValjean\n")
    options = ReadOptions(comment="-#", a_columns="2,1", pairs_columns="2,1")
    problem = load_problem(*names, truth="backwards.tsv", options=options)
    workspace = Workspace(problem, Settings(alpha=1 / 3, seed=11))
    run(workspace)
    workspace.add_edit(pair("pin", "Cosette", "MARIUS"))
    workspace.add_edit(Edit("prune_nodes", ("Javert",)))
    workspace.add_edit(Edit("prune_below", threshold=0.4))
    result = run(workspace)
    page = report_bytes(workspace).decode()
    assert "--comment=" in section(page, "repeat") and "--start start.tsv" in page
    run_printed_command(page, tmp_path)
    assert alignviz.score(problem.a, problem.b, "repeated.tsv").mapping == result.mapping
    assert not Path("oops").exists()

    theirs = workspace.adopt({"Valjean": "VALJEAN", "Javert": "JAVERT"})
    scored = json.loads(run_printed_command(report_bytes(workspace).decode(), tmp_path))
    assert scored["objective"] == theirs.metrics.objective


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_an_inferred_run_is_saved_reported_and_repeated(tmp_path):
    files = write_evidence(tmp_path)
    app = alignviz.explore(**files, min_probability=0.2)
    first = app.result
    app.workspace.add_edit(pair("pin", "a3", "b3"))
    result = run(app.workspace)
    assert first.method == "infer" and result.problem.answers == 1
    alignviz.save(app.workspace, tmp_path / "w.alignviz")
    saved = alignviz.load(tmp_path / "w.alignviz")
    assert contents(saved) == contents(app.workspace) and saved.repeat().pairs.equals(result.pairs)

    page = report_bytes(saved).decode()
    assert MARKED_HEADING not in page and MARKED_HEADING in section(page, "evidence")
    for each in result.solution.inference.evidence:
        assert f"{each.weight:,.2f}" in section(page, "evidence")
    shown = {a: probability for a, _, _, _, probability, *_ in pairs_in(page)}
    expected = result.pairs.set_index("a")["probability"].to_dict()
    assert shown == pytest.approx(expected, abs=1e-4)
    assert list(shown.values()) == sorted(shown.values())
    assert all(f"--{flag} " in page for flag in ("a-nodes", "b-nodes", "cross-edges", "pin"))
    assert "The command learns afresh" in section(page, "repeat")
    assert section(page, "trust").count('class="plot"') == 3
    assert f"<td>{result.rewired()['a'].iloc[0]}</td>" in section(page, "differences")

    expected = run(saved, warm=False).pairs.set_index("a")["probability"].to_dict()
    page = report_bytes(saved).decode()
    assert "learns afresh" not in page
    run_printed_command(page, tmp_path)
    repeated = pd.read_csv(tmp_path / "repeated.tsv", sep="\t").set_index("a")["probability"]
    assert repeated.to_dict() == pytest.approx(expected, abs=1e-4)

    saved.configure(method="auto", objective="min-weight")
    theirs = saved.adopt(result.mapping)
    parts = command_for(theirs).parts
    assert ["--objective", "min-weight"] in parts and ["--a-nodes", str(files["a_nodes"])] in parts
    assert "--cross-edges" not in command_for(theirs).text


def test_the_command_names_a_file_of_pins_only_until_they_are_edited(tmp_path):
    (pins := tmp_path / "mine.tsv").write_text("Valjean\tVALJEAN\n")
    data = alignviz.example("les-miserables")
    workspace = Workspace.of(alignviz.align(data.a, data.b, data.candidates, "bp", pin=pins))
    command = command_for(workspace.result)
    assert ["--pin", str(pins)] in command.parts and not command.exports
    assert command.stand_ins == ["A_FILE", "B_FILE", "CANDIDATES_FILE"]
    workspace.add_edit(pair("pin", "Javert", "JAVERT"))
    assert command_for(run(workspace)).exports == {"pins.tsv": "pins"}


def test_a_large_problem_with_long_names_stays_bounded_and_says_so():
    size = 40_000
    nodes = np.arange(size, dtype=np.int32)
    names = [f"{node}{'<é>' * 60}" for node in nodes]
    graph = Graph.from_edges(names, nodes, nodes // 3200 * 3200)
    problem = Problem(graph, graph, Candidates.from_pairs((size, size), nodes, nodes))
    edits = tuple(pair("prune", names[node], names[node + 1]) for node in range(300))
    page = report_bytes(adopt(replace(problem, edits=edits), nodes, Settings())).decode()
    assert len(page) < 15e6
    left_out = section(page, "left-out")
    assert f"the {len(pairs_in(page)):,} most doubtful of 40,000 pairs" in left_out
    for words in ("of 13 components", "of 300 edits", "pairs.tsv is too large", "Names are cut"):
        assert words in left_out


def test_yeast_human_is_under_10_mb_with_every_pair(data):
    files = [data / "yeast-human" / name for name in ("yeast.el", "human.el", "blast.tsv.xz")]
    result = alignviz.align(*files, method="bp", iterations=10)
    page = report_bytes(result)
    assert len(page) < 10e6 and len(pairs_in(page.decode())) == result.metrics.matched


def test_nothing_to_report_leaves_the_old_file(tmp_path):
    (tmp_path / "r.html").write_text("precious")
    for source, message in ((fresh(), "Nothing has been aligned"), ("pairs.tsv", "Expected an")):
        with pytest.raises(alignviz.InputError, match=message):
            alignviz.write_report(source, tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text() == "precious"


def test_a_report_takes_nothing_from_the_page_being_served():
    workspace, page = steered(), Document()
    page.js_on_event("document_ready", CustomJS(code="anotherTabsScript()"))
    with patch_curdoc(page):
        report = report_bytes(workspace).decode()
    assert '"root_id"' in report
    assert "anotherTabsScript" not in report and "FloatPanel" not in report


def test_a_pair_is_wrong_if_either_node_has_another_true_partner():
    a, b = [("p", "q"), ("q", "r")], [("P", "Q"), ("Q", "R")]
    result = alignviz.score(a, b, {"q": "P", "r": "R"}, truth={"p": "P"})
    assert {row[0]: "wrong" in row[-1] for row in pair_rows(result, [])} == {"q": True, "r": False}
