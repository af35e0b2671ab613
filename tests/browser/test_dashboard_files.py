"""Getting work in and out of the page, and keeping it when things go wrong."""

import networkx as nx
import pytest
from playwright.sync_api import expect

import alignviz
from tests.workspace.helpers import write_evidence

MARKUP = ["<img/src=x/onerror=alert(1)>", "**bold**", "<b>b</b>", "[a](//x.test)", "$$x^2$$"]
LONG = "inner layer of the wall of heart"
_IS_CUT = """(cell) => [cell, ...cell.querySelectorAll(".lines")].some((each) =>
  each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 3)"""


def write_karate(folder, names=()):
    """A graph and a renamed copy, whose edges are in the last two of three columns."""
    graph = nx.karate_club_graph()
    name = dict(enumerate([*names, *(f"n{node}" for node in range(len(names), len(graph)))]))
    files = {role: folder / f"<i>{role}**.tsv" for role in ("a", "b", "candidates", "truth")}
    lines = {
        "a": [f"{name[u]}\t{name[v]}" for u, v in graph.edges],
        "b": [f"e{at}\t{name[u]}'\t{name[v]}'" for at, (u, v) in enumerate(graph.edges)],
        "candidates": [
            f"{name[u]}\t{name[v % len(graph)]}'\t{0.9 if u == v else 0.3}"
            for u in graph
            for v in (u, u + 1)
        ],
        "truth": [f"{name[u]}\t{name[u]}'" for u in graph],
    }
    for role, path in files.items():
        path.write_text("\n".join(lines[role]) + "\n", "utf-8")
    return files


def test_from_upload_to_export_with_markup_in_every_name(dashboard, tmp_path):
    page, root, files = dashboard.page, dashboard.root, write_karate(tmp_path, MARKUP)
    dashboard.click("Load")
    dropped = page.evaluate_handle(
        """([name, text]) => {
          const transfer = new DataTransfer()
          transfer.items.add(new File([text], name))
          return transfer
        }""",
        [files["a"].name, files["a"].read_text("utf-8")],
    )
    root.locator("[data-upload=a]").dispatch_event("drop", {"dataTransfer": dropped})
    expect(root.locator("[data-upload=a]")).to_contain_text("34 nodes, 78 edges", timeout=60_000)
    assert MARKUP[0] in root.locator(".preview td").all_text_contents()
    dashboard.upload("b", files["b"])
    assert "34 nodes" not in root.locator("[data-upload=b]").text_content()
    dashboard.set(b_columns="2,3")
    assert "34 nodes, 78 edges" in root.locator("[data-upload=b]").text_content()
    for role in ("candidates", "truth"):
        dashboard.upload(role, files[role])
    assert "68 candidates" in root.locator("[data-upload=candidates]").text_content()
    dashboard.click("Most conserved", root.get_by_role("dialog"))
    dashboard.click("Align these")
    assert (dashboard.figure("conserved_edges"), dashboard.figure("node_correctness")) == (78, 100)
    assert files["a"].name in root.locator(".top").text_content()

    pair = MARKUP[0], MARKUP[0] + "'"
    assert dashboard.select(dashboard.listed().index(pair)) == pair
    ring = dashboard.layer("heatmap", "selected")
    page.mouse.move(*dashboard.spot("heatmap", ring["x"][0], ring["y"][0]))
    expect(page.locator(".bk-Tooltip").filter(has_text=pair[1]).first).to_be_visible()
    dashboard.click("Prune", dashboard.inspector)
    assert " ↔ ".join(pair) in dashboard.edits.text_content()
    dashboard.run()
    for tab in ("Review", "Differences", "Graph", "Changes"):
        dashboard.tab(tab)
        assert page.locator("img, a[href*='x.test'], mjx-container").count() == 0
    assert pair[0] in root.locator("table.changes").text_content()

    pairs = dashboard.pairs()
    assert pair not in pairs.items() and pairs[MARKUP[2]] == MARKUP[2] + "'"
    assert dashboard.download("Download prunes.tsv").read_text("utf-8").split()[2:4] == list(pair)
    assert nx.read_graphml(dashboard.download("Download graph.graphml")).number_of_nodes() > 30


