import json
import secrets
from pathlib import Path

import pytest

from tests.examples.jupyter import private_folders

from .driver import Dashboard, Server

CELLS = [
    "import alignviz\n"
    "data = alignviz.example('les-miserables')\n"
    "app = alignviz.explore(data.a, data.b, data.candidates)\n"
    "app",
    "import json\nprint(json.dumps(app.result.mapping))",
    "import panel as pn\n"
    "plots = alignviz.heatmap(app.result) + alignviz.components(app.result, 1)\n"
    "pn.Column(plots, alignviz.pair_table(app.result))",
    "alignviz.components(app.result, 1)",
    "app.view('table', height=300)",
    "app.selection = 'Cosette'",
]
OFFLINE = (
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)
# JupyterLab hears of its sessions only once the saved dashboard has appeared.
SLOW_KERNEL = """{
  const original = window.fetch, pause = (ms) => new Promise((next) => setTimeout(next, ms))
  const appeared = (async () => {
    while (!window.Bokeh?.documents.length) await pause(20)
    await pause(1000)
  })()
  window.fetch = async (request, options) => {
    if (request.url?.includes("api/sessions")) await Promise.race([appeared, pause(8000)])
    return original(request, options)
  }
}"""
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false"},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


@pytest.fixture
def lab(tmp_path):
    """The address of a notebook of `CELLS` in a JupyterLab of its own."""
    pytest.importorskip("jupyterlab", reason="needs JupyterLab")
    import nbformat

    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "n.ipynb")
    env = private_folders(tmp_path) | {"JUPYTER_TOKEN": secrets.token_hex()}
    for name, values in SETTINGS.items():
        path = Path(env["JUPYTERLAB_SETTINGS_DIR"], "@jupyterlab", f"{name}.jupyterlab-settings")
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    flags = ("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", *OFFLINE)
    server = Server(["-m", "jupyterlab", *flags], tmp_path, env)
    yield f"http://127.0.0.1:{server.port}/lab/tree/n.ipynb?token={env['JUPYTER_TOKEN']}"
    server.stop()


def run_cell(page, number):
    cell = page.locator(".jp-CodeCell").nth(number)
    cell.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    cell.locator(".jp-InputPrompt", has_text=f"[{number + 1}]").wait_for()
    return cell.locator(".jp-OutputArea")


def test_steering_in_jupyterlab_reaches_the_next_cell(lab, page):
    page.set_viewport_size({"width": 1700, "height": 1100})
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    run_cell(page, 0)
    dashboard = Dashboard(page)
    dashboard.rows.first.wait_for()
    dashboard.settle()
    assert dashboard.ink("heatmap") > 0.02

    a, b = dashboard.prune()
    dashboard.run()
    assert "Warm start" in dashboard.status.text_content()
    dashboard.press("r")
    lonely = dashboard.root.locator(".asked .a").get_attribute("title")
    dashboard.press("0")
    dashboard.choose("Which pairs", "all")
    mapping = json.loads(run_cell(page, 1).locator("pre").text_content())
    assert lonely not in mapping
    assert mapping.get(a) != b and len(mapping) > 70
    assert {(x, y) for x, y in dashboard.listed() if x in mapping} <= set(mapping.items())

    views = run_cell(page, 2)
    views.locator(".bk-Figure").nth(1).wait_for()
    views.get_by_label("Search names").fill("Gavroche")
    views.locator("tbody tr").nth(1).wait_for(state="detached")
    assert views.locator("td.b").all_text_contents() == [mapping["Gavroche"]]
    ranges = page.evaluate(
        """() => [...Bokeh.documents.at(-1).all_models]
          .filter((model) => model.type === "Figure").map((figure) => figure.x_range.id)"""
    )
    assert len(set(ranges)) == 2, "Composed views must not share their axes."
    # On its own, too, a plot asks nothing of a CDN.
    run_cell(page, 3).locator(".bk-Figure").wait_for()

    table = run_cell(page, 4)
    table.locator("td.a").nth(3).click()
    clicked = table.locator("td.a").nth(3).text_content()
    dashboard.root.locator(".asked .a", has_text=clicked).wait_for()
    run_cell(page, 5)
    table.locator("tr[aria-selected=true]", has_text="Cosette").wait_for()
    dashboard.root.locator(".asked .a", has_text="Cosette").wait_for()

    with page.expect_response(
        lambda answer: answer.request.method == "PUT" and "n.ipynb" in answer.url
    ):
        page.keyboard.press("Control+s")
    page.add_init_script(SLOW_KERNEL)
    page.reload()
    dashboard.edits.nth(1).wait_for()
    dashboard.settle().tab("Similarity")
    dashboard.prune(5)
    assert dashboard.edits.count() == 3 and dashboard.ink("heatmap") > 0.02
