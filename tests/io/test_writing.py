import csv
import io
import os
import random
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import alignviz
from alignviz.cli import main
from alignviz.io.output.atomic import atomic_write, check_writable
from alignviz.io.output.tables import EXCEL_ROWS, write_table

from .helpers import candidates, chain_of, pairs, refusal, scores_of

AWKWARD = [
    "=1+1", "+x", "-x", "@x", "-1", "'=x", "''-x", "'x", " =x", "\t=x", "#x", "#", "%x", " x", "x ",
    "x\ty", "x\ny", "x\r\ny", "x\r", '"', '"x"', '5"', "x,y", "x;y", "x|y", "SEPT2", "001", "1e5",
    "NA", "-", "None", "a", "b", "source", "target", "é", "北京", "\x01", "_x0041_", "\xa0x", "```",
    "\ufeffx", "#N/A", "{x}", "// x", "'@x ", "'=f(\"x\")", "-1e-5", "'-1e-5", "@SUM(1)", "'-A1",
]  # fmt: skip
FORMULAS = [
    "=1+1", "=x", " =x", "\t=x", "\r\n=x", "@SUM(1)", '+HYPERLINK("x")', "-A1", "+$B$2", "-A:A",
    "+Sheet1!x", "+[book]x", "+'book'#x", "+1+1", "-2 * -x", "-é&é", "+cmd|' /C calc'!x", "+\nf(1)",
    "--f(1)", "-1e-5+1",
]  # fmt: skip
ORDINARY = [
    "@handle", "@user123", "@a_b1", "@me@host.test", "-1", "+1.5", "-1e-05", "+x", "-foo", "--foo",
    "-foo bar", "-", "+/-", "-5%", "a=b", "f(x)", "A1", "'x", "'@x", "(+)-catechin",
]  # fmt: skip


def table(frame, format):
    out = io.BytesIO()
    write_table(out, frame, format)
    return out.getvalue()


@pytest.mark.parametrize("format", ["tsv", "csv", "xlsx"])
def test_every_name_comes_back(format):
    both, rng = chain_of(AWKWARD), random.Random(0)
    for size in (len(AWKWARD), *[1, 2, 3] * (3 if format == "xlsx" else 20)):
        frame = pd.DataFrame({side: rng.sample(AWKWARD, size) for side in "ab"})
        expected = list(frame.itertuples(index=False, name=None))
        assert pairs(table(frame, format), "pin", a=both, b=both) == expected
        frame["weight"] = [rng.random() for _ in range(size)]
        found = scores_of(candidates(table(frame, format), a=both, b=both), both, both)
        precision = 1e-15 if format == "xlsx" else 0
        assert found == pytest.approx(dict(zip(expected, frame.weight, strict=True)), 0, precision)


def test_ordinary_tsv_is_plain():
    frame = pd.DataFrame({"a": ["New York", 7], "b": ["q", (1, 2)], "w": [0.1, np.nan], "p": True})
    assert table(frame, "tsv") == b"a\tb\tw\tp\nNew York\tq\t0.1\tTrue\n7\t(1, 2)\t\tTrue\n"


def test_no_name_runs_as_a_formula():
    frame = pd.DataFrame({"a": [name for name in AWKWARD if name != "-1"], "w": -0.5})
    rows = list(csv.reader(io.StringIO(table(frame, "csv").decode("utf-8-sig"), newline="")))
    assert not any(row[0].lstrip(" ").startswith(tuple("=+-@\t\r")) for row in rows)
    assert rows[1][1] == "-0.5"
    sheet = openpyxl.load_workbook(io.BytesIO(table(frame, "xlsx"))).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["A2"].value, sheet["B2"].value) == ("=1+1", -0.5)


def test_tsv_guards_only_what_a_spreadsheet_would_run():
    frame = pd.DataFrame({"a": FORMULAS + ORDINARY, "w": -1e-7})
    text = table(frame, "tsv").decode()
    rows = list(csv.reader(io.StringIO(text, newline=""), "excel-tab"))[1:]
    assert [row[0] for row in rows] == ["'" + name for name in FORMULAS] + ORDINARY
    assert text.endswith("".join(f"{name}\t-1e-07\n" for name in ORDINARY))


def test_an_apostrophe_that_is_no_guard_stays():
    both, frame = chain_of(AWKWARD), pd.DataFrame({"a": AWKWARD, "b": AWKWARD})
    assert pairs("a\tb\n'=x\t'-A1\n", "pin", a=both, b=both) == [("'=x", "'-A1")]
    assert pairs(frame.to_parquet(), "pin", a=both, b=both) == [(x, x) for x in AWKWARD]


def test_guarded_pairs_are_piped_as_they_are_written_and_read_back(tmp_path, capsysbinary):
    names = FORMULAS + ORDINARY
    network, written = str(tmp_path / "edges.tsv"), str(tmp_path / "pairs.tsv")
    Path(network).write_bytes(
        table(pd.DataFrame({"source": names[1:], "target": names[:-1]}), "tsv")
    )
    same = dict(zip(names, names, strict=True))
    alignviz.write(alignviz.score(network, network, same), written)
    assert alignviz.score(network, network, written).mapping == same
    command = ["align", network, network, "--method", "nsd", "--pin", written, "--truth", written]
    assert main([*command, "-o", again := str(tmp_path / "again.tsv")]) == 0
    capsysbinary.readouterr()
    assert main(command) == 0
    assert capsysbinary.readouterr().out == Path(again).read_bytes()
    assert alignviz.score(network, network, again, truth=written).metrics.node_correctness == 1


def test_what_excel_cannot_hold():
    assert ".tsv" in refusal(table, pd.DataFrame({"a": np.zeros(EXCEL_ROWS)}), "xlsx")
    assert ".tsv" in refusal(table, pd.DataFrame({"a": ["x" * 40_000]}), "xlsx")


def run(script, *arguments, **streams):
    script = f"import os, sys\nfrom alignviz.io.output.atomic import atomic_write\n{script}"
    return subprocess.run([sys.executable, "-c", script, *arguments], **streams)


def test_a_failure_or_a_kill_leaves_the_old_file(tmp_path):
    path = tmp_path / "pairs.tsv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["pairs.tsv"]
    script = "with atomic_write(sys.argv[1]) as f: f.write(b'x' * 10**5); os.kill(os.getpid(), 9)"
    assert run(script, path).returncode == -9
    assert path.read_text() == "old"


def test_permissions_and_links(tmp_path):
    plain, new, link = (tmp_path / name for name in ("plain", "new", "link"))
    plain.touch()
    with atomic_write(new) as file:
        file.write(b"one")
    assert new.stat().st_mode == plain.stat().st_mode
    new.chmod(0o640)
    link.symlink_to(new)
    with atomic_write(link) as file:
        file.write(b"two")
    assert link.is_symlink()
    assert (new.read_bytes(), stat.S_IMODE(new.stat().st_mode)) == (b"two", 0o640)


def test_devices_are_written_not_replaced(tmp_path):
    with atomic_write(os.devnull) as file:
        file.write(b"x")
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)
    (tmp_path / "log").write_text("kept ")
    with open(tmp_path / "log", "a") as log:
        run("with atomic_write('/dev/stdout') as f: f.write(b'added')", stdout=log)
    assert (tmp_path / "log").read_text() == "kept added"


def test_places_that_cannot_be_written(tmp_path):
    assert "does not exist" in refusal(check_writable, tmp_path / "missing" / "x.tsv")
    assert "is a folder" in refusal(check_writable, tmp_path)
    check_writable(tmp_path / "x.tsv")
    assert not os.listdir(tmp_path)
