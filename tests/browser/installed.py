"""alignviz as installed in $ALIGNVIZ_VENV. pytest runs this only when named, as .ci/newest does."""

import os
import shutil
from pathlib import Path

import pytest

from .driver import ROOT, Dashboard, Server
from .proxy import free_port

PROGRAMS = Path(os.environ["ALIGNVIZ_VENV"], "bin")
SHOW = "import alignviz; alignviz.explore().show({port}, open_browser=False)"
WAYS = {
    "alignviz": [str(PROGRAMS / "alignviz"), "serve", "--no-browser", "--port", "{port}"],
    "show": ["-c", SHOW],
    "panel": ["-m", "panel", "serve", "dashboard.py", "--address", "127.0.0.1", "--port", "{port}"],
}


@pytest.mark.parametrize("way", WAYS)
def test_the_example_is_aligned_pruned_rerun_and_reported(way, page, tmp_path):
    shutil.copy(ROOT / "apps" / "dashboard.py", tmp_path)
    port = str(free_port())
    arguments = [each.replace("{port}", port) for each in WAYS[way]]
    server = Server(arguments, tmp_path, {"PYTHONPATH": ""}, python=PROGRAMS / "python")
    try:
        dashboard = Dashboard(page).open(server.url.replace("127.0.0.1", "localhost"))
        dashboard.tab("Similarity")
        assert dashboard.ink("heatmap") > 0.02
        a, b = dashboard.prune()
        dashboard.run()
        pairs = dashboard.pairs()
        assert len(pairs) > 50 and pairs.get(a) != b
        report = shutil.copy(dashboard.download("Download report"), tmp_path / "report.html")
        page.goto(report.as_uri())
        page.locator(".bk-Figure canvas").first.wait_for()
    finally:
        server.stop()
    assert "Traceback" not in server.log, server.log
