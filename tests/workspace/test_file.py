import datetime
import io
import json
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import alignviz
from alignviz import InputError
from alignviz.io.text.source import Upload
from alignviz.workspace.file import to_bytes
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import (
    AWKWARD_NAMES,
    aligned_with_itself,
    contents,
    pair,
    run,
    steered,
)

VERSION_1 = Path(__file__).with_name("version-1.alignviz")
VERSION_2 = Path(__file__).with_name("version-2.alignviz")
VERSION_3 = Path(__file__).with_name("version-3.alignviz")
each_version = pytest.mark.parametrize("path", [VERSION_1, VERSION_2, VERSION_3], ids=[*"123"])


def opened(data):
    return alignviz.load(Upload("w.alignviz", data))


def members(data=None):
    with zipfile.ZipFile(io.BytesIO(data or VERSION_1.read_bytes())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def test_save_then_open_changes_nothing_and_every_run_repeats(tmp_path):
    workspace = steered()
    alignviz.save(workspace, tmp_path / "w.alignviz")
    loaded = alignviz.load(tmp_path / "w.alignviz")
    assert contents(loaded) == contents(workspace)
    assert loaded.result.pairs.equals(workspace.result.pairs)
    again = opened(to_bytes(loaded))
    assert contents(again) == contents(workspace)
    for place, original in enumerate(workspace.runs):
        assert again.repeat(place).mapping == original.mapping
    again.redo()
    assert again.edits[-1] == pair("pin", "Napoleon", "NAPOLEON")
    assert run(again).mapping["Napoleon"] == "NAPOLEON"


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"method": "nsd", "prior": "random", "components": 3, "seed": 7},
        {"method": "nsd", "directed": True},
        {"method": "nsd", "factors": (np.arange(1.0, 78)[:, None], np.ones((77, 1)))},
    ],
)
def test_runs_without_candidates_survive(keywords):
    data = alignviz.example("les-miserables")
    graphs = [data.a, data.b]
    if "directed" in keywords:
        graphs = [nx.DiGraph(list(graph.edges)) for graph in graphs]
    result = alignviz.align(*graphs, **keywords)
    loaded = opened(to_bytes(result))
    assert contents(loaded)["runs"] == contents(Workspace.of(result))["runs"]
    assert loaded.repeat().mapping == result.mapping
    if result.similarity is not None:
        rows, cols = map(np.arange, result.similarity.shape)
        blocks = [each.similarity.block(rows, cols) for each in (result, loaded.result)]
        np.testing.assert_array_equal(*blocks)


def test_names_keep_their_types():
    names = [*AWKWARD_NAMES, 7, "7", 2**80, 1.5, float("inf"), True, (1, ("a", 2.5)), (), b"\xff"]
    names += [frozenset({1, "x"}), "\ud800"]
    loaded = opened(to_bytes(aligned_with_itself(names))).result
    assert [(type(name), name) for name in loaded.mapping] == [(type(n), n) for n in names]


def test_other_names_become_text_with_a_notice_unless_they_collide():
    day = datetime.date(2020, 9, 2)
    loaded = opened(to_bytes(aligned_with_itself([day, np.int64(3)]))).result
    assert loaded.mapping == {"2020-09-02": "2020-09-02", 3: 3}
    assert any("type date were saved as text" in notice for notice in loaded.notices)
    with pytest.raises(InputError, match="print alike"):
        to_bytes(aligned_with_itself([day, "2020-09-02"]))


def test_the_version_1_file_opens():
    """The file must never be regenerated: it stands for those on users' disks."""
    workspace = alignviz.load(VERSION_1)
    methods = [each.method for each in workspace.runs]
    assert methods == ["nsd", "auto", "auto", "bp", "bp", "imported"]
    assert workspace.result is workspace.runs[2]
    # Its settings name no method.
    assert workspace.settings.method == "auto" and not workspace.out_of_date
    assert workspace.result.mapping == {"hub": "HUB", 1: "ONE", 2.5: "HALF", ("x", 3): "SPARE"}
    assert workspace.result.metrics.objective == pytest.approx(8.6)
    assert [edit.describe() for edit in workspace.edits] == [
        "Pin hub ↔ HUB",
        "Prune ('x', 3) ↔ EX",
        "Prune all candidates of =1+1",
        "Prune a box of 1 × 1 nodes",
        "Prune candidates scoring below 0.15",
    ]
    assert workspace.runs[0].similarity.shape == (5, 6)
    assert workspace.repeat().mapping == workspace.result.mapping


def test_an_earlier_run_of_klau_repeats_without_rounding_steps():
    parts = members()
    session = json.loads(parts["session.json"])
    session["settings"] = {"method": "klau"}
    session["runs"][2] |= {"settings": session["settings"], "start": False}
    workspace = opened(zipped(parts | {"session.json": json.dumps(session)}))
    assert workspace.repeat().settings.rounding_steps == 0 and not workspace.out_of_date


