"""The loop of look, edit and rerun, through real clicks."""

import io
import time

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import alignviz

from .driver import ENDLESS, LAPTOP, PATIENCE, Dashboard

EXAMPLE = alignviz.example()


def exported(dashboard, what):
    text = dashboard.download(f"Download {what}.tsv").read_text("utf-8")
    return pd.read_csv(io.StringIO(text), sep="\t", keep_default_na=False)


def changed(before, after):
    return {
        (node, before.get(node, "–"), after.get(node, "–"))
        for node in before.keys() | after.keys()
        if before.get(node) != after.get(node)
    }


def listed_changes(dashboard):
    cells = dashboard.root.locator("table.changes td").all_text_contents()
    return set(zip(cells[0::4], cells[1::4], cells[2::4], strict=True))


def test_the_first_screen_shows_a_result_and_the_controls_follow_the_method(dashboard):
    root = dashboard.root
    assert dashboard.figure("node_correctness") > 60
    assert dashboard.ink("heatmap") > 0.1
    assert dashboard.ink("neighbourhoods") > 0
    assert dashboard.rows.count() == 50 < dashboard.figure("matched")
    assert dashboard.figure("expected_right") > 0 and not root.locator("td.confidence").count()
    chances = [float(text) for text in root.locator("td.probability").all_text_contents()[:20]]
    assert len(chances) == 20 and chances == sorted(chances)
    for part in ("#run", ".edits", ".headline", ".stage", ".pairs", ".inspector"):
        box = root.locator(part).bounding_box()
        assert box["x"] + box["width"] <= LAPTOP["width"]
        assert box["y"] + box["height"] <= LAPTOP["height"]

    def offered():
        fields = root.locator(".settings [name]")
        return set(fields.evaluate_all("fields => fields.map(field => field.name)"))

    assert not offered() & {"matcher", "gamma", "batch_size", "nsd_alpha", "components"}
    for button, names in {
        "Klau": "alpha top_k matcher",
        "NSD": "alpha nsd_alpha components top_k matcher",
        "BP": "alpha top_k batch_size matcher",
    }.items():
        dashboard.click("Likeliest partners")
        dashboard.click(button)
        for name in names.split():
            expect(root.locator(f"[name={name}]")).to_be_in_viewport(ratio=1)
    assert offered() >= {"matcher", "alpha", "beta", "top_k", "gamma", "batch_size", "threads"}
    assert "Out of date" in dashboard.status.text_content()
    dashboard.set(method="nsd")
    assert offered() >= {"nsd_alpha", "components", "iterations", "back_end"}
    assert not offered() & {"gamma", "batch_size"}
    dashboard.set(method="auto")
    dashboard.run()
    confidence = [float(text) for text in root.locator("td.confidence").all_text_contents()]
    assert len(confidence) == 50 and confidence == sorted(confidence)
    dashboard.set(beta=-1)
    assert "at least 0" in root.locator("#field-beta").text_content()
    assert "Up to date" in dashboard.status.text_content()

    edges = dashboard.figure("conserved_edges")
    dashboard.set(beta=0)
    dashboard.run()
    lost = edges - dashboard.figure("conserved_edges")
    assert lost > 0
    assert root.locator("[data-figure=conserved_edges] .change").text_content() == f"−{lost:.0f}"

    root.locator("th.weight button").click()
    root.locator("th.weight button").click()
    dashboard.search("tab")
    assert all("tab" in (a + b).lower() for a, b in dashboard.listed())
    scores = [float(text) for text in root.locator("td.weight").all_text_contents()]
    assert len(scores) > 3 and scores == sorted(scores, reverse=True)


def test_each_kind_of_edit_is_obeyed_and_the_changes_are_listed(dashboard, conserving):
    before = dashboard.pairs()
    single = dashboard.prune(0)
    dashboard.press("ArrowDown")
    assert dashboard.selected() != single, "The keys work after Prune."
    assert "Out of date" in dashboard.status.text_content()
    assert dashboard.layer("heatmap", "pruned")["a"] == [single[0]]
    ticked = dashboard.listed()[3:5]
    for place in (3, 4):
        dashboard.rows.nth(place).get_by_role("checkbox").check()
    dashboard.click("Prune ticked")
    lonely, _ = dashboard.select(6)
    dashboard.click(lonely, dashboard.inspector)
    node, _ = dashboard.select(2)
    runner_up = dashboard.inspector.locator(".others tbody tr").first
    partner = runner_up.locator("td.b").text_content()
    dashboard.click("Pin", runner_up)
    assert dashboard.layer("heatmap", "pinned")["b"] == [partner]
    dashboard.run()

    after = dashboard.pairs()
    assert "Warm start" in dashboard.status.text_content()
    assert not {single, *ticked} & after.items()
    assert lonely not in after
    assert after[node] == partner
    dashboard.tab("Changes")
    assert listed_changes(dashboard) == changed(before, after)

    assert dashboard.edits.count() == 4
    dashboard.click("Undo")
    assert dashboard.edits.count() == 3
    dashboard.click("Redo")
    assert "Up to date" in dashboard.status.text_content()
    dashboard.click("Remove this edit", dashboard.edits.filter(has_text="all candidates"))
    dashboard.run()
    assert lonely in dashboard.pairs()


