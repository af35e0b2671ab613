"""A review over three networks, and the report of its groups."""

import shutil

import pandas as pd

import alignviz

from ..groups.helpers import group_of, three_brains


def test_a_review_over_three_networks(dashboard, open_page, tmp_path):
    before, root = three_brains(), dashboard.root
    networks = before.networks
    alignviz.save(before, tmp_path / "three.alignviz")
    dashboard.click("Load")
    dashboard.tab("Saved work")
    dashboard.upload("workspace", tmp_path / "three.alignviz")
    assert root.locator(".by-network thead th").all_text_contents() == ["Group", *networks.names]

    def asked():
        return [root.locator("#membership").get_attribute(f"data-{a}") for a in ("node", "other")]

    dashboard.press("r")
    first = asked()
    assert networks.node_names[int(first[0])] == before.questions()["node"][0]
    dashboard.press("n", "Control+z")
    assert asked() == first and not dashboard.edits.count()
    answered = []
    for _ in range(4):
        node = int(asked()[0])
        fellows = [n for n in (networks.truth == networks.truth[node]).nonzero()[0] if n != node]
        names = root.locator("#membership .with b").all_text_contents()
        is_right = names and set(names) <= set(networks.node_names[fellows])
        dashboard.press("y" if is_right else "n" if names else "s")
        answered += [(node, names[0], is_right)] if names else []
    assert dashboard.edits.count() == len(answered) > 2

    table = pd.read_csv(dashboard.download("Download groups.tsv"), sep="\t")
    home = {node: group for (_, node), group in group_of(table).items()}
    for node, other, is_right in answered:
        assert (home.get(networks.node_names[node], 1) == home.get(other, 2)) == is_right
    assert dashboard.figure("members") == len(table)
    assert dashboard.figure("recall") >= 100 * before.metrics["recall"] - 0.05

    dashboard.tab("Edges")
    shown = root.locator(".weights-of [aria-selected=true] td").all_text_contents()
    assert dashboard.layer("series", "weights")["y"] == [float(w) for w in shown if w != "–"]
    dashboard.tab("Shared graph")
    assert dashboard.ink("shared") > 0.002
    dashboard.tab("Agreement")
    dashboard.click("Compare animal3 and animal2")
    assert dashboard.listed() and all(home[a] == home[b] for a, b in dashboard.listed())

    report = open_page()
    report.goto(shutil.copy(dashboard.download("Download report"), tmp_path / "r.html").as_uri())
    report.locator("body[data-ready]").wait_for()
    report.get_by_label("Search names").fill(table["node"][0])
    assert table["group"][0] in report.locator("#group-table td:first-child").all_text_contents()