def test_a_truncated_file_says_so():
    data = VERSION_1.read_bytes()
    for size in (0, 3, 20, 43, 200, len(data) // 2, len(data) - 1):
        with pytest.raises(InputError, match="is truncated"):
            opened(data[:size])


@pytest.mark.parametrize(
    "data",
    [
        b"a b\nb c\n",
        zipped({"sheet.xml": "<x/>"}),
        zipped({"sheet.xml": "<x/>" * 50})[:100],
        zipped({"alignviz.json": "[]"}),
        npy(np.ones(3)),
    ],
    ids=range(5),
)
def test_a_foreign_file_says_so(data):
    with pytest.raises(InputError, match="is not an alignviz workspace"):
        opened(data)


def test_a_newer_file_says_so():
    parts = members()
    header = {"format": "alignviz-workspace", "version": 4}
    with pytest.raises(InputError, match=r"newer alignviz.*version 4"):
        opened(zipped({"alignviz.json": json.dumps(header)}))
    session = json.loads(parts["session.json"]) | {"a later addition": 1}
    assert len(opened(zipped(parts | {"session.json": json.dumps(session), "x": ""})).runs) == 6
    session["settings"]["method"] = "quantum"
    with pytest.raises(InputError, match=r"newer alignviz.*quantum"):
        opened(zipped(parts | {"session.json": json.dumps(session)}))


def test_a_missing_file_says_so(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        alignviz.load(tmp_path / "gone.alignviz")


@each_version
def test_damage_to_any_array_is_refused(path):
    parts = members(path.read_bytes())
    for name in (name for name in parts if name.endswith(".npy")):
        array = np.load(io.BytesIO(parts[name]))
        damages = [b"", parts[name][:-1], npy(array.astype(object)), npy(array[None])]
        impossible = (-2, 6, 2**31 - 1) if array.dtype.kind == "i" else (np.nan,)
        if "/attributes/" in name or name.endswith("weights.npy"):
            # NaN is how these say that a value is missing.
            impossible, damages = (), [*damages, npy(array[1:])]
        if name.endswith("inference/score.npy"):
            impossible += (-0.1, 1.1)
        for bad in impossible:
            damages += [npy(np.full_like(array, bad))] if array.size else []
        if name.endswith(("pairs.npy", "start.npy", "truth.npy", "rival.npy")):
            damages += [npy(np.zeros_like(array)), npy(array[1:])]
        for damage in damages:
            with pytest.raises(InputError, match="is damaged"):
                opened(zipped(parts | {name: damage}))
        with pytest.raises(InputError, match=f"{name} is missing"):
            opened(zipped({key: data for key, data in parts.items() if key != name}))


def slots(value):
    for key, child in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(child, dict | list):
            yield from slots(child)


@pytest.mark.parametrize("name", ["alignviz.json", "inputs.json", "session.json"])
@each_version
def test_damage_to_any_field_is_refused_or_harmless(path, name):
    parts, rng = members(path.read_bytes()), np.random.default_rng(0)
    document = json.loads(parts[name])
    damages = [None, -1, 10**400, float("nan"), "x", [], [[99]], {}, {"x": []}, True]
    refused = 0
    for holder, key in list(slots(document)):
        original, holder[key] = holder[key], damages[rng.integers(len(damages))]
        try:
            workspace = opened(zipped(parts | {name: json.dumps(document)}))
        except InputError:
            refused += 1
        else:
            assert workspace.result is None or len(workspace.result.pairs) == 4
        holder[key] = original
    assert refused > 0


@each_version
def test_flipped_bytes_are_refused_or_harmless(path):
    data, rng = path.read_bytes(), np.random.default_rng(0)
    expected = contents(opened(data))
    for place in rng.integers(len(data), size=200):
        damaged = bytearray(data)
        damaged[place] ^= 1 << rng.integers(8)
        with suppress(InputError):
            assert contents(opened(bytes(damaged))) == expected


def test_decompression_is_bounded():
    bomb = zipped(members() | {"session.json": bytes(300 * 2**20)}, zipfile.ZIP_DEFLATED)
    with pytest.raises(InputError, match="would unpack to"):
        opened(bomb)
    with pytest.raises(InputError, match="not valid JSON"):
        opened(zipped(members() | {"session.json": "[" * 10**5}))


SLOW_SAVE = """
import sys, alignviz
from alignviz.examples.power_law import power_law_problem
from alignviz.workspace.state import Workspace
alignviz.save(Workspace(power_law_problem(300, 0, nodes=10_000)), sys.argv[1])
"""


def test_a_kill_during_a_save_leaves_the_previous_file_whole(tmp_path):
    target, previous = tmp_path / "w.alignviz", VERSION_1.read_bytes()
    target.write_bytes(previous)

    def half_written():
        with suppress(FileNotFoundError):
            return any(part.stat().st_size > 10_000 for part in tmp_path.glob(".*.part"))

    with subprocess.Popen([sys.executable, "-c", SLOW_SAVE, target]) as process:
        try:
            while not half_written():
                assert process.poll() is None
                time.sleep(0.002)
        finally:
            process.kill()
    assert half_written()
    assert target.read_bytes() == previous
    assert len(alignviz.load(target).runs) == 6