def test_wholesale_edits(dashboard, conserving):
    dashboard.tab("Graph")
    dashboard.tap("components", 1.5, 0.2)
    expect(dashboard.root.locator("#graph")).to_contain_text("Component 2 of")
    drawn = dashboard.layer("drawing", "pairs")
    component = set(zip(drawn["a"], drawn["b"], strict=True))
    dashboard.click("Pin component")

    dashboard.tab("Similarity")
    marks = pd.DataFrame(dashboard.layer("heatmap", "matched"))
    inside = marks[marks.x.between(305, 395) & marks.y.between(-395, -205)]
    boxed = set(zip(inside.a, inside.b, strict=True)) - component
    dashboard.click("Select a box")
    corners = dashboard.spot("heatmap", 300, -200), dashboard.spot("heatmap", 400, -400)
    dashboard.gesture(
        lambda mouse: (mouse.move(*corners[0]), mouse.down(), mouse.move(*corners[1]), mouse.up())
    )
    dashboard.click("Prune the box")
    dashboard.root.locator("[name=threshold]").fill("0.5")
    dashboard.click("Prune", dashboard.root.locator(".edits"))
    dashboard.run()

    table = exported(dashboard, "pairs")
    pairs = list(zip(table.iloc[:, 0], table.iloc[:, 1], strict=True))
    assert len(boxed) > 10 and not boxed & set(pairs)
    assert component <= set(pairs)
    assert table.weight[[pair not in component for pair in pairs]].min() >= 0.5


def test_a_selection_shows_everywhere_and_layouts_stay_put(dashboard, conserving):
    dashboard.tab("Graph")
    nodes = dashboard.layer("drawing", "pairs")
    assert all(dashboard.layer("drawing", kind)["x0"] for kind in ("conserved", "only_a", "only_b"))
    dashboard.tap("drawing", nodes["x"][0], nodes["y"][0])
    hub = nodes["a"][0], nodes["b"][0]
    assert dashboard.selected() == hub
    row = dashboard.rows.and_(dashboard.page.locator("[aria-selected=true]"))
    expect(row).to_be_in_viewport()
    assert row.locator("td.a").text_content() == hub[0]
    neighbours = dashboard.layer("neighbourhoods", "nodes")
    assert set(neighbours["name"]) <= {*hub, *EXAMPLE.a[hub[0]], *EXAMPLE.b[hub[1]]}
    dashboard.tap("neighbourhoods", neighbours["x"][1], neighbours["y"][1])
    assert dashboard.selected()[0] == neighbours["name"][1]

    dashboard.click("Prune", dashboard.inspector)
    dashboard.run()
    again = dashboard.layer("drawing", "pairs")
    places = [
        dict(zip(n["a"], zip(n["x"], n["y"], strict=True), strict=True)) for n in (nodes, again)
    ]
    kept = places[0].keys() & places[1].keys()
    assert len(kept) > len(nodes["a"]) / 2
    assert all(places[0][node] == places[1][node] for node in kept)

    dashboard.tab("Similarity")
    dashboard.choose("Colour by", "prior")
    chosen = dashboard.select(1)
    marks, ring = (dashboard.layer("heatmap", name) for name in ("matched", "selected"))
    assert marks["x"][marks["a"].index(chosen[0])] == ring["x"][0]
    assert not dashboard.layer("heatmap", "cells")["a"]
    centre = dashboard.spot("heatmap", ring["x"][0], ring["y"][0])
    dashboard.page.mouse.move(*centre)
    while not (cells := dashboard.layer("heatmap", "cells"))["a"] or "none" not in cells["score"]:
        dashboard.gesture(lambda mouse: mouse.wheel(0, -400))
    cells = pd.DataFrame(cells)
    scored = cells[cells.score != "none"].merge(EXAMPLE.candidates, on=["a", "b"], how="left")
    assert scored.score_x.astype(float).tolist() == pytest.approx(scored.score_y.tolist())
    middle = cells.iloc[(cells.left - cells.left.mean()).abs().add(
        (cells.top - cells.top.mean()).abs()).argmin()]  # fmt: skip
    dashboard.tap("heatmap", middle.left + 0.5, middle.bottom + 0.5)
    assert dashboard.selected() == (middle.a, middle.b)

    dashboard.choose("Order by", "name")
    marks = pd.DataFrame(dashboard.layer("heatmap", "matched")).sort_values("y", ascending=False)
    assert marks.a.str[:3].is_monotonic_increasing


