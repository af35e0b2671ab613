import io

import pandas as pd

import alignviz
from alignviz.report.html import report_bytes
from alignviz.workspace.state import Workspace
from tests.findings.helpers import TRUE_PAIRS, species


def annotated():
    given = species()
    given["b_nodes"].loc[:29, "terms"] = ""
    given["a_nodes"]["terms"] = given["a_nodes"].terms.str.replace("complex 0", "<i>zero</i>")
    return alignviz.score(**given, pairs=TRUE_PAIRS)


def test_modules_and_transfer_follow_the_selection_and_export_their_column(open_tab):
    result = annotated()
    tab = open_tab(Workspace.of(result))
    tab.do("page.tab", "modules")
    assert "6 of " in tab.text("stage") and "&lt;i&gt;zero" in tab.regions["stage"]
    (row,) = result.problem.a.locate(["a20"])
    tab.do("page.select", int(row))
    assert f"Module {result.module_of[row] + 1}: " in tab.text("stage")
    tab.do("modules.show", 3)
    assert result.module_of[tab.shared.selected[0]] == 2 and "Module 3: " in tab.text("stage")
    tab.do("export.pairs", "modules", "tsv", "noise")
    assert pd.read_table(io.BytesIO(tab.downloads["modules.tsv"])).terms.isna().all()

    tab.do("page.tab", "transfer")
    assert "on 210 nodes" in tab.text("stage") and "of 60" in tab.text("stage")
    tab.do("transfer.select", int(row))
    assert tab.shared.choices.selection == ("a20", "b20")


def test_what_the_data_does_not_suit_is_not_offered(open_tab):
    given = {side: species()[side] for side in "ab"}
    tab = open_tab(Workspace.of(alignviz.score(**given, pairs={"a0": "b0"})))
    tab.do("page.tab", "graph")
    assert "Modules" not in tab.text("tabs") and "Transfer" not in tab.text("tabs")
    tab.do("page.dialog", "export")
    assert "pairs.tsv" in tab.regions["dialog"] and "transfer.tsv" not in tab.regions["dialog"]


def test_the_report_and_the_figure_name_the_terms(tmp_path):
    result = annotated()
    page = report_bytes(result).decode()
    assert "&lt;i&gt;zero" in page and "<i>zero" not in page and "on 210 nodes" in page
    assert all(f'download="{what}.tsv"' in page for what in ("edges", "modules", "transfer"))
    alignviz.write(result, tmp_path / "modules.svg", "modules", column="terms")
    assert "complex 3 in 8 of" in (tmp_path / "modules.svg").read_text()
