import shutil
from pathlib import Path

import pytest

import alignviz
from tests.examples.jupyter import private_folders

EXAMPLES = Path(__file__).parents[2] / "examples"

ENDLESS_RUN = """
import threading, alignviz
data = alignviz.example("les-miserables")
alignviz.align(
    data.a, data.b, data.candidates, "bp", iterations=10**9, damping="convex", gamma=1, threads=1
)
"""
RUN_HAS_ENDED = """
[run.join(60) for run in threading.enumerate() if run.name == "alignviz-run"]
assert "alignviz-run" not in [thread.name for thread in threading.enumerate()]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    pytest.importorskip("nbclient", reason="needs nbclient")
    for name, value in private_folders(tmp_path).items():
        monkeypatch.setenv(name, value)
    return shutil.copytree(EXAMPLES, tmp_path / "examples")


def test_the_tutorial_runs_and_its_correction_helps(folder):
    import nbclient
    import nbformat

    notebook = nbformat.read(folder / "tutorial.ipynb", 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells), "Commit the tutorial without its outputs."
    nbclient.execute(notebook, cwd=str(folder), timeout=300)

    shown = [cell.outputs[-1].data for cell in cells]
    assert "100.0% of nodes right" in shown[0]["text/html"]
    before, after = map(float, shown[5]["text/plain"].strip("()").split(","))
    assert after > before and shown[-1]["text/plain"] == "True"
    assert alignviz.load(folder / "proteins.alignviz").result.metrics.node_correctness == after
    assert (folder / "report.html").exists() and (folder / "pairs.xlsx").exists()


def test_interrupting_the_kernel_stops_a_run(folder):
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel(cwd=str(folder))
    try:
        request = client.execute(ENDLESS_RUN, stop_on_error=False)
        while "objective" not in client.get_iopub_msg(timeout=150)["content"].get("text", ""):
            pass
        manager.interrupt_kernel()
        while (reply := client.get_shell_msg(timeout=60))["parent_header"]["msg_id"] != request:
            pass
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        assert client.execute_interactive(RUN_HAS_ENDED, timeout=90)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
