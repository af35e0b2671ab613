import re
import shutil

import pytest

import alignviz
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import AWKWARD_NAMES, aligned_with_itself, pair, run

_INK = """() => Promise.all(Bokeh.index.roots.filter((view) => view.frame).map(async (view) => {
  await view.ready
  const {canvas} = view.export("png", false)
  const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
  let coloured = 0
  for (let at = 0; at < data.length; at += 4) coloured += Math.abs(data[at] - data[at + 2]) > 15
  return coloured
}))"""


@pytest.fixture
def open_report(open_page):
    """From disk, with every request blocked and counted as a failure."""

    def open_report(path):
        page = open_page()
        page.context.set_offline(True)
        page.route(lambda url: url != path.as_uri(), lambda route: route.abort())
        page.on(
            "request",
            lambda request: request.url == path.as_uri() or open_page.problems.append(request.url),
        )
        page.on("dialog", lambda dialog: open_page.problems.append(dialog.message))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        coloured = page.evaluate(_INK)
        assert len(coloured) == page.locator(".plot").count() and min(coloured) > 50
        return page

    return open_report


def column(page, number):
    return page.locator(f"#pair-table td:nth-child({number})").all_text_contents()


def test_a_report_from_the_dashboard_works_offline(dashboard, conserving, open_report, tmp_path):
    pruned = dashboard.prune()
    dashboard.run()
    pairs = dashboard.pairs()
    page = open_report(shutil.copy(dashboard.download("Download report"), tmp_path / "r.html"))
    assert page.locator(".plot").count() >= 10
    assert "Prune {} ↔ {}".format(*pruned) in page.inner_text("#edits")
    assert page.inner_text("#count") == f"1–20 of {len(pairs)} pairs"

    first_page = column(page, 1)
    page.click("#forward")
    assert len({*first_page, *column(page, 1)}) == 40
    for _ in range(2):
        page.get_by_role("button", name="Confidence").click()
    confidence = [float(text) for text in column(page, 5)]
    assert confidence == sorted(confidence, reverse=True) and confidence[-1] > 2

    wanted = max(pairs)
    page.fill("#search", wanted.lower())
    assert (wanted, pairs[wanted]) in zip(column(page, 1), column(page, 2), strict=True)
    with page.expect_download() as download:
        page.get_by_role("link", name="prunes.tsv").click()
    assert download.value.path().read_text().splitlines()[1:] == ["\t".join(pruned)]

    page.fill("#search", "")
    assert 7 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 10


def test_names_stay_text_in_the_report(open_report, tmp_path):
    hostile = "<img src=x onerror=alert(1)>"
    workspace = Workspace.of(aligned_with_itself(AWKWARD_NAMES))
    workspace.add_edit(pair("pin", hostile, hostile))
    workspace.add_edit(pair("prune", "</script>", "<!--"))
    run(workspace)
    (theirs := tmp_path / f"{hostile}.tsv").write_bytes(b"SEPT2\tSEPT2\n=1+1\t=1+1\n")
    workspace.adopt(theirs)
    workspace.restore(1)
    alignviz.write_report(workspace, tmp_path / "r.html")

    page = open_report(tmp_path / "r.html")
    shown = column(page, 1)
    page.click("#forward")
    assert sorted(shown + column(page, 1)) == sorted(AWKWARD_NAMES)
    assert "Prune </script> ↔ <!--" in page.inner_text("#edits")
    assert hostile in page.inner_text("#edits") and not page.locator("img").count()