def test_files_are_picked_from_the_folder_and_edits_need_no_candidates(dashboard, server, tmp_path):
    folder = server.folder / "networks"
    folder.mkdir()
    files = write_karate(folder, [f"{LONG} {node}" for node in range(34)])
    (tmp_path / "private.txt").write_text("x y\n")
    (folder / "way-out.txt").symlink_to(tmp_path / "private.txt")
    dashboard.click("Load")
    dashboard.click("Browse")
    dashboard.click("networks")
    entries = dashboard.root.locator(".entry span")
    assert sorted(entries.all_text_contents()) == sorted(path.name for path in files.values())
    entries.filter(has_text=files["a"].name).click()
    dashboard.click("Browse", dashboard.root.locator("[data-upload=b]"))
    entries.filter(has_text=files["a"].name).click()
    dashboard.click("Most conserved", dashboard.root.get_by_role("dialog"))
    dashboard.click("Align these")
    assert dashboard.figure("conserved_edges") == 78
    assert dashboard.ink("heatmap") > 0.05
    for cell in (dashboard.rows.locator(f"td.{side}").first for side in "ab"):
        assert LONG in cell.text_content() and not cell.evaluate(_IS_CUT)

    pruned = dashboard.prune(0)
    node, _ = dashboard.select(20)
    runner_up = dashboard.inspector.locator(".others tbody tr").first
    partner = runner_up.locator("td.b").text_content()
    dashboard.click("Pin", runner_up)
    dashboard.run()
    pairs = dashboard.pairs()
    assert pruned not in pairs.items() and pairs[node] == partner

    objective = dashboard.figure("objective")
    dashboard.set(method="nsd", prior="svd")
    dashboard.run()
    assert "candidates" in dashboard.message.text_content()
    assert (dashboard.figure("objective"), dashboard.edits.count()) == (objective, 2)


def test_node_tables_bring_probabilities_and_weights_bring_an_objective(dashboard, tmp_path):
    root, files = dashboard.root, write_evidence(tmp_path)
    dashboard.load(**files)
    result = alignviz.align(**files)
    assert dashboard.button("Likeliest partners").get_attribute("aria-pressed") == "true"
    for name, scale in (("expected_right", 1), ("precision", 100), ("recall", 100)):
        assert dashboard.figure(name) == pytest.approx(scale * result.metrics[name], abs=0.06)
    listed = [float(text) for text in dashboard.rows.locator(".probability").all_text_contents()]
    assert listed == pytest.approx(sorted(result.pairs["probability"]), abs=0.006)
    dashboard.select(0)
    node = result.pairs.sort_values("probability", kind="stable")["a"].iloc[0]
    shown = dashboard.inspector.locator(":is(b, td).probability").all_text_contents()
    others = result.runners_up(node, 8)["probability"]
    assert list(map(float, (text.replace("−", "-") for text in shown))) == pytest.approx(
        [listed[0], *others], abs=0.006
    )
    assert "no partner" in dashboard.inspector.locator(".others").text_content()
    dashboard.tab("Sweep")
    root.get_by_label("Values to try").fill("0, 0.99")
    dashboard.click("Run sweep")
    most, fewest = dashboard.layer("sweep", "runs")["x"]
    assert most >= result.metrics.matched >= fewest and most > fewest

    dashboard.click("Most conserved")
    dashboard.set(objective="weight-product")
    dashboard.run()
    scored = alignviz.score(
        files["a"], files["b"], dashboard.download("Download pairs.tsv"),
        a_nodes=files["a_nodes"], b_nodes=files["b_nodes"], objective="weight-product",
    )  # fmt: skip
    assert dashboard.figure("objective") == scored.metrics.objective
    assert scored.metrics.objective > 2 * scored.metrics.conserved_edges
    assert root.locator("td.confidence").count() and not root.locator("img, .probability").count()


