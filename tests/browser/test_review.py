"""The review loop on the example of two brains: trust, questions and differences."""

import io

import pandas as pd
import pytest

import alignviz

BRAINS = alignviz.example("brains")


@pytest.fixture(scope="module")
def inferred():
    return alignviz.align(BRAINS.a, BRAINS.b, method="infer", directed=True, truth=BRAINS.truth)


def names(cells):
    """The names that stand beside the labels."""
    return cells.locator(".name").all_text_contents()


def asked(dashboard):
    return tuple(names(dashboard.root.locator(".asked")))


def options(dashboard):
    return names(dashboard.root.locator(".options td.b"))


def test_a_review_with_the_keyboard_alone(dashboard, inferred):
    root, truth = dashboard.root, BRAINS.truth
    for control in ("Load", "Examples", "Open brains"):
        dashboard.reach(control)
    dashboard.press("r")
    order = inferred.questions()
    assert names(dashboard.rows.locator("td.a")) == order["a"][:50].tolist()
    assert asked(dashboard) == tuple(order[["a", "b"]].iloc[0])
    why = root.locator(".options [aria-selected=true] .bar").all_text_contents()
    reasons = inferred.explain(*asked(dashboard)).drop("baseline")
    assert sum(float(text.replace("−", "-")) for text in why) == pytest.approx(
        reasons.sum(), abs=0.05 * len(why)
    )
    assert any("×" in text for text in dashboard.layer("question", "names_a")["text"])

    def answer(*keys):
        """Returns the question. Its row and those above stay put while the model learns."""
        question, above = asked(dashboard), names(dashboard.rows.locator("td.a"))
        above = above[: above.index(question[0]) + 2]
        dashboard.press(*keys)
        assert names(dashboard.rows.locator("td.a"))[: len(above)] == above
        assert asked(dashboard)[0] == above[-1]
        assert "Up to date" in dashboard.status.text_content()
        return question

    root.locator("[name=author]").fill("reviewer-1")
    dashboard.press("Enter", "c")
    dashboard.page.keyboard.type("by a nearby cell")
    dashboard.press("Enter")
    right, wrong, lonely, skipped = answer("y"), answer("n"), answer("0"), answer("s")
    second = options(dashboard)[1]
    chosen = answer("2")[0], second
    typed = asked(dashboard)[0], next(b for b in truth.values() if b not in (right[1], second))
    dashboard.press("o")
    dashboard.page.keyboard.type(typed[1])
    answer("Enter")
    assert dashboard.edits.count() == 5 and "Warm start" in dashboard.status.text_content()

    undone = answer("y")
    dashboard.press("Control+z")
    assert asked(dashboard)[0] == undone[0] and dashboard.edits.count() == 5
    dashboard.press("ArrowUp", "ArrowUp", "ArrowUp")
    assert asked(dashboard)[0] == skipped[0]

    work = alignviz.load(dashboard.download("Save workspace"))
    result = work.result
    assert [edit.kind for edit in work.edits] == ["pin", "prune", "prune_nodes", "pin", "pin"]
    assert {edit.author for edit in work.edits} == {"reviewer-1"}
    assert [edit.note for edit in work.edits[:2]] == ["by a nearby cell", ""]
    assert {right, chosen, typed} == set(
        result.pairs.query("pinned")[["a", "b"]].apply(tuple, axis=1)
    )
    assert wrong not in result.mapping.items() and lonely[0] not in result.mapping
    assert dashboard.figure("expected_right") == round(result.metrics.expected_right, 1)


def test_from_trust_through_answers_to_differences(dashboard, inferred):
    root, truth = dashboard.root, BRAINS.truth
    dashboard.click("Load")
    dashboard.tab("Examples")
    dashboard.click("Open brains")
    assert not root.locator("[name=alpha], [name=beta], [name=matcher]").count()
    assert root.get_by_label("Colour by").input_value() == "probability"
    label = BRAINS.a.nodes["A001"]["label"]
    dashboard.search(label)
    assert "A001" in names(dashboard.rows.locator("td.a")) and dashboard.rows.count() < 20
    dashboard.search("")

    dashboard.tab("Trust")
    assert sum(dashboard.layer("histogram", "kept")["count"]) == inferred.metrics.matched
    assert sum(dashboard.layer("calibration", "bins")["count"]) == len(inferred.questions())
    assert "label" in root.locator("#weights").text_content()
    start, end = (dashboard.spot("histogram", at, 2) for at in (0.5, 0.9))
    dashboard.gesture(
        lambda mouse: (mouse.move(*start), mouse.down(), mouse.move(*end), mouse.up())
    )
    assert root.locator("[name=min_probability]").input_value() == "0.9"
    assert dashboard.figure("matched") == (inferred.pairs["probability"] >= 0.9).sum()
    dashboard.press("ArrowDown", "p")
    assert dashboard.edits.count() == 1, "The keys work after a drag."
    dashboard.press("Control+z")
    dashboard.set(min_probability=0.5)
    assert dashboard.figure("matched") == inferred.metrics.matched

    dashboard.click("Review next R")
    for _ in range(4):
        node, partner = asked(dashboard)
        if node not in truth:
            dashboard.click("No partner 0")
        elif truth[node] == partner:
            dashboard.click("Right Y")
        else:
            root.locator(".options button").nth(options(dashboard).index(truth[node])).click()
            dashboard.settle()
    assert dashboard.figure("node_correctness") > 100 * inferred.metrics.node_correctness

    dashboard.tab("Differences")
    assert dashboard.ink("differences") > 0.05
    with dashboard.page.expect_download() as download:
        dashboard.click("Export")
    rewired = pd.read_csv(io.BytesIO(download.value.path().read_bytes()), sep="\t")
    assert names(root.locator("table.differences td.a")) == rewired["a"][:50].tolist()
    dashboard.tap("differences", 0.01, -4)
    assert names(root.locator(".differences [aria-selected=true] td.a")) == [rewired["a"][1]]
    for table, size in (
        ("One-sided edges", (rewired["only_a"] + rewired["only_b"]).sum() // 2),
        ("No partner", len(BRAINS.a) + len(BRAINS.b) - 2 * len(dashboard.pairs())),
    ):
        dashboard.click(f"{table} {size:,}")
        assert root.locator("table.differences tbody tr").count() == min(size, 50)

    dashboard.set(check="colour")
    dashboard.run()
    message = dashboard.message.text_content()
    assert "“Column to check on” names 'colour'" in message and "--" not in message
