"""The manual's examples. A page's examples run in order, as if from the top of a clone."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from alignviz.cli import main
from alignviz.cli.parser import parse

ROOT = Path(__file__).parents[2]
PATHS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = {page.name: page.read_text("utf-8") for page in PATHS}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(each, comments=True)[1:] for each in lines if each.startswith("alignviz")]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ALIGNVIZ_STATE_DIR", str(tmp_path / "state"))


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_commands_parse_and_those_on_the_example_files_run(page, clone):
    for arguments in commands(page):
        command, given = parse(arguments)
        first = given.get("a") or given.get("workspace") or ""
        if command != "serve" and Path(first).is_file() and "ranks" not in given:
            assert main(arguments) == 0
            assert "output" not in given or Path(given["output"]).stat().st_size


# The walkthroughs need their downloads.
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python") and "walkthrough" not in page]
)
def test_python_examples_run(page, clone):
    names = {}
    for block in blocks(page, "python"):
        code = compile(block, page, "exec")
        # That one downloads a language model.
        if "sentence_transformers" not in block:
            exec(code, names)
    assert "alignviz" in names