def test_a_failed_load_says_why_and_loses_nothing(dashboard, tmp_path):
    dashboard.prune(0)
    expected = dashboard.figure("expected_right")
    (tmp_path / "broken.graphml").write_text("<graphml><graph><edge source=")
    (tmp_path / "huge.txt").write_bytes(b"a b\n" * (2**21 + 1))
    dashboard.click("Load")
    dashboard.upload("a", tmp_path / "broken.graphml")
    assert "broken.graphml" in dashboard.root.get_by_role("alert").text_content()
    assert dashboard.button("Align these").is_disabled()
    dashboard.upload("b", tmp_path / "huge.txt")
    assert "larger than the 8 MB" in dashboard.message.text_content()
    dashboard.tab("Saved work")
    dashboard.upload("workspace", tmp_path / "broken.graphml")
    assert "workspace" in dashboard.message.text_content()
    dashboard.page.keyboard.press("Escape")
    dashboard.settle()
    assert (dashboard.figure("expected_right"), dashboard.edits.count()) == (expected, 1)


def test_work_survives_a_save_and_a_reload(dashboard):
    dashboard.select(0)
    for key in ("x", "ArrowDown", "p", "Control+Enter"):
        dashboard.page.keyboard.press(key)
        dashboard.settle()
    edits, pairs = dashboard.edits.all_text_contents(), dashboard.pairs()
    assert len(edits) == 2 and "Up to date" in dashboard.status.text_content()
    saved = dashboard.download("Save workspace")

    dashboard.click("Load")
    dashboard.tab("Examples")
    dashboard.click("Open les-miserables")
    assert dashboard.figure("matched") <= 77 and dashboard.edits.count() == 0
    dashboard.click("Load")
    dashboard.tab("Saved work")
    dashboard.upload("workspace", saved)
    assert (dashboard.edits.all_text_contents(), dashboard.pairs()) == (edits, pairs)

    dashboard.click("Undo")
    dashboard.page.reload()
    assert dashboard.settle().edits.count() == 0
    dashboard.click("Restore", dashboard.root.locator(".offer"))
    assert (dashboard.edits.all_text_contents(), dashboard.pairs()) == (edits[1:], pairs)

    dashboard.click("Load")
    dashboard.tab("Saved work")
    rows = dashboard.root.locator("#saved .row")
    expect(rows.filter(has_text="open in this tab")).to_have_count(1)
    before = rows.count()
    rows.get_by_role("button", name="Delete", disabled=False).first.dblclick(delay=200)
    assert dashboard.settle() and rows.count() == before - 1 and not dashboard.message.count()


def test_files_dropped_together_wait_their_turn(dashboard):
    dashboard.click("Load")
    dashboard.root.evaluate(
        """(root) => {
          // The first takes three chunks, the third is refused, and the fourth must still arrive.
          const rows = `${"p".repeat(125)} q\\n`.repeat(40_000)
          const files = {a: [`${rows}q r\\n`, "x y\\n"], truth: [rows + rows], pin: ["q x\\n"]}
          for (const [role, texts] of Object.entries(files)) {
            const dataTransfer = new DataTransfer()
            texts.forEach((text) => dataTransfer.items.add(new File([text], `${role}.txt`)))
            const drop = new DragEvent("drop", {dataTransfer, bubbles: true})
            root.querySelector(`[data-upload=${role}]`).dispatchEvent(drop)
          }
        }"""
    )
    dashboard.settle()
    zones = {role: dashboard.root.locator(f"[data-upload={role}]") for role in ("a", "b", "truth")}
    assert "3 nodes, 2 edges" in zones["a"].text_content()
    assert "2 nodes, 1 edge" in zones["b"].text_content()
    assert "truth.txt" not in zones["truth"].text_content()
    assert "truth.txt is larger" in dashboard.message.text_content()
    assert "pin.txt" in dashboard.root.locator("[data-upload=pin]").text_content()

    dashboard.reach("Show how Network B was read")
    assert dashboard.root.locator(".preview td").all_text_contents() == ["x", "y"]