def test_pinning_the_truth_for_doubtful_pairs_does_not_hurt_the_rest(dashboard, conserving):
    before, truth = dashboard.pairs(), EXAMPLE.truth
    doubtful = [(place, a) for place, (a, _) in enumerate(dashboard.listed()) if a in truth][:20]
    assert len(doubtful) == 20
    for place, node in doubtful:
        dashboard.select(place)
        field = dashboard.inspector.get_by_label("Pin a partner by name")
        field.fill(truth[node])
        field.press("Enter")
        dashboard.settle()
    dashboard.run()

    after, steered = dashboard.pairs(), {node for _, node in doubtful}
    assert any(before[node] != truth[node] for node in steered)
    assert all(after[node] == truth[node] for node in steered)
    others = truth.keys() - steered
    right = [sum(pairs.get(node) == truth[node] for node in others) for pairs in (before, after)]
    assert right[1] >= right[0]
    assert not steered & {a for a, _ in dashboard.listed()}


def test_runs_can_be_swept_restored_and_compared_with_another_tool(dashboard, conserving, tmp_path):
    first = dashboard.pairs()
    dashboard.tab("Sweep")
    dashboard.root.get_by_label("Values to try").fill("0, 0.1, 1")
    dashboard.click("Run sweep")
    points = dashboard.layer("sweep", "runs")
    assert points["value"] == ["0", "0.1", "1"]
    assert points["x"][0] > points["x"][2] and points["y"][0] < points["y"][2]
    dashboard.prune(0)
    dashboard.tap("sweep", points["x"][0], points["y"][0])
    assert dashboard.edits.count() == 1, "A click on a point keeps the edits."
    dashboard.click("Undo")
    assert dashboard.figure("conserved_edges") == points["y"][0]
    assert dashboard.root.locator("[name=beta]").input_value() == "0"

    dashboard.tab("Runs")
    runs = dashboard.root.locator("table.runs tbody tr")
    assert runs.count() == 4
    dashboard.click("Restore", runs.last)
    assert dashboard.pairs() == first

    theirs = dict(list(first.items())[5:])
    (tmp_path / "theirs.txt").write_text("".join(f"{a} {b}\n" for a, b in theirs.items()))
    dashboard.click("Add another tool's alignment")
    dashboard.upload("pairs", tmp_path / "theirs.txt")
    assert dashboard.figure("matched") == len(theirs)
    assert listed_changes(dashboard) == changed(first, theirs)


def test_nsd_shows_its_similarity_and_its_split(dashboard):
    dashboard.set(method="nsd", components=3, iterations=5)
    dashboard.run()
    dense = dashboard.ink("heatmap")
    dashboard.choose("Colour by", "prior")
    assert dense > 2 * dashboard.ink("heatmap")
    dashboard.click("NSD's split")
    bars = dashboard.inspector.locator(".bars")
    assert [bars.nth(place).locator("i").count() for place in (0, 1)] == [3, 6]


def test_tabs_run_together_stop_keeps_the_best_and_closing_ends_the_job(
    dashboard, server, open_page
):
    other = Dashboard(open_page()).open(server.url)
    dashboard.prune(0)
    assert (dashboard.edits.count(), other.edits.count()) == (1, 0)
    for tab in (dashboard, other):
        tab.set(**ENDLESS, threads=1)
        tab.root.locator("#run").click()
    for tab in (dashboard, other):
        expect(tab.status).to_contain_text("of 1,000,000,000", timeout=PATIENCE * 1000)
        expect(tab.root.locator(".trace-key")).to_contain_text("Best", timeout=PATIENCE * 1000)
    assert len(dashboard.layer("convergence", "objective")["y"]) > 1
    dashboard.button("How do runs compare?").click()
    dashboard.root.locator("table.runs").wait_for()
    best = float(dashboard.root.locator(".key.objective").text_content()[5:].replace(",", ""))
    dashboard.click("Stop")
    assert "Stopped early" in dashboard.status.text_content()
    assert dashboard.figure("objective") >= best - 0.06
    assert other.root.locator("#stop").is_visible()
    dashboard.press("ArrowDown", "p")
    assert dashboard.edits.count() == 2, "The keys work after Stop."

    other.page.close()
    process, deadline = psutil.Process(server.process.pid), time.monotonic() + PATIENCE
    while process.cpu_percent(interval=0.5) > 4:
        assert time.monotonic() < deadline, "the closed tab's job is still running"
    dashboard.page.reload()
    offer = dashboard.settle().root.locator(".offer").text_content()
    assert "2 edits" in offer, "A tab is offered its own work, though the other's is newer."


def test_yeast_and_human_from_load_to_prune_and_rerun(dashboard, data):
    folder = data / "yeast-human"
    dashboard.set(method="bp", iterations=40)
    files = {"a": "yeast.el", "b": "human.el", "candidates": "blast.tsv.xz"}
    dashboard.load("Most conserved", **{role: folder / name for role, name in files.items()})
    assert "326,518 candidates" in dashboard.root.locator(".top").text_content()
    assert dashboard.ink("heatmap") > 0.4
    dashboard.tab("Graph")
    assert dashboard.ink("components") > 0.05 and dashboard.ink("drawing") > 0.01

    pair = dashboard.prune(0)
    dashboard.run()
    pairs = dashboard.pairs()
    assert len(pairs) > 1000 and pair not in pairs.items()
    assert dashboard.rows.count() == 50
