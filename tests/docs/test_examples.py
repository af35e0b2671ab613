"""The manual's examples. A page's examples run in order, as if from the top of a clone."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import alignviz
from alignviz.cli import main
from alignviz.cli.parser import parse
from alignviz.datasets.catalogue import DATASETS

ROOT = Path(__file__).parents[2]
PATHS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = {page.name: page.read_text("utf-8") for page in PATHS}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [words(each)[1:] for each in lines if each.startswith("alignviz")]


def words(line):
    """As a shell expands `worm{1..8}.tsv`, but only as far as 3, to be quick."""
    found = []
    for word in shlex.split(line, comments=True):
        if series := re.fullmatch(r"(.*)\{(\d+)\.\.(\d+)\}(.*)", word):
            found += [f"{series[1]}{n}{series[4]}" for n in range(int(series[2]), 4)]
        else:
            found.append(word)
    return found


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


@pytest.mark.parametrize("page", [page for page in PAGES if "walkthrough" in page])
def test_a_walkthrough_runs_on_its_download_and_finds_what_it_says(page, clone, data, monkeypatch):
    (_, name), *steps = commands(page)
    folder = DATASETS[name].folder
    assert f"\ncd data/{folder}\n" in PAGES[page]
    monkeypatch.chdir(shutil.copytree(data / folder, "download"))
    if (pins := Path("one-known-cell.tsv")).exists():
        rows = pins.read_text().splitlines(keepends=True)
        pins.write_text("".join(row for row in rows if not re.search(r"\tworm[4-8]\t", row)))
    for arguments in steps:
        if arguments[0] != "serve":
            assert main(arguments) == 0
    for block in blocks(page, "python"):
        exec(block, {})
    ((_, saved),) = (arguments for arguments in steps if arguments[0] == "serve")
    result = alignviz.load(saved).result
    stated = int(re.search(r"(?:reports|pairs|finds) about (\d+)", PAGES[page].replace(",", ""))[1])
    if isinstance(result, alignviz.Groups):
        assert result.metrics["groups"] == pytest.approx(stated, rel=0.25)
        assert result.metrics["precision"] > 0.9
    else:
        assert result.method == "infer"
        assert result.metrics.matched == pytest.approx(stated, rel=0.15)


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
